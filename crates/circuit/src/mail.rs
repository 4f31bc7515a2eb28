//! The messages on one link after a step: those that stay, and then the new ones.

use std::collections::BTreeMap;

use vgoal_aig::Lit;
use vgoal_semantics::symbolic::Likelihood;

use crate::bits::{Letter, Link, Places};
use crate::builder::{Builder, Gates, Mishap};
use crate::cycle::Mode;
use crate::turns::Sending;

/// A list of messages in the making.
pub(crate) struct Queue {
    pub(crate) places: Vec<BTreeMap<Letter, Lit>>,
    /// For each length, whether the list has it.
    lengths: Vec<Lit>,
    /// That a message found no place.
    pub(crate) overflows: Lit,
}

impl Queue {
    fn new(capacity: usize) -> Self {
        let mut lengths = vec![Lit::FALSE; capacity + 1];
        lengths[0] = Lit::TRUE;
        Self { places: vec![BTreeMap::new(); capacity], lengths, overflows: Lit::FALSE }
    }

    /// At most one of the options holds.
    fn push(&mut self, gates: &mut Gates, options: &[(Letter, Lit)]) {
        let grows = gates.any(options.iter().map(|(_, holds)| *holds));
        for (place, &is_next) in self.places.iter_mut().zip(&self.lengths) {
            for &(letter, holds) in options {
                let lands = gates.and(is_next, holds);
                let there = place.entry(letter).or_default();
                *there = gates.or(*there, lands);
            }
        }
        let overflows = gates.and(grows, self.lengths[self.places.len()]);
        self.overflows = gates.or(self.overflows, overflows);
        for length in (0..self.lengths.len()).rev() {
            let shorter = length.checked_sub(1).map_or(Lit::FALSE, |shorter| self.lengths[shorter]);
            self.lengths[length] = gates.mux(grows, shorter, self.lengths[length]);
        }
    }
}

impl Builder<'_> {
    pub(crate) fn deliver(
        &mut self,
        link: Link,
        kept: &Places,
        sent: &[&Sending],
        capacity: usize,
        mode: Mode,
    ) -> Queue {
        let agents = self.program.agents();
        let loss = if mode == Mode::Real {
            self.symbolic.loss(&agents[link.from], &agents[link.to])
        } else {
            Likelihood::Never
        };
        let mut queue = Queue::new(capacity);
        // The messages that a new one would repeat.
        let mut seen: BTreeMap<Letter, Lit> = BTreeMap::new();
        let mut is_new = |gates: &mut Gates, letter, holds| {
            let before = seen.entry(letter).or_default();
            let is_new = gates.and(holds, !*before);
            *before = gates.or(*before, holds);
            is_new
        };
        for place in kept {
            queue.push(&mut self.gates, place);
            place.iter().for_each(|&(letter, stays)| _ = is_new(&mut self.gates, letter, stays));
        }
        for batch in sent.chunk_by(|a, b| a.batch == b.batch) {
            let mut by_letter: BTreeMap<Letter, Vec<Lit>> = BTreeMap::new();
            for &&Sending { mail: (_, letter, is_sent), .. } in batch {
                by_letter.entry(letter).or_default().push(is_sent);
            }
            let mut arriving = Vec::new();
            for (letter, sendings) in by_letter {
                let is_sent = self.gates.any(sendings);
                let is_first = is_new(&mut self.gates, letter, is_sent);
                let is_lost = self.strikes(loss, Mishap::Lost(link, letter));
                if mode == Mode::Real && is_lost != Lit::FALSE {
                    self.turns[link.from].sent.push(((link.to, letter, is_sent), is_lost));
                }
                arriving.push((letter, self.gates.and(is_first, !is_lost)));
            }
            queue.push(&mut self.gates, &arriving);
        }
        queue
    }
}

//! Slows agents that only repeat themselves, such as one that asks again and again.
//!
//! A turn is a repetition if it needs no action and starts where an earlier one did, with nothing
//! done in the world since. Its agent then rests until the next tick, as does one whose offer was
//! passed. When a whole tick's repetitions lead back to where they began, the next tick's would
//! too. They are then left out until something happens, which spares the processor and the log.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use vgoal_semantics::State;

/// So many starts are remembered. A loop of more turns than this is not slowed.
const MOST_STARTS: usize = 1 << 16;

/// Stands for the place where a turn, or a round, starts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Start(u64);

impl Start {
    pub(crate) fn of(place: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        place.hash(&mut hasher);
        Self(hasher.finish())
    }
}

/// An agent, or in rounds the whole system.
#[derive(Clone, Copy, Default)]
struct Walker {
    last: Option<Start>,
    is_resting: bool,
    has_passed: bool,
}

pub(crate) struct Pacer {
    tick: Duration,
    walkers: Vec<Walker>,
    /// The starts since the last action or tick.
    seen: HashSet<Start>,
    next_tick: Option<Instant>,
    /// The state when all were last woken, unless an action has been done since.
    woken_in: Option<State>,
}

impl Pacer {
    pub(crate) fn new(walkers: usize, tick: Duration) -> Self {
        let walkers = vec![Walker::default(); walkers];
        Self { tick, walkers, seen: HashSet::new(), next_tick: None, woken_in: None }
    }

    /// Whether a walker must rest, rather than take a turn from this start.
    pub(crate) fn rests(&mut self, walker: usize, start: Start) -> bool {
        let walker = &mut self.walkers[walker];
        walker.is_resting = walker.last == Some(start) || self.seen.contains(&start);
        walker.is_resting
    }

    /// A turn has begun that may come to nothing new.
    pub(crate) fn note_turn(&mut self, walker: usize, start: Start) {
        if self.seen.len() == MOST_STARTS {
            self.seen.clear();
        }
        self.seen.insert(start);
        self.walkers[walker].last = Some(start);
    }

    pub(crate) fn note_pass(&mut self, walker: usize, start: Option<Start>) {
        let walker = &mut self.walkers[walker];
        walker.last = start.or(walker.last);
        walker.has_passed = true;
    }

    pub(crate) fn note_action(&mut self, walker: usize) {
        self.walkers[walker] = Walker::default();
        self.seen.clear();
        self.woken_in = None;
    }

    /// Sets the next tick, if somebody rests who has a reason to wake.
    pub(crate) fn plan(&mut self, now: Instant, state: &State) {
        if self.next_tick.is_some() {
            return;
        }
        let mut resting = self.walkers.iter().filter(|walker| walker.is_resting).peekable();
        let is_settled = || self.woken_in.as_ref() == Some(state);
        if resting.peek().is_some() && (resting.any(|walker| walker.has_passed) || !is_settled()) {
            self.next_tick = now.checked_add(self.tick);
        }
    }

    pub(crate) fn next_tick(&self) -> Option<Instant> {
        self.next_tick
    }

    /// Those whose rest is over.
    pub(crate) fn wake(&mut self, now: Instant, state: &State) -> Vec<usize> {
        if self.next_tick.take_if(|tick| *tick <= now).is_none() {
            return Vec::new();
        }
        let is_settled = self.woken_in.as_ref() == Some(state);
        if !is_settled {
            self.woken_in = Some(state.clone());
        }
        self.seen.clear();
        let mut woken = Vec::new();
        for (index, walker) in self.walkers.iter_mut().enumerate() {
            if walker.has_passed || !is_settled {
                woken.extend(std::mem::take(walker).is_resting.then_some(index));
            }
        }
        woken
    }
}

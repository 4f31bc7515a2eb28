//! The messages that a cycle sends, and who they are for.

use vgoal_syntax::ast::Mood;

use super::{Cycle, Runner};
use crate::hashing::Set;
use crate::index::Symbol;

use crate::rules::event::Verb;
use crate::rules::plan::Plan;
use crate::{Agent, Atom, LimitError, Message};

/// A message is larger than an atom, and is sorted and hashed.
const MESSAGE_COST: usize = 16;

impl Runner<'_> {
    /// Sends the matcher's pairs of a receiver and an atom, in text order.
    pub(super) fn send_conclusions(
        &mut self,
        agent: &Agent,
        mood: Mood,
        plan: &Plan,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        let compiled = self.compiled;
        let (pairs, _) = self.matcher.out.as_chunks_mut::<2>();
        pairs.sort_unstable_by(|[to_a, a], [to_b, b]| {
            to_a.cmp(to_b).then_with(|| compiled.vocabulary.text_order(*a, *b))
        });

        for index in 0..pairs.len() {
            let pair = [self.matcher.out[2 * index], self.matcher.out[2 * index + 1]];
            self.send(agent, mood, pair, plan, cycle)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn send(
        &mut self,
        agent: &Agent,
        mood: Mood,
        [address, atom]: [Atom; 2],
        plan: &Plan,
        cycle: &mut Cycle,
    ) -> Result<(), LimitError> {
        let message = Message { sender: agent.id, mood, atom };
        let receivers = self.compiled.receivers(agent, Symbol(address.0 as u32));
        let before = cycle.sent.len();
        cycle.sent.extend(receivers.map(|id| (id, message)));
        self.journal.did(plan.rule, Verb::Send(mood), Some(atom));
        self.matcher.spend(MESSAGE_COST * (cycle.sent.len() - before), plan)
    }
}

/// Orders messages by receiver, and keeps the first of equal ones.
pub(super) fn tidy(sent: &mut Vec<(usize, Message)>) {
    sent.sort_by_key(|&(receiver, _)| receiver);
    let may_repeat = sent.array_windows().any(|[(a, _), (b, _)]| a == b);
    if may_repeat {
        let mut seen = Set::default();
        sent.retain(|&entry| seen.insert(entry));
    }
}

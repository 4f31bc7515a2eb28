//! The literals that tell which turn an agent takes, and the way from their values to that turn.

use vgoal_aig::Lit;
use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{Atom, Deed, Program, Turn};

use crate::bits::{Letter, Set};

/// A ground action, and what one of its effect rules removes and adds.
pub(crate) struct GroundEffect {
    pub(crate) action: Atom,
    pub(crate) removed: Vec<Atom>,
    pub(crate) added: Vec<Atom>,
}

/// An effect, with when it is an outcome of the alternative that the agent has chosen, and when it
/// is the one taken.
pub(crate) struct Outcome {
    pub(crate) effect: GroundEffect,
    pub(crate) is_offered: Lit,
    pub(crate) is_taken: Lit,
}

/// A message to or from the agent at a position, and a condition.
pub(crate) type Mail = (usize, Letter, Lit);

/// A message that may be sent.
pub(crate) struct Sending {
    pub(crate) mail: Mail,
    /// Of the neighbours with the same batch and receiver, at most one is sent.
    pub(crate) batch: usize,
}

/// What one agent does in a step in which the agents take turns.
#[derive(Default)]
pub(crate) struct TurnLits {
    pub(crate) waits: Lit,
    /// The messages that stay in its inbox, in order.
    pub(crate) kept: Vec<Mail>,
    /// The beliefs that the events leave.
    pub(crate) revised: Set,
    /// At most one of these is taken.
    pub(crate) outcomes: Vec<Outcome>,
    /// The messages that it sends, in order and with repeats, each with when it would be lost.
    pub(crate) sent: Vec<(Mail, Lit)>,
    /// The indexes of the goal bases that it may take up.
    pub(crate) bases: Vec<(usize, Lit)>,
}

impl TurnLits {
    pub(crate) fn all(&self) -> impl Iterator<Item = Lit> {
        let kept = self.kept.iter().map(|&(.., stays)| stays);
        let sent = self.sent.iter().flat_map(|&((.., is_sent), is_lost)| [is_sent, is_lost]);
        let outcomes = self.outcomes.iter().map(|outcome| outcome.is_taken);
        let bases = self.bases.iter().map(|&(_, is_taken)| is_taken);
        let revised = self.revised.conditions.iter().copied();
        [self.waits].into_iter().chain(kept).chain(sent).chain(outcomes).chain(bases).chain(revised)
    }

    pub(crate) fn turn(
        &self,
        program: &Program,
        position: usize,
        holds: &dyn Fn(Lit) -> bool,
    ) -> Turn {
        let id = |position: usize| program.agents()[position].id();
        let message = |from, (mood, atom)| Symbolic::message(id(from), mood, atom);
        let mut turn = Turn::default();
        turn.waits = holds(self.waits);
        turn.base =
            self.bases.iter().find(|&&(_, is_taken)| holds(is_taken)).map(|&(base, _)| base);
        for &(from, letter, stays) in self.kept.iter().filter(|_| !holds(self.waits)) {
            turn.late.extend(holds(stays).then(|| message(from, letter)));
        }
        for &((to, letter, is_sent), is_lost) in &self.sent {
            let mail = (id(to), message(position, letter));
            if holds(is_sent) && holds(is_lost) && !turn.lost.contains(&mail) {
                turn.lost.push(mail);
            }
        }
        let taken = self.outcomes.iter().find(|outcome| holds(outcome.is_taken));
        turn.deed = taken.map(|outcome| self.deed(&outcome.effect, holds));
        turn
    }

    fn deed(&self, outcome: &GroundEffect, holds: &dyn Fn(Lit) -> bool) -> Deed {
        let revised = self.revised.iter().filter(|&(_, lit)| holds(lit));
        let before: Vec<Atom> = revised.map(|(atom, _)| atom).collect();
        let staying = before.iter().filter(|atom| !outcome.removed.contains(atom));
        let mut after: Vec<Atom> = staying.chain(&outcome.added).copied().collect();
        after.sort_unstable();
        after.dedup();
        Deed::between(outcome.action, &before, &after)
    }
}

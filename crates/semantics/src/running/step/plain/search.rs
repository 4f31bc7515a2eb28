//! Finds the moves behind a step of which only the two states are known, as in a graph.

use std::collections::BTreeSet;

use super::{Step, Values};
use crate::product::combinations;
use crate::running::step::{Move, Parts};
use crate::{Atom, LimitError, Message, Mind, State};

/// So many can simply be tried.
const FEW_COMBINATIONS: usize = 256;

impl Step<'_> {
    /// Whether a state has what a move keeps and sends, or has no use for mail.
    fn has_mail_of(&self, next: &State, position: usize, made: &Move<Values>) -> bool {
        let has = |position: usize, messages: &[Message]| {
            next.agents
                .get(position)
                .is_some_and(|local| messages.iter().all(|message| local.inbox.contains(message)))
        };
        let has_arrived = |(receiver, parcel): &(usize, Vec<Message>)| {
            self.program.position_of(*receiver).is_none_or(|position| has(position, parcel))
        };
        let is_at_rest = !self.program.is_endless()
            && next.agents.iter().all(|local| Values::is_idle(&local.mind));
        self.program.is_lockstep()
            || is_at_rest
            || has(position, &made.kept) && made.outbox.iter().all(has_arrived)
    }

    /// The beliefs that a move gains or loses, in order.
    fn changes(&self, position: usize, pick: usize) -> Vec<Atom> {
        let before = BTreeSet::from_iter(&self.origin.agents[position].mind.beliefs);
        let after = BTreeSet::from_iter(&self.moves(position)[pick].mind.beliefs);
        before.symmetric_difference(&after).map(|&&atom| atom).collect()
    }

    /// Moves that differ only in shared beliefs would multiply in a large fleet. So those go that
    /// change what `wanted` has not, and those that another does all of.
    fn narrow(&self, position: usize, wanted: &Mind, picks: &mut Vec<usize>) {
        let (moves, before) = (self.moves(position), &self.origin.agents[position].mind.beliefs);
        if moves.is_empty() {
            return;
        }
        let has_changed = |atom: &Atom| before.contains(atom) != wanted.beliefs.contains(atom);
        picks.retain(|&pick| self.changes(position, pick).iter().all(has_changed));
        let covers = |one: usize, other: usize| {
            let changes = self.changes(position, one);
            (&moves[one].kept, &moves[one].outbox) == (&moves[other].kept, &moves[other].outbox)
                && self.changes(position, other).iter().all(|atom| changes.contains(atom))
        };
        let all = picks.clone();
        picks.retain(|&pick| {
            !all.iter().any(|&other| covers(other, pick) && (other < pick || !covers(pick, other)))
        });
    }

    /// Choices that lead to `next`, if it is a successor. No hiccup among them can be done without.
    pub(crate) fn picks_for(&self, next: &State) -> Result<Option<Vec<usize>>, LimitError> {
        let program = self.program;
        let candidates = next.agents.iter().zip(&program.agents).enumerate().map(
            |(position, (wanted, agent))| {
                let unshared = |mind| program.with_shared_beliefs(agent, mind, &[]);
                let moves = self.moves(position);
                let fits = |&pick: &usize| {
                    moves[pick].queued == wanted.queued
                        && unshared(&moves[pick].mind) == unshared(&wanted.mind)
                        && self.has_mail_of(next, position, &moves[pick])
                };
                if moves.is_empty() { vec![0] } else { (0..moves.len()).filter(fits).collect() }
            },
        );
        let is_whole = next.agents.len() == program.agents.len();
        let mut candidates: Vec<Vec<usize>> = candidates.collect();
        if candidates.iter().map(Vec::len).fold(1, usize::saturating_mul) > FEW_COMBINATIONS {
            for (position, (picks, wanted)) in candidates.iter_mut().zip(&next.agents).enumerate() {
                self.narrow(position, &wanted.mind, picks);
            }
        }
        Ok(combinations(candidates)?.find(|picks| is_whole && self.successor(picks) == *next))
    }
}

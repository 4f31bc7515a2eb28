//! The shared beliefs: they gain what any agent or environment gained, and lose what any lost.

use super::{Parts, Successors};

use crate::rules::facts::{difference, revised};
use crate::running::observations::Oddity;
use crate::{Agent, Atom, Mind, Program, Runner};

/// The shared beliefs after a step, as a sorted set. `merged` is the result for the agents so
/// far, at first `before`; `outcome` holds the shared beliefs of one more agent's outcome.
pub fn merge_shared(before: &[Atom], merged: &[Atom], outcome: &[Atom]) -> Vec<Atom> {
    revised(merged, &difference(before, outcome), &difference(outcome, before))
}

/// Gives every agent of each successor the shared beliefs that all have brought about.
#[inline]
pub(super) fn spread<P: Parts, S: Successors<P>>(
    program: &Program,
    out: &mut S,
) -> Result<(), S::Error> {
    let sharing =
        (0..program.agents.len()).filter(|&position| program.agents[position].is_sharing());
    let Some(anyone) = sharing.clone().next() else { return Ok(()) };
    let before = out.shared_before(anyone);
    for index in 0..out.count() {
        let mut merged = None;
        for position in sharing.clone() {
            let after = out.shared(index, position);
            if after != before {
                merged =
                    Some(out.merge_shared(&before, merged.as_ref().unwrap_or(&before), &after));
            }
        }
        if let Some(merged) = merged {
            out.set_shared(index, &merged)?;
        }
    }
    Ok(())
}

impl Agent {
    /// Whether it has a part in the shared beliefs.
    #[inline]
    pub(crate) fn is_sharing(&self) -> bool {
        self.kind.is_sharing()
    }
}

impl Program {
    /// Whether agents and environments believe anything in common.
    #[inline]
    pub fn has_shared_predicates(&self) -> bool {
        self.compiled.has_shared_atoms
    }

    /// Whether the agent believes this atom in common with others.
    #[inline]
    pub(crate) fn shares(&self, agent: &Agent, atom: Atom) -> bool {
        agent.is_sharing() && self.compiled.is_shared[self.compiled.vocabulary.predicate_of(atom)]
    }

    /// The shared ones among an agent's beliefs. A service has none.
    pub fn shared_beliefs(&self, agent: &Agent, mind: &Mind) -> Vec<Atom> {
        let mut shared = mind.beliefs.clone();
        shared.retain(|&atom| self.shares(agent, atom));
        shared
    }

    /// An agent's mind with other shared beliefs. A service's stays as it is.
    pub fn with_shared_beliefs(&self, agent: &Agent, mind: &Mind, shared: &[Atom]) -> Mind {
        let added = if agent.is_sharing() { shared } else { &[] };
        let mut beliefs = Vec::with_capacity(mind.beliefs.len() + added.len());
        beliefs.extend(mind.beliefs.iter().filter(|&&atom| !self.shares(agent, atom)));
        beliefs.extend_from_slice(added);
        // The stable sort finds the two sorted runs and merges them.
        beliefs.sort();
        beliefs.dedup();
        Mind { beliefs, goals: mind.goals.clone() }
    }
}

impl Runner<'_> {
    /// [`merge_shared`], which also observes where an update is lost.
    pub fn merge_shared(
        &mut self,
        before: &[Atom],
        merged: &[Atom],
        outcome: &[Atom],
    ) -> Vec<Atom> {
        let vocabulary = &self.program.compiled.vocabulary;
        for atom in difference(&difference(before, merged), outcome) {
            self.observations.note(
                vocabulary,
                Oddity::SharedRace(vocabulary.predicate_of(atom)),
                atom,
            );
        }
        merge_shared(before, merged, outcome)
    }
}

//! An automaton of LTL as a part of the diagrams' state.

use vgoal_bdd::Bdd;
use vgoal_logic::{Automaton, Transition};

use super::encoding::{Point, read};
use super::fair_loops::Duty;

/// An automaton in the variables that are kept for it.
pub(super) struct Watcher<'m> {
    pub(super) automaton: Automaton,
    pub(super) state: Vec<u32>,
    pub(super) choice: Vec<u32>,
    /// Its transitions, with their guards.
    pub(super) steps: Bdd<'m>,
    /// That no promise is put off for ever, and what the system owes.
    pub(super) duties: Vec<Duty<'m>>,
}

impl Watcher<'_> {
    pub(super) fn transition_at(&self, point: &Point) -> &Transition {
        let number = |variables: &[u32]| {
            variables
                .iter()
                .rev()
                .fold(0, |number, &variable| 2 * number + usize::from(read(point, variable)))
        };
        &self.automaton.transitions(number(&self.state))[number(&self.choice)]
    }
}

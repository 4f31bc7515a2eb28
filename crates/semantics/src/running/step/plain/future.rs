//! The successors of a state, as plain values.

use std::ops::Range;

use vgoal_syntax::Rational;

use super::{Step, Values};
use crate::hashing::Map;
use crate::running::step::{Parts, Successors, mail};
use crate::{AgentState, Atom, LimitError, Message, Mind, State, merge_shared};

pub(super) struct Future<'a> {
    pub(super) step: &'a Step<'a>,
    pub(super) states: Vec<State>,
    pub(super) probabilities: Option<Vec<Rational>>,
}

impl Successors<Values> for Future<'_> {
    type Error = LimitError;

    fn stay(&mut self) {
        self.states.push(self.step.origin.clone());
    }

    fn begin(&mut self) {
        // A step of only some agents has begun with the state that it changes.
        if self.states.is_empty() {
            let agents = vec![AgentState::default(); self.step.program.agents.len()];
            self.states.push(State { agents });
        }
    }

    fn count(&self) -> usize {
        self.states.len()
    }

    fn fork(&mut self, position: usize, moves: usize) -> Result<(), LimitError> {
        self.states = self.states.iter().cycle().take(moves * self.states.len()).cloned().collect();
        self.probabilities = self.probabilities.take().and_then(|before| {
            let factors = self.step.cycles[position].odds.probabilities(self.step.program)?;
            Some(factors.iter().flat_map(|factor| before.iter().map(move |p| factor * p)).collect())
        });
        Ok(())
    }

    fn enter(
        &mut self,
        indexes: Range<usize>,
        position: usize,
        mind: &Mind,
        queued: usize,
    ) -> Result<(), LimitError> {
        for state in &mut self.states[indexes] {
            let local = &mut state.agents[position];
            local.mind.clone_from(mind);
            local.queued = queued;
        }
        Ok(())
    }

    fn deliver(
        &mut self,
        index: usize,
        position: usize,
        parcel: &Vec<Message>,
    ) -> Result<(), LimitError> {
        let inbox = &mut self.states[index].agents[position].inbox;
        *inbox = mail::join(inbox, parcel);
        Ok(())
    }

    fn keep(
        &mut self,
        index: usize,
        position: usize,
        kept: &Vec<Message>,
    ) -> Result<(), LimitError> {
        let inbox = &mut self.states[index].agents[position].inbox;
        *inbox = mail::join(kept, inbox);
        Ok(())
    }

    fn is_idle(&self, index: usize) -> bool {
        self.states[index].agents.iter().all(|local| Values::is_idle(&local.mind))
    }

    fn discard_mail(&mut self, index: usize) {
        self.states[index].agents.iter_mut().for_each(|local| local.inbox.clear());
    }

    fn shared_before(&self, position: usize) -> Vec<Atom> {
        let Step { program, origin, .. } = self.step;
        program.shared_beliefs(&program.agents[position], &origin.agents[position].mind)
    }

    fn shared(&self, index: usize, position: usize) -> Vec<Atom> {
        let program = self.step.program;
        program.shared_beliefs(&program.agents[position], &self.states[index].agents[position].mind)
    }

    fn merge_shared(
        &mut self,
        before: &Vec<Atom>,
        merged: &Vec<Atom>,
        outcome: &Vec<Atom>,
    ) -> Vec<Atom> {
        merge_shared(before, merged, outcome)
    }

    fn set_shared(&mut self, index: usize, shared: &Vec<Atom>) -> Result<(), LimitError> {
        let program = self.step.program;
        for (agent, local) in program.agents.iter().zip(&mut self.states[index].agents) {
            local.mind = program.with_shared_beliefs(agent, &local.mind, shared);
        }
        Ok(())
    }

    fn merge_equal(&mut self) {
        if self.states.len() == 1 {
            return;
        }
        let mut indexes = Map::default();
        let mut sums = Vec::new();
        for (old, state) in std::mem::take(&mut self.states).into_iter().enumerate() {
            let new = *indexes.entry(state).or_insert_with_key(|state| {
                self.states.push(state.clone());
                sums.push(Rational::default());
                sums.len() - 1
            });
            if let Some(probabilities) = &self.probabilities {
                sums[new] += &probabilities[old];
            }
        }
        self.probabilities = self.probabilities.take().and(Some(sums));
    }
}

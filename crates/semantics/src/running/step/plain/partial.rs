//! A step in which only some agents take turns. It runs no rule of those who wait, and copies
//! nothing of theirs, so it is quick in a fleet of any size.

use super::super::Alternatives;
use super::super::timing::Luck;
use super::Step;
use super::future::Future;
use super::present::Present;
use super::ways::strikes_where;
use crate::{AgentState, LimitError, Runner, State, Turn};

impl<'p> Runner<'p> {
    /// The moves of the agents at these positions, which ascend. All others have none.
    pub(super) fn step_of_some(
        &mut self,
        locals: &[(usize, &AgentState)],
        luck: Luck<'_>,
    ) -> Result<Step<'p>, LimitError> {
        let program = self.program;
        let mut origin = State::default();
        for &(position, local) in locals {
            origin.agents.resize_with(position, AgentState::default);
            origin.agents.push(local.clone());
        }
        let mut present = Present::new(self, &origin, luck);
        let mut alternatives = Alternatives::default();
        for &(position, _) in locals {
            present.skip_to(position);
            alternatives.list_next(program, position, &mut present)?;
        }
        let Present { cycles, courses, .. } = present;
        Ok(Step { program, origin, cycles, courses, alternatives })
    }

    /// Takes the step in which these agents take these turns, and all others wait. The positions
    /// must ascend, and the state must be one in which agents [take turns](Step::has_turns).
    ///
    /// It gives the positions of all whose part of the state may have changed. If this is no step
    /// of the system, it gives `None` and leaves the state alone.
    pub fn commit(
        &mut self,
        state: &mut State,
        turns: &[(usize, Turn)],
    ) -> Result<Option<Vec<usize>>, LimitError> {
        let program = self.program;
        let everybody = 0..program.agents.len();
        let turn_at = |position| {
            let index = turns.binary_search_by_key(&position, |&(mover, _)| mover);
            index.ok().map(|index| &turns[index].1)
        };
        let are_distinct = turns.is_sorted_by(|(a, _), (b, _)| a < b);
        if !are_distinct
            || !everybody.clone().all(|at| program.may_wait(at) || turn_at(at).is_some())
        {
            return Ok(None);
        }
        let locals = Vec::from_iter(turns.iter().map(|&(at, _)| (at, &state.agents[at])));
        let mut draw = |chance| strikes_where(program, turn_at, chance);
        let mut step = self.step_of_some(&locals, Luck::Drawn(&mut draw))?;
        let mut picks = vec![None; everybody.len()];
        let mut touched = Vec::new();
        for (position, turn) in turns {
            let Some((index, _)) = step.pick_of(*position, turn) else { return Ok(None) };
            picks[*position] = Some(index);
            let receivers = step.moves(*position)[index].outbox.iter().map(|(id, _)| *id);
            touched.extend(receivers.filter_map(|id| program.position_of(id)).chain([*position]));
        }

        // The step reads the earlier shared beliefs from the first agent that has a part in them.
        let sharer = everybody.clone().find(|&at| program.agents[at].is_sharing());
        let sharer = sharer.filter(|_| program.has_shared_predicates());
        if let Some(at) = sharer {
            step.origin.agents.resize_with(everybody.len(), AgentState::default);
            step.origin.agents[at].mind.clone_from(&state.agents[at].mind);
        }
        for (position, _) in turns {
            state.agents[*position].inbox.clear();
        }
        let mut out =
            Future { step: &step, states: vec![std::mem::take(state)], probabilities: None };
        let picked = |at: usize| picks[at].map_or(&[][..], |index| &step.moves(at)[index..=index]);
        let combined = step.alternatives.combine_some(program, picked, &mut out);
        combined.expect("one successor is within the limit");
        *state = out.states.remove(0);

        let shared_of = |state: &State, at: usize| {
            program.shared_beliefs(&program.agents[at], &state.agents[at].mind)
        };
        if sharer.is_some_and(|at| shared_of(&step.origin, at) != shared_of(state, at)) {
            touched.extend(everybody.filter(|&at| program.agents[at].is_sharing()));
        }
        touched.sort_unstable();
        touched.dedup();
        Ok(Some(touched))
    }
}

//! Paths through a graph.

use std::collections::VecDeque;

use crate::{Graph, StateId, StateSet};

/// A path, finite or endless.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// The states in order; there is at least one.
    pub states: Vec<StateId>,
    /// For an endless path, the index in `states` of the state that follows the last one.
    pub loop_start: Option<usize>,
}

impl Run {
    /// The path that is just one state.
    pub fn at(state: StateId) -> Self {
        Self { states: vec![state], loop_start: None }
    }

    /// The last state.
    pub fn end(&self) -> StateId {
        self.states[self.states.len() - 1]
    }

    /// This finite path, and then `rest`, which starts where this one ends.
    #[must_use]
    pub fn then(mut self, rest: Run) -> Self {
        self.states.pop();
        let loop_start = rest.loop_start.map(|start| start + self.states.len());
        self.states.extend(rest.states);
        Self { states: self.states, loop_start }
    }
}

impl Graph {
    /// Whether each step of `run`, the one that closes its loop included, is a transition.
    pub fn has_run(&self, run: &Run) -> bool {
        let step = |from, to| self.successors(from).contains(&to);
        !run.states.is_empty()
            && run.states.iter().all(|state| self.states().contains(state))
            && run.states.windows(2).all(|pair| step(pair[0], pair[1]))
            && run
                .loop_start
                .is_none_or(|i| run.states.get(i).is_some_and(|&to| step(run.end(), to)))
    }

    /// A shortest path from one of `starts` to `goal` whose other states all lie in `through`.
    pub fn shortest_run(
        &self,
        starts: &[StateId],
        through: &StateSet,
        goal: &StateSet,
    ) -> Option<Run> {
        if let Some(&state) = starts.iter().find(|&&state| goal.contains(state)) {
            return Some(Run::at(state));
        }
        let mut visited = StateSet::of(self.state_count(), starts);
        let mut parents = vec![0; self.state_count()];
        starts.iter().for_each(|&start| parents[start as usize] = start);
        let mut frontier: VecDeque<_> = starts.iter().copied().collect();
        while let Some(state) = frontier.pop_front() {
            if !through.contains(state) {
                continue;
            }
            for &next in self.successors(state) {
                if !visited.contains(next) {
                    visited.insert(next);
                    parents[next as usize] = state;
                    if goal.contains(next) {
                        return Some(Run::from_parents(&parents, next));
                    }
                    frontier.push_back(next);
                }
            }
        }
        None
    }
}

impl Run {
    /// The path down a search tree to `end`. A root of the tree is its own parent.
    pub fn from_parents(parents: &[StateId], end: StateId) -> Self {
        let parent = |&state: &StateId| Some(parents[state as usize]).filter(|&up| up != state);
        let mut states: Vec<_> = std::iter::successors(Some(end), parent).collect();
        states.reverse();
        Self { states, loop_start: None }
    }
}

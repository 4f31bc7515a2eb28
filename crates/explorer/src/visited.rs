//! The states and transitions that a search has found, and how one thread adds to them.

use std::ops::ControlFlow;

use vgoal_graph::StateId;
use vgoal_semantics::Status;

use crate::ids::RecipeId;
use crate::store::{Keys, Store};
use crate::workers::Block;
use crate::{Counts, StopReason};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    WholeGraph,
    FirstUnsafeState,
    /// The first state that breaks each of some invariants.
    Violations,
}

impl Aim {
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::WholeGraph => "the whole graph",
            Self::FirstUnsafeState => "until a state is unsafe",
            Self::Violations => "until all invariants are broken",
        }
    }
}

/// Why a search ends before it has seen every state.
pub(crate) enum EarlyEnd {
    AimReached,
    Limit(StopReason),
}

/// The visited set: all states that the search has numbered so far.
pub(crate) struct Visited {
    pub(crate) aim: Aim,
    pub(crate) store: Store,
    pub(crate) statuses: Vec<Status>,
    pub(crate) parents: Vec<StateId>,
    pub(crate) first_unsafe: Option<StateId>,
    pub(crate) initial: usize,
    pub(crate) expanded: usize,
    pub(crate) transitions: usize,
    /// In a search for violations: for each of the last states expanded, the transitions up to its end.
    pub(crate) recent_rows: Vec<usize>,
}

/// The transitions of the states expanded so far, in compressed rows.
pub(crate) struct Transitions {
    pub(crate) row_starts: Vec<usize>,
    pub(crate) successors: Vec<StateId>,
    pub(crate) recipes: Vec<RecipeId>,
}

impl Transitions {
    pub(crate) fn new() -> Self {
        Self { row_starts: vec![0], successors: Vec::new(), recipes: Vec::new() }
    }

    /// Takes in the rows that have been numbered to their end.
    pub(crate) fn append(&mut self, block: &Block) {
        let rows = &block.rows[..block.rows.partition_point(|row| row.end <= block.numbers.len())];
        let first = self.successors.len();
        self.row_starts.extend(rows.iter().map(|row| first + row.end));
        self.recipes.extend(rows.iter().map(|row| row.recipe));
        self.successors.extend_from_slice(&block.numbers[..rows.last().map_or(0, |row| row.end)]);
    }
}

impl Visited {
    pub(crate) fn new(aim: Aim) -> Self {
        Self {
            aim,
            store: Store::of(Keys::new(1)),
            statuses: Vec::new(),
            parents: Vec::new(),
            first_unsafe: None,
            initial: 0,
            expanded: 0,
            transitions: 0,
            recent_rows: Vec::new(),
        }
    }

    pub(crate) fn counts(&self) -> Counts {
        let final_states = self.statuses.iter().filter(|status| status.is_final()).count();
        Counts { states: self.statuses.len(), transitions: self.transitions, final_states }
    }

    /// The counts when `last` was found, which must have been recently. Unlike how far the search
    /// has gone beyond it, they do not depend on the threads.
    pub(crate) fn counts_up_to(&self, last: StateId) -> Counts {
        let last = last as usize;
        let final_states = self.statuses[..=last].iter().filter(|status| status.is_final()).count();
        let transitions = match last < self.initial {
            true => 0,
            false => {
                self.recent_rows
                    [self.parents[last] as usize + self.recent_rows.len() - self.expanded]
            }
        };
        Counts { states: last + 1, transitions, final_states }
    }

    /// Numbers the successors in a block, or the initial states in one without rows.
    pub(crate) fn add(&mut self, block: &mut Block, max_states: usize) -> ControlFlow<EarlyEnd> {
        let Block { successors, hashes, rows, numbers, .. } = block;
        debug_assert!(rows.is_sorted_by_key(|row| row.end), "rows follow one another");
        let keeps_edges = self.aim == Aim::WholeGraph;
        numbers.reserve_exact(if keeps_edges { hashes.len() } else { 0 });
        let mut done = 0;
        let mut row = 0;
        let flow = self.store.insert_all(&successors.keys, hashes, |state, is_new| {
            if is_new && state as usize >= max_states {
                return ControlFlow::Break(EarlyEnd::Limit(StopReason::States(max_states)));
            }
            done += 1;
            if keeps_edges {
                numbers.push(state);
            }
            if !is_new {
                return ControlFlow::Continue(());
            }
            row += rows[row..].iter().take_while(|row| row.end < done).count();
            let parent = if rows.is_empty() { state } else { (self.expanded + row) as StateId };
            self.parents.push(parent);
            let status = successors.statuses[done - 1];
            self.statuses.push(status);
            if !status.is_safe() {
                self.first_unsafe.get_or_insert(state);
                if self.aim == Aim::FirstUnsafeState {
                    return ControlFlow::Break(EarlyEnd::AimReached);
                }
            }
            ControlFlow::Continue(())
        });
        if self.aim == Aim::Violations {
            self.recent_rows.extend(rows.iter().map(|row| self.transitions + row.end));
        }
        self.expanded += rows.len();
        self.transitions += if rows.is_empty() { 0 } else { done };
        flow
    }
}

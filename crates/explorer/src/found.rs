//! The later stages of the search: one numbers successors, in order, and one keeps the transitions.

use vgoal_graph::StateId;
use vgoal_semantics::Status;

use crate::crew::Block;
use crate::store::{Keys, Store};
use crate::{Counts, StopReason};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    WholeGraph,
    FirstUnsafeState,
}

/// All that the search has numbered so far.
pub(crate) struct Found {
    pub(crate) aim: Aim,
    pub(crate) store: Store,
    pub(crate) statuses: Vec<Status>,
    pub(crate) parents: Vec<StateId>,
    pub(crate) first_unsafe: Option<StateId>,
    pub(crate) initial: usize,
    expanded: usize,
    pub(crate) transitions: usize,
}

/// The transitions of the states expanded so far, in compressed rows.
pub(crate) struct Transitions {
    pub(crate) row_starts: Vec<usize>,
    pub(crate) successors: Vec<StateId>,
    pub(crate) recipes: Vec<u32>,
}

impl Transitions {
    pub(crate) fn new() -> Self {
        Self { row_starts: vec![0], successors: Vec::new(), recipes: Vec::new() }
    }

    /// Takes in blocks that have been numbered.
    pub(crate) fn append(&mut self, blocks: Vec<Block>) {
        for block in blocks.iter().filter(|block| !block.numbers.is_empty()) {
            let first = self.successors.len();
            self.row_starts.extend(block.rows.iter().map(|row| first + row.0));
            self.recipes.extend(block.rows.iter().map(|row| row.1));
            self.successors.extend_from_slice(&block.numbers);
        }
    }
}

/// The search ends here: with a reason, or because it has what it was after.
pub(crate) type End = Option<StopReason>;

impl Found {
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
        }
    }

    pub(crate) fn counts(&self) -> Counts {
        let final_states = self.statuses.iter().filter(|status| status.is_final()).count();
        Counts { states: self.statuses.len(), transitions: self.transitions, final_states }
    }

    /// Numbers the successors in a block, or the initial states in one without rows.
    pub(crate) fn add(&mut self, block: &mut Block, max_states: usize) -> Result<(), End> {
        let Block { successors, hashes, rows, numbers, .. } = block;
        let (mut done, mut row) = (0, 0);
        let keeps_edges = self.aim == Aim::WholeGraph;
        numbers.reserve_exact(if keeps_edges { hashes.len() } else { 0 });
        let outcome = self.store.insert_all(&successors.keys, hashes, |state, is_new| {
            if is_new && state as usize >= max_states {
                return Err(Some(StopReason::States(max_states)));
            }
            done += 1;
            if keeps_edges {
                numbers.push(state);
            }
            if is_new {
                row += rows[row..].iter().take_while(|row| row.0 < done).count();
                self.parents.push(if rows.is_empty() {
                    state
                } else {
                    (self.expanded + row) as StateId
                });
                let status = successors.statuses[done - 1];
                self.statuses.push(status);
                if !status.is_safe() {
                    self.first_unsafe.get_or_insert(state);
                    return if keeps_edges { Ok(()) } else { Err(None) };
                }
            }
            Ok(())
        });
        self.expanded += rows.len();
        self.transitions += if rows.is_empty() { 0 } else { done };
        outcome
    }
}

//! The breadth-first search, as a pipeline.
//!
//! All threads expand a batch of states, block by block. Meanwhile one of them numbers the
//! successors of the batch before, in order, and another stores the transitions of the batch before
//! that. So the numbers are those of a plain sequential search.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use vgoal_graph::StateId;
use vgoal_semantics::Program;

use crate::expand::Packed;
use crate::invariants::Invariants;
use crate::labels::States;
use crate::layout::Layout;
use crate::memo::Memo;
use crate::recipes::RecipeTable;
use crate::store::{Keys, MAX_KEYS, Store};
use crate::visited::{Aim, EarlyEnd, Transitions, Visited};
use crate::watch::{BYTES_BETWEEN_CHECKS, Watch};
use crate::workers::{BLOCK_STATES, Block, Cut, Workers};
use crate::{Options, StopReason};

const BLOCKS_PER_THREAD: usize = 64;
/// To check fewer states at a time would cost more than it saves.
const STATES_BETWEEN_CHECKS: usize = 1_024;
const TIME_BETWEEN_LOGS: Duration = Duration::from_secs(1);

pub(crate) struct Search<'a> {
    pub(crate) workers: Workers<'a>,
    pub(crate) visited: Visited,
    pub(crate) transitions: Transitions,
    /// A search for violations checks these as it goes. Any other does so only if it meets a limit.
    pub(crate) invariants: Invariants<'a>,
}

fn unless_stopped<T>(result: Result<T, StopReason>) -> ControlFlow<EarlyEnd, T> {
    match result {
        Ok(value) => ControlFlow::Continue(value),
        Err(reason) => ControlFlow::Break(EarlyEnd::Limit(reason)),
    }
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        program: &'a Program,
        memo: &'a Memo,
        recipes: Option<&'a RecipeTable>,
        options: &'a Options<'a>,
        aim: Aim,
    ) -> Self {
        Self {
            workers: Workers::new(program, memo, recipes, options),
            visited: Visited::new(aim),
            transitions: Transitions::new(),
            invariants: Invariants::new(program, |_| true),
        }
    }

    pub(crate) fn run(&mut self) -> Result<(), StopReason> {
        tracing::info!("exploring {}", self.visited.aim.description());
        let (mut expanded, mut numbered) = (Vec::new(), Vec::new());
        let flow = self.run_pipeline(&mut expanded, &mut numbered);
        self.transitions.append(numbered);
        self.transitions.append(expanded);
        match flow {
            ControlFlow::Continue(()) | ControlFlow::Break(EarlyEnd::AimReached) => {
                self.log_counts("explored");
                Ok(())
            }
            ControlFlow::Break(EarlyEnd::Limit(reason)) => {
                self.log_counts("stopped at a limit");
                Err(reason)
            }
        }
    }

    fn log_counts(&self, stage: &str) {
        let Visited { statuses, transitions, .. } = &self.visited;
        tracing::info!("{stage}: {} states, {transitions} transitions", statuses.len());
    }

    pub(crate) fn check_invariants(&mut self, watch: &Watch<'_>) -> Result<(), StopReason> {
        let Self { workers: Workers { memo, layout, .. }, visited, .. } = self;
        self.invariants.check(&States {
            memo,
            layout,
            keys: &visited.store.keys,
            statuses: &visited.statuses,
            watch,
        })
    }

    fn look_for_violations(&mut self) -> ControlFlow<EarlyEnd> {
        let new = self.visited.statuses.len() - self.invariants.checked();
        if self.visited.aim == Aim::Violations && new >= STATES_BETWEEN_CHECKS {
            unless_stopped(self.check_invariants(&self.workers.watch.clone()))?;
            if self.invariants.last_breach().is_some() {
                return ControlFlow::Break(EarlyEnd::AimReached);
            }
            if self.invariants.broken().next().is_some() {
                self.workers.options.on_violation.inspect(|notify| notify());
            }
            self.visited.recent_rows.clear();
        }
        ControlFlow::Continue(())
    }

    /// `expanded` holds the blocks that wait to be numbered, and `numbered` those whose transitions
    /// wait to be stored. The caller stores what is left in them at the end.
    fn run_pipeline(
        &mut self,
        expanded: &mut Vec<Block>,
        numbered: &mut Vec<Block>,
    ) -> ControlFlow<EarlyEnd> {
        let max_states = self.workers.options.max_states.map_or(MAX_KEYS, |max| max.min(MAX_KEYS));
        let mut initial = unless_stopped(self.workers.initial_block(max_states))?;
        self.visited.store = Store::of(Keys::new(self.workers.layout.words));
        self.visited.add(&mut initial, max_states)?;
        self.visited.initial = self.visited.store.len();

        let largest_batch = BLOCK_STATES * BLOCKS_PER_THREAD * rayon::current_num_threads();
        let mut batch_size = largest_batch;
        let mut batch = Packed::default();
        // The first state of the frontier.
        let mut next = 0;
        let mut checked_bytes = 0;
        let mut logged_at = Instant::now();
        while next < self.visited.store.len() || !expanded.is_empty() {
            self.copy_batch(next, batch_size, &mut batch);
            let Self { workers, visited, transitions, .. } = self;
            let expand = || workers.expand_batch(&batch);
            let mut number =
                || expanded.iter_mut().try_for_each(|block| visited.add(block, max_states));
            let mut keep = || transitions.append(std::mem::take(numbered));
            let (flow, (newest, ())) = match batch.len() {
                ..=BLOCK_STATES => (number(), (expand(), keep())),
                _ => rayon::join(number, || rayon::join(expand, keep)),
            };
            flow?;
            *numbered = std::mem::replace(expanded, newest);
            let covered: usize = expanded.iter().map(|block| block.rows.len()).sum();
            next += covered;
            match expanded.last_mut().and_then(|block| block.cut.take()) {
                None => batch_size = largest_batch.min(batch_size * 2),
                Some(Cut::BatchFull) => batch_size = covered.div_ceil(2).max(1),
                Some(cut) => {
                    expanded
                        .iter_mut()
                        .try_for_each(|block| self.visited.add(block, max_states))?;
                    numbered.append(expanded);
                    if let Cut::Stop(reason) = cut {
                        return ControlFlow::Break(EarlyEnd::Limit(reason));
                    }
                    unless_stopped(self.widen())?;
                }
            }
            self.look_for_violations()?;
            unless_stopped(self.watch(&mut checked_bytes, &mut logged_at))?;
        }
        ControlFlow::Continue(())
    }

    /// Takes only half of a wide frontier, so that there is something to expand while that half's
    /// successors are numbered.
    fn copy_batch(&self, first: usize, most: usize, batch: &mut Packed) {
        let words = self.workers.layout.words;
        let frontier = self.visited.store.len() - first;
        let available = if frontier > 8 * BLOCK_STATES { frontier / 2 } else { frontier };
        let end = first + most.min(available);
        batch.truncate(0, words);
        batch.keys.extend_from_slice(&self.visited.store.keys.data[first * words..end * words]);
        batch.statuses.extend_from_slice(&self.visited.statuses[first..end]);
    }

    fn widen(&mut self) -> Result<(), StopReason> {
        let wider = Layout::fitting(self.workers.program, self.workers.memo);
        tracing::debug!(
            "widening the layout: repacking {} states in {} words each",
            self.visited.store.len(),
            wider.words
        );
        let length = self.visited.store.len() * wider.words;
        self.workers.watch.reserve(length * size_of::<u64>())?;
        let old = std::mem::replace(&mut self.visited.store, Store::of(Keys::new(1))).into_keys();
        let mut keys = Keys { words: wider.words, data: vec![0; length] };
        let pairs = old.data.par_chunks(old.words).zip(keys.data.par_chunks_mut(wider.words));
        let layout = &self.workers.layout;
        pairs
            .with_min_len(4096)
            .for_each(|(key, converted)| layout.convert(key, &wider, converted));
        drop(old);
        self.visited.store = Store::of(keys);
        self.workers.layout = wider;
        Ok(())
    }

    /// Reports progress and looks at the memory, each time that enough has been added.
    fn watch(&self, checked_bytes: &mut usize, logged_at: &mut Instant) -> Result<(), StopReason> {
        let Visited { store, transitions, aim, .. } = &self.visited;
        let options = self.workers.options;
        let state_bytes = 32 + size_of::<u64>() * store.keys.words;
        let bytes = store.len() * state_bytes + transitions * size_of::<StateId>();
        if bytes < *checked_bytes + BYTES_BETWEEN_CHECKS {
            return Ok(());
        }
        *checked_bytes = bytes;
        if logged_at.elapsed() >= TIME_BETWEEN_LOGS {
            *logged_at = Instant::now();
            self.log_counts("so far");
        }
        if let Some(report) = options.progress {
            report(store.len(), *transitions);
        }
        let (per_state, per_transition) = match aim {
            Aim::WholeGraph => (options.reserve_per_state, size_of::<StateId>()),
            Aim::FirstUnsafeState | Aim::Violations => (0, 0),
        };
        // The index may be about to double.
        self.workers.check_memory(store.len() * per_state.max(8) + transitions * per_transition)
    }
}

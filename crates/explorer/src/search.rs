//! The breadth-first search.
//!
//! All threads expand a batch of states, block by block, and then number the successors. The
//! numbers are those of a plain sequential search.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use vgoal_graph::StateId;
use vgoal_semantics::Program;

use crate::invariants::Invariants;
use crate::labels::States;
use crate::layout::Layout;
use crate::memo::Memo;
use crate::numbering::Line;
use crate::recipes::RecipeTable;
use crate::store::{Keys, MAX_KEYS, Store};
use crate::visited::{Aim, EarlyEnd, Transitions, Visited};
use crate::watch::{BYTES_BETWEEN_CHECKS, Watch};
use crate::workers::{BLOCK_STATES, Batch, Block, Cut, Workers};
use crate::{Options, StopReason};

/// With more, the slots that a thread has looked up leave its cache before it numbers them.
const BLOCKS_PER_THREAD: usize = 24;
/// One thread has nobody to wait for, and small batches stay in its cache.
const BLOCKS_OF_ONE_THREAD: usize = 8;
/// One thread numbers fewer successors sooner than the others wake up.
const FEW_SUCCESSORS: usize = 4_096;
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
        match self.run_batches() {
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

    fn run_batches(&mut self) -> ControlFlow<EarlyEnd> {
        let max_states = self.workers.options.max_states.map_or(MAX_KEYS, |max| max.min(MAX_KEYS));
        let mut initial = unless_stopped(self.workers.initial_block(max_states))?;
        self.visited.store = Store::of(Keys::new(self.workers.layout.words));
        self.visited.add(&mut initial, max_states)?;
        self.visited.initial = self.visited.store.len();
        drop(initial);

        let largest_batch = match rayon::current_num_threads() {
            1 => BLOCK_STATES * BLOCKS_OF_ONE_THREAD,
            threads => BLOCK_STATES * BLOCKS_PER_THREAD * threads,
        };
        let mut batch_size = largest_batch;
        let mut line = Line::default();
        let mut checked_bytes = 0;
        let mut logged_at = Instant::now();
        while self.visited.expanded < self.visited.store.len() {
            let Visited { store, statuses, expanded: first, .. } = &self.visited;
            let (first, end) = (*first, store.len().min(first + batch_size));
            let keys = &store.keys.data[first * store.keys.words..];
            let mut blocks =
                self.workers.expand_batch(Batch { keys, statuses: &statuses[first..end] });
            let cut = blocks.last_mut().and_then(|block| block.cut.take());
            self.add(blocks, &mut line, max_states)?;
            match cut {
                None => batch_size = largest_batch.min(batch_size * 2),
                Some(Cut::BatchFull) => batch_size = (self.visited.expanded - first).div_ceil(2),
                Some(Cut::Overflow) => unless_stopped(self.widen())?,
                Some(Cut::Stop(reason)) => return ControlFlow::Break(EarlyEnd::Limit(reason)),
            }
            batch_size = batch_size.max(1);
            self.look_for_violations()?;
            unless_stopped(self.watch(&mut checked_bytes, &mut logged_at))?;
        }
        ControlFlow::Continue(())
    }

    /// A batch in which the search may end is left to one thread, which ends at the very successor.
    fn add(
        &mut self,
        blocks: Vec<Block>,
        line: &mut Line,
        max_states: usize,
    ) -> ControlFlow<EarlyEnd> {
        let successors: usize = blocks.iter().map(|block| block.hashes.len()).sum();
        let is_unsafe = |block: &Block| !block.successors.statuses.iter().all(|own| own.is_safe());
        let may_end = || {
            self.visited.store.len() + successors > max_states
                || self.visited.aim == Aim::FirstUnsafeState && blocks.par_iter().any(is_unsafe)
        };
        if rayon::current_num_threads() > 1 && successors > FEW_SUCCESSORS && !may_end() {
            self.visited.add_together(blocks, line, &mut self.transitions);
            return ControlFlow::Continue(());
        }
        blocks.into_iter().try_for_each(|mut block| {
            let flow = self.visited.add(&mut block, max_states);
            self.transitions.append(&block);
            flow
        })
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

//! The breadth-first search, as a pipeline.
//!
//! All threads expand a batch of states, block by block. Meanwhile one of them numbers the
//! successors of the batch before, in order, and another stores the transitions of the batch before
//! that. So the numbers are those of a plain sequential search.

use rayon::prelude::*;
use vgoal_graph::StateId;
use vgoal_semantics::Program;

use crate::crew::{BLOCK_STATES, BYTES_BETWEEN_CHECKS, Crew, Cut};
use crate::expand::Packed;
use crate::found::{Aim, End, Found, Transitions};
use crate::interner::Interner;
use crate::layout::Layout;
use crate::memo::Memo;
use crate::rows::Recipe;
use crate::store::{Keys, MAX_KEYS, Store};
use crate::{Options, StopReason};

const BLOCKS_PER_THREAD: usize = 64;

pub(crate) struct Search<'a> {
    pub(crate) crew: Crew<'a>,
    pub(crate) found: Found,
    pub(crate) transitions: Transitions,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        program: &'a Program,
        memo: &'a Memo,
        recipes: Option<&'a Interner<Recipe>>,
        options: &'a Options<'a>,
        aim: Aim,
    ) -> Self {
        Self {
            crew: Crew::new(program, memo, recipes, options),
            found: Found::new(aim),
            transitions: Transitions::new(),
        }
    }

    pub(crate) fn run(&mut self) -> Result<(), StopReason> {
        self.run_to_end().or_else(|end| end.map_or(Ok(()), Err))
    }

    fn run_to_end(&mut self) -> Result<(), End> {
        let max_states = self.crew.options.max_states.map_or(MAX_KEYS, |max| max.min(MAX_KEYS));
        let mut initial = self.crew.initial_block(max_states)?;
        self.found.store = Store::of(Keys::new(self.crew.layout.words));
        self.found.add(&mut initial, max_states)?;
        self.found.initial = self.found.store.len();

        let largest_batch = BLOCK_STATES * BLOCKS_PER_THREAD * rayon::current_num_threads();
        let (mut batch, mut batch_size) = (Packed::default(), largest_batch);
        let (mut ready, mut numbered) = (Vec::new(), Vec::new());
        let (mut next, mut checked_bytes) = (0, 0);
        while next < self.found.store.len() || !ready.is_empty() {
            self.copy_batch(next, batch_size, &mut batch);
            let Self { crew, found, transitions } = self;
            let mut add = || ready.iter_mut().try_for_each(|block| found.add(block, max_states));
            let keep = || transitions.append(numbered);
            let (added, (expanded, ())) = match batch.statuses.len() {
                ..=BLOCK_STATES => (add(), (crew.expand_batch(&batch), keep())),
                _ => rayon::join(add, || rayon::join(|| crew.expand_batch(&batch), keep)),
            };
            added?;
            numbered = std::mem::replace(&mut ready, expanded);
            let covered: usize = ready.iter().map(|block| block.rows.len()).sum();
            next += covered;
            match ready.last_mut().and_then(|block| block.cut.take()) {
                None => batch_size = largest_batch.min(batch_size * 2),
                Some(Cut::BatchFull) => batch_size = covered.div_ceil(2).max(1),
                Some(cut) => {
                    ready.iter_mut().try_for_each(|block| self.found.add(block, max_states))?;
                    numbered.append(&mut ready);
                    if let Cut::Stop(reason) = cut {
                        return Err(Some(reason));
                    }
                    self.widen()?;
                }
            }
            self.watch(&mut checked_bytes)?;
        }
        self.transitions.append(numbered);
        Ok(())
    }

    /// Takes only half of a wide frontier, so that there is something to expand while that half's
    /// successors are numbered.
    fn copy_batch(&self, first: usize, most: usize, batch: &mut Packed) {
        let (waiting, words) = (self.found.store.len() - first, self.crew.layout.words);
        let end = first + most.min(if waiting > 8 * BLOCK_STATES { waiting / 2 } else { waiting });
        batch.truncate(0, words);
        batch.keys.extend_from_slice(&self.found.store.keys.data[first * words..end * words]);
        batch.statuses.extend_from_slice(&self.found.statuses[first..end]);
    }

    fn widen(&mut self) -> Result<(), StopReason> {
        let wider = Layout::fitting(self.crew.program, self.crew.memo);
        let length = self.found.store.len() * wider.words;
        if length * size_of::<u64>() > BYTES_BETWEEN_CHECKS {
            self.crew.check_memory(length * size_of::<u64>())?;
        }
        let old = std::mem::replace(&mut self.found.store, Store::of(Keys::new(1))).into_keys();
        let mut keys = Keys { words: wider.words, data: vec![0; length] };
        let pairs = old
            .data
            .par_chunks(old.words)
            .zip(keys.data.par_chunks_mut(wider.words))
            .with_min_len(4096);
        pairs.for_each(|(key, converted)| self.crew.layout.convert(key, &wider, converted));
        drop(old);
        (self.found.store, self.crew.layout) = (Store::of(keys), wider);
        Ok(())
    }

    /// Reports progress and looks at the memory, each time that enough has been added.
    fn watch(&self, checked_bytes: &mut usize) -> Result<(), StopReason> {
        let (Found { store, transitions, aim, .. }, options) = (&self.found, self.crew.options);
        let bytes = store.len() * (32 + size_of::<u64>() * store.keys.words)
            + transitions * size_of::<StateId>();
        if bytes < *checked_bytes + BYTES_BETWEEN_CHECKS {
            return Ok(());
        }
        *checked_bytes = bytes;
        if let Some(report) = options.progress {
            report(store.len(), *transitions);
        }
        let (per_state, per_transition) = match aim {
            Aim::WholeGraph => (options.reserve_per_state, size_of::<StateId>()),
            Aim::FirstUnsafeState => (0, 0),
        };
        // The index may be about to double.
        self.crew.check_memory(store.len() * per_state.max(8) + transitions * per_transition)
    }
}

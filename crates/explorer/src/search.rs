//! The breadth-first search, as a pipeline of two stages.
//!
//! All threads expand a batch of states, block by block. Meanwhile one of them numbers the
//! successors of the batch before, in order. So the numbers are those of a plain sequential search.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use vgoal_graph::StateId;
use vgoal_semantics::{Observations, Program, Status};

use crate::expand::{Expander, Obstacle, Packed};
use crate::interner::Interner;
use crate::layout::Layout;
use crate::memo::Memo;
use crate::rows::Recipe;
use crate::store::{Keys, MAX_KEYS, Store};
use crate::{Counts, Options, StopReason, memory};

const BLOCK_STATES: usize = 128;
const BLOCKS_PER_THREAD: usize = 64;
/// A batch is cut short at this many words of successors, so that its memory stays small.
const BATCH_WORDS: usize = 2_000_000;
/// The memory in use is looked up whenever about this much has been added.
const BYTES_BETWEEN_CHECKS: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    WholeGraph,
    FirstUnsafeState,
}

enum Cut {
    BatchFull,
    Overflow,
    Stop(StopReason),
}

/// The successors of some consecutive states.
#[derive(Default)]
struct Block {
    successors: Packed,
    /// For each state, where its successors end and their recipe.
    rows: Vec<(usize, u32)>,
    /// Why the block ends early.
    cut: Option<Cut>,
}

/// All that the search has numbered so far.
pub(crate) struct Found {
    aim: Aim,
    pub(crate) store: Store,
    pub(crate) statuses: Vec<Status>,
    pub(crate) parents: Vec<StateId>,
    pub(crate) first_unsafe: Option<StateId>,
    pub(crate) initial: usize,
    expanded: usize,
    transitions: usize,
    pub(crate) row_starts: Vec<usize>,
    pub(crate) successors: Vec<StateId>,
    pub(crate) recipes: Vec<u32>,
}

/// The search ends here: with a reason, or because it has what it was after.
type End = Option<StopReason>;

impl Found {
    pub(crate) fn counts(&self) -> Counts {
        let final_states = self.statuses.iter().filter(|status| status.is_final()).count();
        Counts { states: self.statuses.len(), transitions: self.transitions, final_states }
    }

    /// Numbers the successors in a block, or the initial states in one without rows.
    fn add(&mut self, block: &Block, max_states: usize) -> Result<(), End> {
        let (mut index, mut row) = (0, 0);
        let (keeps_edges, first_edge) = (self.aim == Aim::WholeGraph, self.transitions);
        self.store.insert_all(&block.successors.keys, |state, is_new| {
            if is_new {
                if state as usize >= max_states {
                    return Err(Some(StopReason::States(max_states)));
                }
                row += block.rows[row..].iter().take_while(|row| row.0 <= index).count();
                self.parents.push(if block.rows.is_empty() {
                    state
                } else {
                    (self.expanded + row) as StateId
                });
                let status = block.successors.statuses[index];
                self.statuses.push(status);
                if !status.is_safe() {
                    self.first_unsafe.get_or_insert(state);
                }
            }
            index += 1;
            if !block.rows.is_empty() {
                self.transitions += 1;
                if keeps_edges {
                    self.successors.push(state);
                }
            }
            if !keeps_edges && self.first_unsafe.is_some() { Err(None) } else { Ok(()) }
        })?;
        self.expanded += block.rows.len();
        if keeps_edges {
            self.row_starts.extend(block.rows.iter().map(|row| first_edge + row.0));
            self.recipes.extend(block.rows.iter().map(|row| row.1));
        }
        Ok(())
    }
}

/// What the threads that expand states have in common.
pub(crate) struct Crew<'a> {
    program: &'a Program,
    memo: &'a Memo,
    recipes: Option<&'a Interner<Recipe>>,
    options: &'a Options<'a>,
    pub(crate) layout: Layout,
    idle: Mutex<Vec<Expander<'a>>>,
}

impl<'a> Crew<'a> {
    fn with_expander<T>(&self, work: impl FnOnce(&mut Expander<'a>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut expander =
            spare.unwrap_or_else(|| Expander::new(self.program, self.memo, self.recipes));
        let result = work(&mut expander);
        idle().push(expander);
        result
    }

    pub(crate) fn observations(&mut self) -> Observations {
        let mut all = Observations::default();
        for expander in self.idle.get_mut().unwrap_or_else(PoisonError::into_inner).drain(..) {
            all.merge(self.program, expander.client.into_runner().into_observations());
        }
        all
    }

    fn check_memory(&self, reserve: usize) -> Result<(), StopReason> {
        match self.options.max_bytes {
            Some(limit) if memory::in_use() + reserve > limit => Err(StopReason::Memory(limit)),
            _ => Ok(()),
        }
    }

    fn expand_block(
        &self,
        batch: &Packed,
        states: Range<usize>,
        batch_words: &AtomicUsize,
    ) -> Block {
        const WORDS_BETWEEN_REPORTS: usize = 8_192;
        let words = self.layout.words;
        let mut block = Block::default();
        let mut reported = 0;
        let mut expand = |expander: &mut Expander<'_>, state: usize| {
            // The first state of a batch is always expanded, so that the search moves on.
            if state > 0 && batch_words.load(Ordering::Relaxed) > BATCH_WORDS {
                return Err(Cut::BatchFull);
            }
            let checks_before = expander.client.new_bytes() / BYTES_BETWEEN_CHECKS;
            let key = &batch.keys[state * words..][..words];
            let recipe =
                expander.expand(&self.layout, key, batch.statuses[state], &mut block.successors)?;
            block.rows.push((block.successors.statuses.len(), recipe));
            let unreported = block.successors.keys.len() - reported;
            if unreported > WORDS_BETWEEN_REPORTS {
                batch_words.fetch_add(unreported, Ordering::Relaxed);
                reported += unreported;
            }
            if expander.client.new_bytes() / BYTES_BETWEEN_CHECKS > checks_before {
                self.check_memory(0).map_err(Cut::Stop)?;
            }
            Ok(())
        };
        block.cut = self
            .with_expander(|expander| states.into_iter().try_for_each(|s| expand(expander, s)))
            .err();
        block.successors.truncate(block.rows.last().map_or(0, |row| row.0), words);
        block
    }

    /// The blocks up to the first one that was cut.
    fn expand_batch(&self, batch: &Packed) -> Vec<Block> {
        let (states, words) = (batch.statuses.len(), AtomicUsize::new(0));
        let block = |index| {
            self.expand_block(
                batch,
                index * BLOCK_STATES..states.min((index + 1) * BLOCK_STATES),
                &words,
            )
        };
        let mut blocks: Vec<Block> = match states.div_ceil(BLOCK_STATES) {
            count @ (0 | 1) => (0..count).map(block).collect(),
            count => (0..count).into_par_iter().with_max_len(1).map(block).collect(),
        };
        blocks.truncate(
            blocks.iter().position(|block| block.cut.is_some()).map_or(usize::MAX, |cut| cut + 1),
        );
        blocks
    }

    fn initial_block(&mut self, max_states: usize) -> Result<Block, StopReason> {
        loop {
            let mut states =
                self.program.initial_states().map_err(StopReason::Step)?.take(max_states + 1);
            let mut block = Block::default();
            let pack = |expander: &mut Expander<'_>| {
                states.try_for_each(|state| {
                    expander.pack_initial(&self.layout, &state, &mut block.successors)
                })
            };
            match self.with_expander(pack) {
                Ok(()) => return Ok(block),
                Err(Obstacle::Overflow) => self.layout = Layout::fitting(self.program, self.memo),
                Err(Obstacle::Limit(error)) => return Err(StopReason::Step(error)),
            }
        }
    }
}

impl From<Obstacle> for Cut {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Overflow => Self::Overflow,
            Obstacle::Limit(error) => Self::Stop(StopReason::Step(error)),
        }
    }
}

pub(crate) struct Search<'a> {
    pub(crate) crew: Crew<'a>,
    pub(crate) found: Found,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        program: &'a Program,
        memo: &'a Memo,
        recipes: Option<&'a Interner<Recipe>>,
        options: &'a Options<'a>,
        aim: Aim,
    ) -> Self {
        let found = Found {
            aim,
            store: Store::of(Keys::new(1)),
            statuses: Vec::new(),
            parents: Vec::new(),
            first_unsafe: None,
            initial: 0,
            expanded: 0,
            transitions: 0,
            row_starts: vec![0],
            successors: Vec::new(),
            recipes: Vec::new(),
        };
        let layout = Layout::fitting(program, memo);
        Self {
            crew: Crew { program, memo, recipes, options, layout, idle: Mutex::default() },
            found,
        }
    }

    pub(crate) fn run(&mut self) -> Result<(), StopReason> {
        self.run_to_end().or_else(|end| end.map_or(Ok(()), Err))
    }

    fn run_to_end(&mut self) -> Result<(), End> {
        let max_states = self.crew.options.max_states.map_or(MAX_KEYS, |max| max.min(MAX_KEYS));
        let initial = self.crew.initial_block(max_states)?;
        self.found.store = Store::of(Keys::new(self.crew.layout.words));
        self.found.add(&initial, max_states)?;
        self.found.initial = self.found.store.len();

        let largest_batch = BLOCK_STATES * BLOCKS_PER_THREAD * rayon::current_num_threads();
        let (mut batch, mut batch_size) = (Packed::default(), largest_batch);
        let (mut ready, mut next, mut checked_bytes) = (Vec::new(), 0, 0);
        while next < self.found.store.len() || !ready.is_empty() {
            self.copy_batch(next, batch_size, &mut batch);
            let Self { crew, found } = self;
            let mut add = || ready.iter().try_for_each(|block| found.add(block, max_states));
            let (added, expanded) = match batch.statuses.len() {
                ..=BLOCK_STATES => (add(), crew.expand_batch(&batch)),
                _ => rayon::join(add, || crew.expand_batch(&batch)),
            };
            added?;
            ready = expanded;
            let covered: usize = ready.iter().map(|block| block.rows.len()).sum();
            next += covered;
            match ready.last_mut().and_then(|block| block.cut.take()) {
                None => batch_size = largest_batch.min(batch_size * 2),
                Some(Cut::BatchFull) => batch_size = covered.div_ceil(2).max(1),
                Some(cut) => {
                    ready.drain(..).try_for_each(|block| self.found.add(&block, max_states))?;
                    if let Cut::Stop(reason) = cut {
                        return Err(Some(reason));
                    }
                    self.widen()?;
                }
            }
            self.watch(&mut checked_bytes)?;
        }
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

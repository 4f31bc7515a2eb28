//! The first stage of the search: all threads expand a batch of states, block by block.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use vgoal_graph::StateId;
use vgoal_semantics::{Observations, Program, Status};

use crate::expand::{Expander, Packed};
use crate::ids::RecipeId;
use crate::layout::Layout;
use crate::memo::Memo;
use crate::recipes::RecipeTable;
use crate::stop::Obstacle;
use crate::watch::Watch;
use crate::{Options, StopReason, store};

pub(crate) const BLOCK_STATES: usize = 128;
/// A batch is cut short at this many words of successors, so that its memory stays small.
const WORDS_PER_THREAD: usize = 500_000;

/// Consecutive states, one for each status.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'s> {
    pub(crate) keys: &'s [u64],
    pub(crate) statuses: &'s [Status],
}

pub(crate) enum Cut {
    BatchFull,
    Overflow,
    Stop(StopReason),
}

/// Where in a block the successors of one state end, and their recipe.
pub(crate) struct Row {
    pub(crate) end: usize,
    pub(crate) recipe: RecipeId,
}

/// The successors of some consecutive states.
#[derive(Default)]
pub(crate) struct Block {
    pub(crate) successors: Packed,
    pub(crate) rows: Vec<Row>,
    pub(crate) hashes: Vec<u64>,
    /// The successors' numbers, once they have them, if transitions are kept.
    pub(crate) numbers: Vec<StateId>,
    /// Why the block ends early.
    pub(crate) cut: Option<Cut>,
}

/// What the threads that expand states have in common.
pub(crate) struct Workers<'a> {
    pub(crate) program: &'a Program,
    pub(crate) memo: &'a Memo,
    recipes: Option<&'a RecipeTable>,
    pub(crate) options: &'a Options<'a>,
    pub(crate) watch: Watch<'a>,
    pub(crate) layout: Layout,
    idle: Mutex<Vec<Expander<'a>>>,
}

impl<'a> Workers<'a> {
    pub(crate) fn new(
        program: &'a Program,
        memo: &'a Memo,
        recipes: Option<&'a RecipeTable>,
        options: &'a Options<'a>,
    ) -> Self {
        Self {
            program,
            memo,
            recipes,
            options,
            watch: Watch::new(options),
            layout: Layout::fitting(program, memo),
            idle: Mutex::default(),
        }
    }

    fn with_expander<T>(&self, work: impl FnOnce(&mut Expander<'a>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut expander = spare.unwrap_or_else(|| {
            Expander::new(self.program, self.memo, self.recipes, self.watch.clone())
        });
        let result = work(&mut expander);
        idle().push(expander);
        result
    }

    pub(crate) fn observations(&mut self) -> Observations {
        let mut all = Observations::default();
        for expander in self.idle.get_mut().unwrap_or_else(PoisonError::into_inner).drain(..) {
            all.merge(self.program, expander.into_client().into_runner().into_observations());
        }
        all
    }

    pub(crate) fn check_memory(&self, reserve: usize) -> Result<(), StopReason> {
        Ok(self.watch.budget.reserve(reserve)?)
    }

    fn expand_block(
        &self,
        batch: Batch<'_>,
        states: Range<usize>,
        batch_words: &AtomicUsize,
    ) -> Block {
        const WORDS_BETWEEN_REPORTS: usize = 8_192;
        let words = self.layout.words;
        let mut block = Block::default();
        let most_words = WORDS_PER_THREAD * rayon::current_num_threads();
        // Eight successors a state spare most blocks their growing.
        block.rows.reserve(states.len());
        block.successors.keys.reserve(8 * states.len() * words);
        block.successors.statuses.reserve(8 * states.len());
        let mut reported = 0;
        let mut expand = |expander: &mut Expander<'_>, state: usize| {
            // The first state of a batch is always expanded, so that the search moves on.
            if state > 0 && batch_words.load(Ordering::Relaxed) > most_words {
                return Err(Cut::BatchFull);
            }
            self.watch.check_cancelled().map_err(Cut::Stop)?;
            let key = &batch.keys[state * words..][..words];
            let recipe =
                expander.expand(&self.layout, key, batch.statuses[state], &mut block.successors)?;
            block.rows.push(Row { end: block.successors.len(), recipe });
            let unreported = block.successors.keys.len() - reported;
            if unreported > WORDS_BETWEEN_REPORTS {
                batch_words.fetch_add(unreported, Ordering::Relaxed);
                reported += unreported;
            }
            // To ask at every state would slow down those whose cycles are all known.
            if unreported > WORDS_BETWEEN_REPORTS || state.is_multiple_of(BLOCK_STATES) {
                self.watch.check().map_err(Cut::Stop)?;
            }
            Ok(())
        };
        block.cut = self
            .with_expander(|expander| states.into_iter().try_for_each(|s| expand(expander, s)))
            .err();
        block.successors.truncate(block.rows.last().map_or(0, |row| row.end), words);
        block.hashes = store::hashes(&block.successors.keys, words);
        block
    }

    /// The blocks up to the first one that was cut.
    pub(crate) fn expand_batch(&self, batch: Batch<'_>) -> Vec<Block> {
        let states = batch.statuses.len();
        let words = AtomicUsize::new(0);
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
        if let Some(cut) = blocks.iter().position(|block| block.cut.is_some()) {
            blocks.truncate(cut + 1);
        }
        blocks
    }

    pub(crate) fn initial_block(&mut self, max_states: usize) -> Result<Block, StopReason> {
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
                Ok(()) => {
                    // The store takes a copy.
                    self.watch.reserve(size_of_val(&block.successors.keys[..]))?;
                    return Ok(Block {
                        hashes: store::hashes(&block.successors.keys, self.layout.words),
                        ..block
                    });
                }
                Err(Obstacle::Overflow) => self.layout = Layout::fitting(self.program, self.memo),
                Err(Obstacle::Stop(reason)) => return Err(reason),
            }
        }
    }
}

impl From<Obstacle> for Cut {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Overflow => Self::Overflow,
            Obstacle::Stop(reason) => Self::Stop(reason),
        }
    }
}

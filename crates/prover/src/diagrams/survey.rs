//! What random runs show of the latches. It only guides the encoding, and may be incomplete.

use std::collections::VecDeque;

use fasthash::FxHashSet;
use vgoal_aig::{Circuit, Lit};
use vgoal_bdd::Halt;

use super::runs::Runs;
use crate::invariant::{Valuation, bit, pack};
use crate::problem::{lane_of, side_by_side};
use crate::views::closure::{Limits, close};
use crate::{Lemma, View};

/// A block with more values is left unlisted.
const MOST_VALUES: usize = 60_000;
/// In gates that are run: about half a second.
const MOST_EFFORT: usize = 150_000_000;
/// A view with so many times the values that were seen has mostly unreachable ones.
const VIEW_PER_SEEN: usize = 4;
/// For a block with more values, a view takes longer than it saves.
const MOST_FOR_VIEW: usize = 1_000;
/// The finds take at most so many bytes.
const ROOM_FOR_FINDS: usize = 8 << 20;
const FINDS_PER_ROUND: usize = 16;
const STEPS_FROM_FIND: usize = 6;

/// Turns 64 words with a bit for each lane into a word for each lane.
fn transpose(words: &mut [u64; 64]) {
    let mut mask = u64::from(u32::MAX);
    for width in [32, 16, 8, 4, 2, 1] {
        for low in (0..64).filter(|index| index & width == 0) {
            let swapped = (words[low] >> width ^ words[low + width]) & mask;
            words[low] ^= swapped << width;
            words[low + width] ^= swapped;
        }
        mask ^= mask << (width / 2);
    }
}

/// What has been seen of the latches of one block.
pub(super) struct BlockSurvey {
    /// The indexes of its latches, family by family.
    pub(super) families: Vec<Vec<usize>>,
    /// Bit `i` of a value is for the `i`th latch of the families. There are none if they are too many.
    pub(super) values: Option<FxHashSet<Valuation>>,
}

impl BlockSurvey {
    /// It gives the lanes that have a new value.
    fn note(&mut self, latches: &[u64]) -> u64 {
        let Some(values) = &mut self.values else { return 0 };
        let words = Vec::from_iter(self.families.iter().flatten().map(|&latch| latches[latch]));
        let by_lane = Vec::from_iter(words.chunks(64).map(|chunk| {
            let mut square = [0; 64];
            square[..chunk.len()].copy_from_slice(chunk);
            transpose(&mut square);
            square
        }));
        let (mut value, mut new) = (Vec::new(), 0);
        for lane in 0..64 {
            value.clear();
            value.extend(by_lane.iter().map(|square| square[lane]));
            if !values.contains(&value[..]) {
                values.insert(value[..].into());
                new |= 1 << lane;
            }
        }
        self.values.take_if(|values| values.len() > MOST_VALUES);
        new
    }
}

pub(super) struct Survey<'a> {
    circuit: &'a Circuit,
    /// The value of each latch at the start.
    pub(super) start: Vec<bool>,
    /// For each latch, whether it has had the other value.
    pub(super) varies: Vec<bool>,
    /// The pairs of latches of one family that have been set together, the lower index first.
    pub(super) together: FxHashSet<(usize, usize)>,
    pub(super) blocks: Vec<BlockSurvey>,
    /// The latest states that had a new value, and that no run has started from yet.
    finds: VecDeque<Vec<bool>>,
}

impl<'a> Survey<'a> {
    /// Runs until little more turns up. Each block is given by its families.
    pub(super) fn new(runs: &mut Runs<'a>, blocks: Vec<Vec<Vec<usize>>>) -> Result<Self, Halt> {
        let (circuit, start) = (runs.system.circuit, runs.start());
        let block = |families| BlockSurvey { families, values: Some(FxHashSet::default()) };
        let mut survey = Self {
            circuit,
            start: start.iter().map(|&word| word != 0).collect(),
            varies: vec![false; start.len()],
            together: FxHashSet::default(),
            blocks: blocks.into_iter().map(block).collect(),
            finds: VecDeque::new(),
        };
        let mut effort = 0;
        while effort < MOST_EFFORT && runs.escape.is_none() {
            let (known, enough) = (survey.value_count(), MOST_EFFORT.min(2 * effort));
            while effort <= enough {
                effort += runs.round(&start, usize::MAX, &mut |latches| survey.note(latches))?;
            }
            if survey.value_count() <= known + known / 100 {
                break;
            }
        }
        if runs.escape.is_none() {
            survey.follow_finds(runs)?;
            // Those runs do not begin at the start.
            runs.escape = None;
            if runs.system.lead_in.is_empty() {
                survey.add_views(runs.system.is_stopped);
            }
        }
        Ok(survey)
    }

    /// What is rare lies next to what else is rare, so short runs start from each find.
    pub(super) fn follow_finds(&mut self, runs: &mut Runs<'_>) -> Result<(), Halt> {
        let mut effort = 0;
        while !self.finds.is_empty() && effort < 2 * MOST_EFFORT {
            let finds = Vec::from_iter(
                self.finds.drain(self.finds.len().saturating_sub(FINDS_PER_ROUND)..),
            );
            effort += runs
                .round(&side_by_side(&finds), STEPS_FROM_FIND, &mut |latches| self.note(latches))?;
        }
        Ok(())
    }

    /// Runs miss rare values, and each miss means making the relation anew. A view has them all.
    fn add_views(&mut self, is_stopped: &(dyn Fn() -> bool + Sync)) {
        let global = self.blocks[0].families.iter().flatten();
        let global = Vec::from_iter(
            global.copied().filter(|&latch| self.circuit.latches[latch].role.family.is_none()),
        );
        let mut failures = 0;
        for index in 1..self.blocks.len() {
            let block = &self.blocks[index];
            let Some(seen) =
                block.values.as_ref().filter(|seen| seen.len() <= MOST_FOR_VIEW && failures < 2)
            else {
                continue;
            };
            let latches = block.families.iter().flatten().chain(&global).copied().collect();
            let view = View { latches, excluded: Lit::FALSE };
            let limits = Limits::QUICK.with_values(VIEW_PER_SEEN * seen.len() + 20);
            let Ok(Lemma::Values { values, .. }) = close(self.circuit, &view, limits, is_stopped)
            else {
                failures += 1;
                continue;
            };
            let own = view.latches.len() - global.len();
            for values in values.chunks(64) {
                let mut words = vec![0; self.start.len()];
                for (place, &latch) in view.latches[..own].iter().enumerate() {
                    words[latch] =
                        pack((0..64).map(|lane| bit(&values[lane % values.len()], place)))[0];
                }
                self.note_block(index, &words);
            }
        }
    }

    pub(super) fn value_count(&self) -> usize {
        self.blocks.iter().flat_map(|block| &block.values).map(FxHashSet::len).sum()
    }

    /// It grows whenever the encoding must change.
    pub(super) fn variety(&self) -> usize {
        self.together.len() + self.varies.iter().filter(|&&varies| varies).count()
    }

    /// Takes in 64 states.
    pub(super) fn note(&mut self, latches: &[u64]) {
        let new =
            (0..self.blocks.len()).fold(0, |new, block| new | self.note_block(block, latches));
        for lane in (0..64).filter(|lane| new >> lane & 1 == 1) {
            self.finds.push_back(lane_of(latches, lane));
        }
        self.finds.drain(..self.finds.len().saturating_sub(ROOM_FOR_FINDS / (100 + latches.len())));
    }

    fn note_block(&mut self, block: usize, latches: &[u64]) -> u64 {
        let set = |latch: usize| {
            latches[latch] ^ u64::from(self.circuit.latches[latch].role.is_inverted).wrapping_neg()
        };
        for family in &self.blocks[block].families {
            let mut any = 0;
            for (index, &latch) in family.iter().enumerate() {
                self.varies[latch] |= latches[latch] != u64::from(self.start[latch]).wrapping_neg();
                if any & set(latch) != 0 {
                    let others =
                        family[..index].iter().filter(|&&other| set(other) & set(latch) != 0);
                    self.together.extend(others.map(|&other| (other, latch)));
                }
                any |= set(latch);
            }
        }
        self.blocks[block].note(latches)
    }
}

//! The coarsest bisimulation, by signature refinement.
//!
//! A state's signature is the set of blocks that it steps to, each with its exact probability.
//! When a block splits, its largest part keeps the block's number, and only the predecessors of
//! the other parts are signed again. So a long chain takes no round per link over all its states.

use std::ops::Range;

use fasthash::FxHashMap;
use vgoal_budget::Pace;

use crate::probabilities::fraction_bytes;
use crate::{Graph, Rational, StateId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct BlockId(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct FractionId(u32);

/// Interned fractions, so that signatures hash quickly and each sum is worked out once.
#[derive(Default)]
struct Fractions {
    values: Vec<Rational>,
    ids: FxHashMap<Rational, FractionId>,
    sums: FxHashMap<(FractionId, FractionId), FractionId>,
    /// About the memory that all this takes.
    bytes: usize,
}

impl Fractions {
    fn intern(&mut self, value: &Rational) -> FractionId {
        self.ids.get(value).copied().unwrap_or_else(|| {
            // It is kept twice, in tables that double.
            self.bytes += 2 * (fraction_bytes(value) + size_of::<Rational>());
            let id = FractionId(self.values.len() as u32);
            self.values.push(value.clone());
            self.ids.insert(value.clone(), id);
            id
        })
    }

    fn sum(&mut self, a: FractionId, b: FractionId) -> FractionId {
        self.sums.get(&(a, b)).copied().unwrap_or_else(|| {
            let sum = self.intern(&(&self.values[a.0 as usize] + &self.values[b.0 as usize]));
            self.sums.insert((a, b), sum);
            self.bytes += 2 * size_of::<[FractionId; 3]>();
            sum
        })
    }
}

/// One entry of a signature.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct BlockTransition {
    target: BlockId,
    /// The same for all where the graph has no probabilities.
    probability: FractionId,
}

struct Block {
    /// Its part of [`Partition::members`].
    members: Range<usize>,
    /// How many members, at the front, may have a new signature.
    marked: usize,
}

struct Partition<'g> {
    graph: &'g Graph,
    pace: &'g Pace<'g>,
    fractions: Fractions,
    /// For each entry in the rows of the graph's probabilities.
    fraction_at: Vec<FractionId>,
    /// The memory that `fractions` may take.
    spare_bytes: usize,
    /// All states, block by block.
    members: Vec<StateId>,
    /// Where each state is in `members`.
    position: Vec<usize>,
    block_of: Vec<BlockId>,
    blocks: Vec<Block>,
    /// The blocks with marked members.
    worklist: Vec<BlockId>,
}

/// The most that refining takes, apart from fractions: the index of predecessors, the partition,
/// and the signatures of one block that holds all states.
fn working_bytes(graph: &Graph) -> usize {
    let exact =
        graph.probabilities().map_or(0, |p| p.pending_exact_bytes() + size_of::<u32>() * p.len());
    exact + 12 * graph.transition_count() + 160 * graph.state_count()
}

/// Each state's block, with blocks numbered in the order of their first states, unless that takes
/// more than `spare_bytes` or the budget runs out.
pub(crate) fn coarsest(graph: &Graph, spare_bytes: usize, pace: &Pace<'_>) -> Option<Vec<StateId>> {
    let spare_bytes = spare_bytes.checked_sub(working_bytes(graph))?;
    let mut fractions = Fractions::default();
    let exact = graph.probabilities().map_or(&[][..], |p| p.all_exact());
    let mut fraction_at = Vec::with_capacity(exact.len());
    for probability in exact {
        pace.work(1).ok()?;
        fraction_at.push(fractions.intern(probability));
        if fractions.bytes > spare_bytes {
            return None;
        }
    }
    let states = graph.state_count();
    let mut partition = Partition {
        graph,
        pace,
        fraction_at,
        spare_bytes,
        fractions,
        members: graph.states().collect(),
        position: (0..states).collect(),
        block_of: vec![BlockId(0); states],
        blocks: vec![Block { members: 0..states, marked: 0 }],
        worklist: Vec::new(),
    };
    partition.split(BlockId(0), states, |_, state| {
        graph.labels().map(|(_, label)| label.contains(state)).collect::<Vec<_>>()
    })?;
    for (_, rewards) in graph.rewards() {
        let ids: Vec<_> =
            rewards.0.all_exact().iter().map(|amount| partition.fractions.intern(amount)).collect();
        for block in 0..partition.blocks.len() {
            let members = partition.blocks[block].members.len();
            // Each state is marked below, so what earlier splits have marked does not matter.
            partition.split(BlockId(block as u32), members, |_, state| {
                ids[rewards.0.positions(state).start]
            })?;
        }
    }
    partition.worklist.clear();
    partition.blocks.iter_mut().for_each(|block| block.marked = 0);
    graph.states().for_each(|state| partition.mark(state));
    while !partition.worklist.is_empty() {
        for block in std::mem::take(&mut partition.worklist) {
            let marked = std::mem::take(&mut partition.blocks[block.0 as usize].marked);
            partition.split(block, marked, Partition::signature)?;
        }
    }
    let mut numbers = FxHashMap::default();
    let renumber = |block| {
        let next = numbers.len() as StateId;
        *numbers.entry(block).or_insert(next)
    };
    Some(partition.block_of.into_iter().map(renumber).collect())
}

impl Partition<'_> {
    fn mark(&mut self, state: StateId) {
        let id = self.block_of[state as usize];
        let block = &mut self.blocks[id.0 as usize];
        let from = self.position[state as usize];
        let to = block.members.start + block.marked;
        if from >= to && block.members.len() > 1 {
            if block.marked == 0 {
                self.worklist.push(id);
            }
            block.marked += 1;
            self.members.swap(from, to);
            self.position[self.members[from] as usize] = from;
            self.position[state as usize] = to;
        }
    }

    fn signature(&mut self, state: StateId) -> Vec<BlockTransition> {
        let row_start = self.graph.probabilities().map(|p| p.positions(state).start);
        let transition = |(index, &next): (usize, &StateId)| BlockTransition {
            target: self.block_of[next as usize],
            probability: row_start.map_or(FractionId(0), |start| self.fraction_at[start + index]),
        };
        let successors = self.graph.successors(state);
        let mut signature: Vec<_> = successors.iter().enumerate().map(transition).collect();
        signature.sort_unstable();
        signature.dedup_by(|later, kept| {
            let is_parallel = later.target == kept.target;
            if is_parallel && row_start.is_some() {
                kept.probability = self.fractions.sum(kept.probability, later.probability);
            }
            is_parallel
        });
        signature
    }

    /// Splits a block by `key`, which is the same for all but its first `marked` members. It
    /// gives `None` when the memory or the budget runs out.
    fn split<K: std::hash::Hash + Eq>(
        &mut self,
        block: BlockId,
        marked: usize,
        key: impl Fn(&mut Self, StateId) -> K,
    ) -> Option<()> {
        let Range { start, end } = self.blocks[block.0 as usize].members;
        // One unmarked member speaks for all. It is keyed first and sorted last, next to the rest.
        let keyed = start..end.min(start + marked + 1);
        let mut groups = FxHashMap::default();
        let mut entries = Vec::with_capacity(keyed.len());
        for position in keyed.clone().rev() {
            let state = self.members[position];
            self.pace.work(self.graph.successors(state).len()).ok()?;
            let new_group = groups.len();
            let group = *groups.entry(key(self, state)).or_insert(new_group);
            entries.push((group, state));
            if self.fractions.bytes > self.spare_bytes {
                return None;
            }
        }
        if groups.len() == 1 {
            return Some(());
        }
        entries.sort_by_key(|&(group, _)| std::cmp::Reverse(group));
        for (position, &(_, state)) in keyed.zip(&entries) {
            self.members[position] = state;
            self.position[state as usize] = position;
        }
        let mut parts: Vec<Range<usize>> = Vec::new();
        for group in entries.chunk_by(|a, b| a.0 == b.0) {
            let from = parts.last().map_or(start, |part| part.end);
            let holds_the_unmarked = group[0].0 == 0;
            let to = if holds_the_unmarked { end } else { from + group.len() };
            parts.push(from..to);
        }
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].len()).unwrap_or(0);
        self.blocks[block.0 as usize].members = parts.swap_remove(largest);
        let mut moved = Vec::new();
        for members in parts {
            for &state in &self.members[members.clone()] {
                self.block_of[state as usize] = BlockId(self.blocks.len() as u32);
                moved.push(state);
            }
            self.blocks.push(Block { members, marked: 0 });
        }
        let graph = self.graph;
        moved.iter().flat_map(|&state| graph.predecessors(state)).for_each(|&s| self.mark(s));
        Some(())
    }
}

//! The order of the latches. Those of one part form a block, and parts that deal with each other
//! lie side by side. What concerns many parts comes first.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_aig::Circuit;
use vgoal_bdd::Halt;

use super::runs::Runs;

/// Correlations are measured on so many rounds of runs, and on every so many steps of each.
const ROUNDS: usize = 3;
const STRIDE: usize = 3;
/// Of latches that are compared: a few seconds.
const MOST_PAIRS: usize = 10_000_000;
/// A latch belongs to a part if it goes with that so much more than with most.
const CLOSER: f64 = 2.0;

pub(super) struct Layout {
    /// For each block, the indexes of its latches, family by family.
    pub(super) blocks: Vec<Vec<Vec<usize>>>,
    /// For each part that has a block, the index of that. The first block is nobody's.
    pub(super) block_of: BTreeMap<usize, usize>,
}

/// Depth first, so that a ring or a tree is cut in few places.
fn order_of_parts(circuit: &Circuit) -> Vec<usize> {
    let mut neighbours: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for parties in circuit.latches.iter().map(|latch| &latch.role.parties) {
        for &party in parties {
            neighbours.entry(party).or_default().extend(parties);
        }
    }
    let mut pending = Vec::from_iter(neighbours.keys().rev().copied());
    let mut order = Vec::new();
    while let Some(part) = pending.pop() {
        if let Some(next) = neighbours.remove(&part) {
            order.push(part);
            pending.extend(next.into_iter().rev());
        }
    }
    order
}

/// For each latch, its value in some sampled states.
struct Columns(Vec<Vec<u64>>);

impl Columns {
    fn draw(runs: &mut Runs<'_>) -> Result<Self, Halt> {
        let start = runs.start();
        let (mut columns, mut steps) = (vec![Vec::new(); start.len()], 0);
        for _ in 0..ROUNDS {
            runs.round(&start, usize::MAX, &mut |latches| {
                steps += 1;
                if steps % STRIDE == 0 {
                    columns.iter_mut().zip(latches).for_each(|(column, &word)| column.push(word));
                }
            })?;
        }
        Ok(Self(columns))
    }

    fn share_of_both(&self, a: usize, b: usize) -> f64 {
        let both: u32 = self.0[a].iter().zip(&self.0[b]).map(|(a, b)| (a & b).count_ones()).sum();
        f64::from(both) / (64 * self.0[a].len()) as f64
    }

    /// Of some blocks, the index of the first that a latch goes with far more than with most.
    fn closest(&self, latch: usize, shares: &[f64], blocks: &[Vec<usize>]) -> Option<usize> {
        let correlation = |&other: &usize| {
            let (a, b) = (shares[latch], shares[other]);
            let spread = (a * (1.0 - a) * b * (1.0 - b)).sqrt();
            if spread > 0.0 {
                (self.share_of_both(latch, other) - a * b).abs() / spread
            } else {
                0.0
            }
        };
        let strength = |block: &Vec<usize>| block.iter().map(correlation).fold(0.0, f64::max);
        let strengths = Vec::from_iter(blocks.iter().map(strength));
        let mut sorted = strengths.clone();
        sorted.sort_by(f64::total_cmp);
        let (usual, best) = (sorted[(sorted.len() - 1) / 2], sorted[sorted.len() - 1]);
        strengths.iter().position(|&strength| strength > (CLOSER * usual).max(best / CLOSER))
    }
}

impl Layout {
    pub(super) fn new(circuit: &Circuit, runs: &mut Runs<'_>) -> Result<Self, Halt> {
        let block_of = BTreeMap::from_iter(order_of_parts(circuit).into_iter().zip(1..));
        let mut blocks = vec![Vec::new(); 1 + block_of.len()];
        for (index, latch) in circuit.latches.iter().enumerate() {
            blocks[latch.role.parties.first().map_or(0, |party| block_of[party])].push(index);
        }
        // A belief may name a robot by a number, or name a place that only a few robots come to.
        let family = |latch: usize| circuit.latches[latch].role.family;
        if blocks.len() > 3 && blocks[0].iter().any(|&latch| family(latch).is_some()) {
            let columns = Columns::draw(runs)?;
            let latches = 0..circuit.latches.len();
            let shares = Vec::from_iter(latches.map(|latch| columns.share_of_both(latch, latch)));
            let mut homes = Vec::new();
            for &latch in &blocks[0] {
                if (runs.system.is_stopped)() {
                    return Err(Halt::Stopped);
                }
                let is_affordable =
                    homes.len() * shares.len() < MOST_PAIRS && family(latch).is_some();
                homes.push(
                    is_affordable.then(|| columns.closest(latch, &shares, &blocks[1..])).flatten(),
                );
            }
            for (latch, home) in std::mem::take(&mut blocks[0]).into_iter().zip(homes) {
                blocks[home.map_or(0, |index| 1 + index)].push(latch);
            }
        }
        let by_family = |mut latches: Vec<usize>| {
            latches.sort_by_key(|&latch| (family(latch), latch));
            let families = latches.chunk_by(|&a, &b| family(a).is_some() && family(a) == family(b));
            families.map(<[usize]>::to_vec).collect()
        };
        Ok(Self { blocks: blocks.into_iter().map(by_family).collect(), block_of })
    }
}

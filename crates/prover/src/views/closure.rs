//! The values of one view: all that steps lead to, whatever the latches outside it are.

use fasthash::FxHashSet;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tracing::debug;
use vgoal_aig::{Aig, Circuit, Cone, Lit};

use crate::invariant::{Valuation, bit, pack};
use crate::sat::{Interrupted, Sat};
use crate::{Lemma, View};

/// With up to so many free bits, to try them all is quicker than a solver.
const FEW_LEAVES: usize = 11;
/// For each value of a quick view, solvers may find solutions with so many gates in all.
const EFFORT_PER_VALUE: usize = 50_000;

/// When a view is given up.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) values: usize,
    /// What it may spend beyond the effort for each value.
    effort: usize,
}

impl Limits {
    pub(crate) const QUICK: Self = Self { values: 25_000, effort: 40 * EFFORT_PER_VALUE };
    pub(super) const GENEROUS: Self = Self { values: 100_000, effort: usize::MAX };

    /// The same, with at most so many values.
    pub(crate) fn with_values(self, values: usize) -> Self {
        Self { values, ..self }
    }
}

/// The distinct values among the 64 lanes of some words.
fn lanes_of(words: &[u64], values: &mut Vec<Valuation>) {
    let mut lanes = u64::MAX;
    while lanes != 0 {
        let lane = lanes.trailing_zeros();
        lanes &=
            words.iter().fold(0, |others, word| others | word ^ (word >> lane & 1).wrapping_neg());
        values.push(pack(words.iter().map(|word| word >> lane & 1 == 1)));
    }
}

/// Every value that some signals can have together.
fn all_values(
    aig: &Aig,
    lits: &[Lit],
    random: &mut ChaCha8Rng,
    effort: &mut usize,
    is_over: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Valuation>, Interrupted> {
    let cone = Cone::new(aig, lits, &[], |_| false);
    let is_small = cone.leaves.len() <= FEW_LEAVES;
    let mut words = vec![0; cone.node_count()];
    let mut values = Vec::new();
    for round in 0..if is_small { (1usize << cone.leaves.len()).div_ceil(64) } else { 5 } {
        for (leaf, word) in words[1..=cone.leaves.len()].iter_mut().enumerate() {
            *word = match is_small {
                true => {
                    (0..64).map(|lane| (((64 * round + lane) >> leaf & 1) as u64) << lane).sum()
                }
                false => (0..=round).fold(u64::MAX, |bits, _| bits & random.random::<u64>()),
            };
        }
        cone.run(&mut words);
        lanes_of(&Vec::from_iter(cone.roots.iter().map(|root| root.read(&words))), &mut values);
    }
    values.sort_unstable();
    values.dedup();
    if is_small {
        return Ok(values);
    }
    let mut sat = Sat::new(is_over);
    let varying = Vec::from_iter(
        (0..lits.len()).filter(|&at| lits[at].node() != 0).map(|at| (at, sat.lit(aig, lits[at]))),
    );
    let bar = |sat: &mut Sat<'_>, value: &Valuation| {
        sat.add(varying.iter().map(|&(at, lit)| if bit(value, at) { !lit } else { lit }))
    };
    values.iter().for_each(|value| bar(&mut sat, value));
    while sat.solve(&[])? {
        *effort = effort.checked_sub(cone.node_count()).ok_or(Interrupted)?;
        if values.len() > Limits::GENEROUS.values {
            return Err(Interrupted);
        }
        values.push(pack(lits.iter().map(|&lit| sat.value(lit))));
        bar(&mut sat, &values[values.len() - 1]);
    }
    Ok(values)
}

/// Follows a view from each of its values in turn. With those bits fixed, little is left of its cone.
pub(crate) fn close(
    circuit: &Circuit,
    view: &View,
    Limits { values: most_values, mut effort }: Limits,
    is_over: &(dyn Fn() -> bool + Sync),
) -> Result<Lemma, Interrupted> {
    let width = view.latches.len();
    let cone = circuit.local_cone(&view.latches, &[view.excluded]);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut values = vec![pack(view.latches.iter().map(|_| false))];
    let mut seen = FxHashSet::from_iter(values.clone());
    let mut excluded = view.excluded;
    let mut done = 0;
    while let Some(value) = values.get(done) {
        if values.len() > most_values || is_over() {
            return Err(Interrupted);
        }
        let (aig, roots) = cone.with_fixed(&Vec::from_iter((0..width).map(|at| bit(value, at))));
        effort = effort
            .saturating_add(EFFORT_PER_VALUE)
            .checked_sub(cone.node_count() / 2)
            .ok_or(Interrupted)?;
        for found in all_values(&aig, &roots, &mut random, &mut effort, is_over)? {
            if bit(&found, width) {
                excluded = Lit::FALSE;
            }
            let next = pack((0..width).map(|at| bit(&found, at)));
            if !seen.contains(&next) {
                seen.insert(next.clone());
                values.push(next);
            }
        }
        done += 1;
    }
    debug!("views: one of {width} bits has {} values", values.len());
    Ok(Lemma::Values { latches: view.latches.clone(), values, excluded })
}

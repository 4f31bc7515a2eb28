//! Lists the values that each view can have, whatever the rest of the circuit does.

use std::time::Duration;

use fasthash::FxHashSet;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use tracing::{debug, info};
use vgoal_aig::{Aig, Circuit, Cone, Lit};
use vgoal_budget::scheduler::{Method, Seat};

use crate::board::Board;
use crate::invariant::{Valuation, bit, pack};
use crate::random::HEAD_START;
use crate::sat::{Interrupted, Sat};
use crate::{Invariant, Lemma, View};

/// A view with more values is given up.
const MAX_VALUES: usize = 100_000;
/// With up to so many free bits, to try them all is quicker than a solver.
const FEW_LEAVES: usize = 11;

pub(crate) struct Views;

impl Method<Board<'_>> for Views {
    type Output = ();

    fn name(&self) -> &'static str {
        "views"
    }

    /// They end by themselves and settle most proofs, so they get most of the time.
    fn weight(&self) -> u32 {
        48
    }

    fn delay(&self) -> Duration {
        HEAD_START
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        let search = || search(board, seat);
        let threads = board.problem.views.len().clamp(1, seat.cores());
        if let Ok(invariant) = seat.in_pool(threads, search).unwrap_or_else(search) {
            board.report_lemmas(seat, invariant.lemmas);
        }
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
        if values.len() > MAX_VALUES {
            return Err(Interrupted);
        }
        values.push(pack(lits.iter().map(|&lit| sat.value(lit))));
        bar(&mut sat, &values[values.len() - 1]);
    }
    Ok(values)
}

/// Follows a view from each of its values in turn. With those bits fixed, little is left of its cone.
fn close(
    circuit: &Circuit,
    view: &View,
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
        if values.len() > MAX_VALUES || is_over() {
            return Err(Interrupted);
        }
        let (aig, roots) = cone.with_fixed(&Vec::from_iter((0..width).map(|at| bit(value, at))));
        for found in all_values(&aig, &roots, &mut random, is_over)? {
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

fn rival_lemmas(circuit: &Circuit, rivals: &[Vec<Lit>]) -> Vec<Lemma> {
    let indexes: fasthash::FxHashMap<usize, usize> =
        circuit.latches.iter().map(|latch| latch.lit.node()).zip(0..).collect();
    let lemma = |group: &Vec<Lit>| {
        let members = group.iter().map(|lit| Some((*indexes.get(&lit.node())?, !lit.is_negated())));
        let holds_at_first = group.iter().filter(|lit| lit.is_negated()).count() <= 1;
        members.collect::<Option<_>>().filter(|_| holds_at_first).map(Lemma::AtMostOne)
    };
    rivals.iter().filter_map(lemma).collect()
}

/// An inductive invariant from the problem's hints.
fn search(board: &Board<'_>, seat: &Seat<'_>) -> Result<Invariant, Interrupted> {
    let problem = board.problem;
    let circuit = problem.circuit;
    let is_over = || board.is_over(seat);
    let lemma = |view: &View| {
        let lemma = (!is_over()).then(|| close(circuit, view, &is_over))?;
        board.report_view(seat);
        lemma.ok()
    };
    let mut invariant =
        Invariant { lemmas: problem.views.par_iter().with_max_len(1).filter_map(lemma).collect() };
    if is_over() {
        return Err(Interrupted);
    }
    let given_up = problem.views.len() - invariant.lemmas.len();
    info!("views: {} are done, and {given_up} have too many values", invariant.lemmas.len());
    let mut aig = circuit.aig.clone();
    let mut sat = Sat::new(&is_over);
    let mut has_views = false;
    let mut rivals = Vec::new();
    for lemma in rival_lemmas(circuit, problem.rivals) {
        if is_over() {
            return Err(Interrupted);
        }
        let before = lemma.gate(&mut aig, &|latch| circuit.latches[latch].lit);
        let after = lemma.gate(&mut aig, &|latch| circuit.latches[latch].next);
        rivals.push((lemma, sat.lit(&aig, before), after));
    }
    // Each group may lean on the others, so one that falls sends all to be tried again.
    let mut kept = 0;
    while kept < rivals.len() {
        let mut assumptions = Vec::from_iter(rivals.iter().map(|&(_, before, _)| before));
        assumptions.push(sat.lit(&aig, !rivals[kept].2));
        if !sat.solve(&assumptions)? {
            kept += 1;
        } else if !std::mem::replace(&mut has_views, true) {
            // The views slow the solver down, so they come in only now.
            invariant.gates(&mut aig, circuit).into_iter().for_each(|gate| sat.assert(&aig, gate));
        } else {
            rivals.remove(kept);
            rivals.rotate_left(kept);
            kept = 0;
        }
    }
    debug!(
        "views: {} of {} groups of rivals exclude each other",
        rivals.len(),
        problem.rivals.len()
    );
    invariant.lemmas.extend(rivals.into_iter().map(|(lemma, ..)| lemma));
    Ok(invariant)
}

//! Thousands of small goals, a batch at a time, from just the lemmas near them. One solver for all
//! would spend its time on the gates of other goals.

use rayon::prelude::*;
use vgoal_aig::{Aig, Circuit, Cone, Lit};

use super::flaw::{Flaw, IsStopped};
use super::solver::implies_each;
use crate::Lemma;

const BATCH: usize = 200;

/// The goals that do not follow from the lemmas, each of which comes with its latches.
fn left_of(
    aig: &Aig,
    circuit: &Circuit,
    lemmas: &[(&Lemma, Vec<usize>)],
    goals: &[Lit],
    is_near_only: bool,
    is_stopped: IsStopped<'_>,
) -> Result<Vec<Lit>, Flaw> {
    let nodes = Vec::from_iter(circuit.latches.iter().map(|latch| latch.lit.node()));
    let (mut part, roots) = Cone::new(aig, goals, &nodes, |_| false).with_fixed(&[]);
    let latch = |index: usize| Lit::of_node(1 + index);
    let mut is_read = vec![false; part.nodes().len()];
    part.nodes_behind(roots.iter().copied()).into_iter().for_each(|node| is_read[node] = true);
    let is_near = |(lemma, latches): &&(&Lemma, Vec<usize>)| {
        let mut are_read = latches.iter().map(|&index| is_read[latch(index).node()]);
        if matches!(lemma, Lemma::Clause(_)) {
            are_read.all(|is| is)
        } else {
            are_read.any(|is| is)
        }
    };
    let used = lemmas.iter().filter(|lemma| !is_near_only || is_near(lemma));
    let premises = Vec::from_iter(used.map(|(lemma, _)| lemma.gate(&mut part, &latch)));
    let follow = implies_each(&part, &premises, &[], &roots, is_stopped)?;
    Ok(goals.iter().zip(follow).filter(|(_, follows)| !follows).map(|(&goal, _)| goal).collect())
}

/// The goals that this does not show to follow from the lemmas. It leaves a few goals alone.
pub(super) fn unproved(
    aig: &Aig,
    circuit: &Circuit,
    lemmas: &[Lemma],
    mut goals: Vec<Lit>,
    is_stopped: IsStopped<'_>,
) -> Result<Vec<Lit>, Flaw> {
    let clauses =
        lemmas.iter().filter(|lemma| matches!(lemma, Lemma::Clause(all) if all.len() > 1));
    if clauses.count() < BATCH {
        return Ok(goals);
    }
    let lemmas = Vec::from_iter(lemmas.iter().map(|lemma| (lemma, lemma.latches())));
    for is_near_only in [true, false] {
        let left = |batch: &[Lit]| left_of(aig, circuit, &lemmas, batch, is_near_only, is_stopped);
        goals = goals.par_chunks(BATCH).map(left).collect::<Result<Vec<_>, Flaw>>()?.concat();
    }
    Ok(goals)
}

//! Groups of latches of which at most one is set, or at least one. The largest inductive set of
//! such guesses is kept (Houdini).

use std::collections::BTreeMap;

use tracing::debug;
use vgoal_aig::{Circuit, Lit};

use crate::sat::{Interrupted, Sat};
use crate::{Invariant, Lemma, Problem};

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

/// What concerns all parts, such as whose turn it is, mostly has just one value.
fn family_lemmas(circuit: &Circuit) -> Vec<Lemma> {
    let mut families: BTreeMap<usize, Vec<(usize, bool)>> = BTreeMap::new();
    for (index, latch) in circuit.latches.iter().enumerate() {
        if let Some(family) = latch.role.family.filter(|_| latch.role.parties.is_empty()) {
            families.entry(family).or_default().push((index, !latch.role.is_inverted));
        }
    }
    let has_one_at_first =
        |family: &Vec<(usize, bool)>| family.iter().filter(|(_, value)| !value).count() == 1;
    let families =
        families.into_values().filter(|family| family.len() > 1 && has_one_at_first(family));
    families.flat_map(|family| [Lemma::AtMostOne(family.clone()), Lemma::Clause(family)]).collect()
}

fn is_same(a: &Lemma, b: &Lemma) -> bool {
    matches!((a, b), (Lemma::AtMostOne(a), Lemma::AtMostOne(b)) | (Lemma::Clause(a), Lemma::Clause(b)) if a == b)
}

/// Those guesses that are inductive together with an invariant.
pub(super) fn inductive(
    problem: &Problem<'_>,
    invariant: &Invariant,
    is_over: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Lemma>, Interrupted> {
    let circuit = problem.circuit;
    let mut guesses = [rival_lemmas(circuit, problem.rivals), family_lemmas(circuit)].concat();
    guesses.retain(|guess| !invariant.lemmas.iter().any(|known| is_same(known, guess)));
    let count = guesses.len();
    let mut aig = circuit.aig.clone();
    let mut sat = Sat::new(is_over);
    let mut has_views = false;
    let mut rivals = Vec::new();
    for lemma in guesses {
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
    debug!("views: {} of {count} guesses about rivals are right", rivals.len());
    Ok(rivals.into_iter().map(|(lemma, ..)| lemma).collect())
}

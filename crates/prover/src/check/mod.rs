//! The check on which every proof rests. It shares no solver and no clauses with the searches.

mod batches;
mod flaw;
mod narrowing;
mod solver;

use std::collections::BTreeSet;

use rayon::prelude::*;
use vgoal_aig::{Aig, Circuit, Cone, Lit};

pub use self::flaw::Flaw;
use self::flaw::IsStopped;
use self::solver::implies;
use crate::invariant::{Valuation, bit, one_of};
use crate::{Invariant, Lemma};

/// Whether from each of the values, whatever the other latches are, `excluded` is 0 and the step
/// leads to one of the values. That is a far smaller question than one about the whole circuit.
fn keeps_itself(
    circuit: &Circuit,
    latches: &[usize],
    values: &[Valuation],
    excluded: Lit,
    is_stopped: IsStopped<'_>,
) -> Result<bool, Flaw> {
    let cone = circuit.local_cone(latches, &[excluded]);
    for value in values {
        let (mut aig, roots) =
            cone.with_fixed(&Vec::from_iter((0..latches.len()).map(|at| bit(value, at))));
        let stays = one_of(&mut aig, &roots[..latches.len()], values);
        let goal = aig.and(stays, !roots[latches.len()]);
        if !implies(&aig, &[], &[], goal, is_stopped)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// An invariant that holds at first, and after every step from it.
pub struct Confirmed<'a> {
    circuit: &'a Circuit,
    lemmas: &'a [Lemma],
    /// It extends the circuit's.
    aig: Aig,
    /// Signals that the views have been seen to keep at 1.
    facts: BTreeSet<Lit>,
    is_stopped: IsStopped<'a>,
}

impl Confirmed<'_> {
    fn go_on(&self) -> Result<(), Flaw> {
        if (self.is_stopped)() { Err(Flaw::Stopped) } else { Ok(()) }
    }

    /// Whether an output of the circuit is 0 in all its states, whatever the inputs.
    pub fn excludes(&self, bad: Lit) -> Result<bool, Flaw> {
        let mut goals = self.aig.conjuncts(!bad);
        goals.retain(|goal| !self.facts.contains(goal));
        if goals.is_empty() {
            return Ok(true);
        }
        let nodes = Vec::from_iter(self.circuit.latches.iter().map(|latch| latch.lit.node()));
        let (mut aig, goals) = Cone::new(&self.aig, &goals, &nodes, |_| false).with_fixed(&[]);
        let (bad, latch) = (!aig.all(&goals), |index: usize| Lit::of_node(1 + index));

        // All that follows holds in a state of the invariant in which `bad` is 1.
        let narrow =
            |lemma: &Lemma| self.go_on().map(|()| narrowing::narrow(&aig, bad, lemma, &latch));
        let narrowed: Vec<_> = self.lemmas.par_iter().map(narrow).collect::<Result<_, _>>()?;
        let (mut premises, mut views, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
        for part in narrowed {
            self.go_on()?;
            let list =
                if matches!(part.lemma, Lemma::Values { .. }) { &mut views } else { &mut premises };
            list.push(part.lemma.gate(&mut aig, &latch));
            premises.extend(part.constants);
            pairs.extend(part.absent_pairs);
        }
        let follows_from =
            |premises: &[Lit]| implies(&aig, premises, &pairs, !bad, self.is_stopped);
        Ok(follows_from(&premises)? || follows_from(&[premises, views].concat())?)
    }
}

/// Confirms that an invariant is inductive. `is_stopped` is asked often, and may end the work.
pub fn check<'a>(
    circuit: &'a Circuit,
    invariant: &'a Invariant,
    is_stopped: IsStopped<'a>,
) -> Result<Confirmed<'a>, Flaw> {
    let lemmas = &invariant.lemmas;
    let fact = |lemma: &Lemma| match lemma {
        Lemma::Values { latches, values, excluded } => {
            Ok(keeps_itself(circuit, latches, values, *excluded, is_stopped)?.then_some(!*excluded))
        }
        _ => Ok(None),
    };
    let of_views: Vec<Option<Lit>> =
        lemmas.par_iter().with_max_len(1).map(fact).collect::<Result<_, _>>()?;
    let (mut aig, mut facts, mut unproved) = (circuit.aig.clone(), BTreeSet::new(), Vec::new());
    for (lemma, fact) in lemmas.iter().zip(of_views) {
        if is_stopped() {
            return Err(Flaw::Stopped);
        }
        if lemma.gate(&mut aig, &|_| Lit::FALSE) != Lit::TRUE {
            return Err(Flaw::NotInitial);
        }
        match fact {
            Some(fact) => facts.extend(aig.conjuncts(fact)),
            None => unproved.push(lemma.gate(&mut aig, &|latch| circuit.latches[latch].next)),
        }
    }
    let unproved = batches::unproved(&aig, circuit, lemmas, unproved, is_stopped)?;
    let leaves_it = !aig.all(&unproved);
    let confirmed = Confirmed { circuit, lemmas, aig, facts, is_stopped };
    if confirmed.excludes(leaves_it)? { Ok(confirmed) } else { Err(Flaw::NotInductive) }
}

//! A solver for the gates and conjectures near one goal. A solution takes time in proportion to all
//! that a solver holds, so one for the whole fleet would be far slower.

use std::collections::BTreeMap;

use vgoal_aig::{Aig, Circuit, Lit};

use crate::Lemma;
use crate::samples::Cube;
use crate::sat::{Interrupted, Sat, SatLit};

/// The lemmas that are known, as gates.
pub(super) struct Premises {
    /// It extends the circuit's.
    aig: Aig,
    /// Each with the latches that tell of some party, or else with all that it reads.
    lemmas: Vec<(Lit, Vec<Lit>)>,
}

impl Premises {
    pub(super) fn new(circuit: &Circuit, lemmas: &[Lemma]) -> Self {
        let mut aig = circuit.aig.clone();
        let premise = |lemma: &Lemma| {
            let mut latches = lemma.latches();
            let is_local = |latch: &usize| !circuit.latches[*latch].role.parties.is_empty();
            if latches.iter().any(is_local) {
                latches.retain(is_local);
            }
            let lit = |latch: usize| circuit.latches[latch].lit;
            (lemma.gate(&mut aig, &lit), latches.into_iter().map(lit).collect())
        };
        let lemmas = lemmas.iter().map(premise).collect();
        Self { aig, lemmas }
    }

    pub(super) fn len(&self) -> usize {
        self.lemmas.len()
    }
}

pub(super) struct Scope<'a> {
    circuit: &'a Circuit,
    known: &'a Premises,
    /// The indexes of the premises that the solver lacks.
    lacking: Vec<usize>,
    pub(super) sat: Sat<'a>,
    /// For each conjecture that the solver holds, by its number, what switches it on.
    switches: BTreeMap<usize, SatLit>,
    /// How many variables the solver had after it took in its first goal, and after its last.
    sizes: Option<(usize, usize)>,
    /// The conjectures before this one have been looked at since the solver last grew.
    looked_at: usize,
}

impl<'a> Scope<'a> {
    pub(super) fn new(
        circuit: &'a Circuit,
        known: &'a Premises,
        is_over: &'a (dyn Fn() -> bool + Sync),
    ) -> Self {
        let (sat, switches) = (Sat::new(is_over), BTreeMap::new());
        Self {
            circuit,
            known,
            lacking: (0..known.len()).collect(),
            sat,
            switches,
            sizes: None,
            looked_at: 0,
        }
    }

    /// Whether it holds much that its present goal may not need.
    pub(super) fn is_bloated(&self) -> bool {
        self.sizes.is_some_and(|(first, last)| last > 2 * first + 600)
    }

    /// Whether these signals can all be 1 outside the conjectured cubes. If not, it gives the
    /// numbers of the conjectures that this rests on.
    pub(super) fn refute<'c>(
        &mut self,
        signals: &[Lit],
        count: usize,
        conjecture: impl Fn(usize) -> Option<&'c Cube>,
    ) -> Result<Option<Vec<usize>>, Interrupted> {
        let circuit = self.circuit;
        let before = self.sat.gate_count();
        let Premises { aig, lemmas } = self.known;
        let goal = Vec::from_iter(signals.iter().map(|&lit| self.sat.lit(aig, lit)));
        if self.sat.gate_count() > before {
            let is_near = |&mut index: &mut usize| {
                lemmas[index].1.iter().any(|&latch| self.sat.known(latch).is_some())
            };
            for index in Vec::from_iter(self.lacking.extract_if(.., is_near)) {
                self.sat.assert(aig, lemmas[index].0);
            }
        }
        let size = self.sat.gate_count();
        self.sizes = Some((self.sizes.map_or(size, |(first, _)| first), size));
        if size > before {
            self.looked_at = 0;
        }
        for number in std::mem::replace(&mut self.looked_at, count)..count {
            let Some(cube) = conjecture(number) else { continue };
            let outside = |&(latch, value): &(usize, bool)| {
                self.sat.known(circuit.latches[latch].lit.negated_if(value))
            };
            if cube.iter().all(|literal| outside(literal).is_some())
                && !self.switches.contains_key(&number)
            {
                let clause = Vec::from_iter(cube.iter().filter_map(outside));
                let switch = self.sat.fresh();
                self.sat.add(clause.into_iter().chain([!switch]));
                self.switches.insert(number, switch);
            }
        }
        self.switches.retain(|&number, &mut switch| {
            let stands = conjecture(number).is_some();
            if !stands {
                self.sat.add([!switch]);
            }
            stands
        });
        let mut switches =
            Vec::from_iter(self.switches.iter().map(|(&number, &lit)| (number, lit)));
        let assumptions = Vec::from_iter(switches.iter().map(|&(_, lit)| lit).chain(goal));
        if self.sat.solve(&assumptions)? {
            return Ok(None);
        }
        switches.retain(|&(_, switch)| self.sat.has_used(switch));
        Ok(Some(switches.into_iter().map(|(number, _)| number).collect()))
    }
}

//! A set of states as lemmas over the latches.
//!
//! A multiplexer for each node would be exact too, but solvers get lost in it. So each block gets
//! gates that say which way its value leads, which all its nodes share.

use std::collections::BTreeMap;

use vgoal_aig::{Aig, Cone, Lit};
use vgoal_bdd::{Bdd, Halt};

use super::encoding::Encoding;
use crate::Lemma;

/// Each may take a few gates. No check could cope with more.
const MOST_WAYS: usize = 5_000_000;

/// A node of a diagram in gates.
#[derive(Clone)]
struct Exits {
    block: usize,
    /// For each node below its block, the values of the block that lead there.
    ways: BTreeMap<Lit, Lit>,
}

impl Exits {
    fn of_leaf(value: bool) -> Self {
        Self { block: usize::MAX, ways: BTreeMap::from([(Lit::constant(value), Lit::TRUE)]) }
    }

    fn gate(&self, aig: &mut Aig) -> Lit {
        let ways = Vec::from_iter(self.ways.iter().map(|(&exit, &way)| aig.and(exit, way)));
        aig.any(&ways)
    }

    fn seen_from(self, block: usize, aig: &mut Aig) -> BTreeMap<Lit, Lit> {
        let mut ways = if self.block == block {
            self.ways
        } else {
            BTreeMap::from([(self.gate(aig), Lit::TRUE)])
        };
        ways.remove(&Lit::FALSE);
        ways
    }
}

impl Encoding {
    /// Lemmas that together hold just in a set of states.
    pub(super) fn lemmas(
        &self,
        set: &Bdd<'_>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Vec<Lemma>, Halt> {
        let mut lemmas =
            Vec::from_iter(self.constants.iter().map(|&value| Lemma::Clause(vec![value])));
        let shared = self.fields.iter().filter(|field| field.members.len() > 1);
        lemmas.extend(shared.map(|field| Lemma::AtMostOne(field.members.clone())));

        let mut aig = Aig::default();
        let (mut latches, mut nodes, mut bits) = (Vec::new(), Vec::new(), BTreeMap::new());
        for field in &self.fields {
            let members = Vec::from_iter(field.members.iter().map(|&(latch, value)| {
                let lit = aig.variable();
                latches.push(latch);
                nodes.push(lit.node());
                lit.negated_if(!value)
            }));
            for (place, &variable) in field.variables.iter().enumerate() {
                let having = members.iter().zip(1..).filter(|(_, number)| number >> place & 1 == 1);
                let bit = aig.any(&Vec::from_iter(having.map(|(&lit, _)| lit)));
                bits.insert(variable, (bit, field.block));
            }
        }
        let (mut ending, mut ways) = (Ok(()), 0);
        let root = set.fold([false, true].map(Exits::of_leaf), |variable, low, high| {
            ways += low.ways.len() + high.ways.len();
            if ending.is_ok() && (ways > MOST_WAYS || is_stopped()) {
                ending = Err(if ways > MOST_WAYS { Halt::Full } else { Halt::Stopped });
            }
            if ending.is_err() {
                return Exits::of_leaf(false);
            }
            let (bit, block) = bits[&variable];
            let [low, high] = [low, high].map(|below| below.seen_from(block, &mut aig));
            let way = |exit: &Lit| {
                let [low, high] =
                    [&low, &high].map(|ways| ways.get(exit).copied().unwrap_or_default());
                (*exit, aig.mux(bit, high, low))
            };
            Exits { block, ways: low.keys().chain(high.keys()).map(way).collect() }
        });
        ending?;
        let root = root.gate(&mut aig);
        let cone = Cone::new(&aig, &[root], &nodes, |_| false);
        tracing::debug!("diagrams: {} nodes take {} gates", set.size(), cone.gates.len());
        lemmas.push(Lemma::Gates(Cone { leaves: latches, ..cone }));
        Ok(lemmas)
    }
}

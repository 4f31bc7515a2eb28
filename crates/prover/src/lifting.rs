//! From a solver's solution to all states that do the same for the same reasons.

use fasthash::FxHashMap;
use vgoal_aig::{Aig, Circuit, Lit, Node};

use crate::samples::Cube;
use crate::sat::Sat;

pub(crate) struct Lifter<'a> {
    circuit: &'a Circuit,
    /// It extends the circuit's.
    aig: &'a Aig,
    /// The index of each latch, by its node.
    latches: FxHashMap<usize, usize>,
    /// For each node, the last call that needed it.
    needed_in: Vec<u32>,
    calls: u32,
}

impl<'a> Lifter<'a> {
    pub(crate) fn new(circuit: &'a Circuit, aig: &'a Aig) -> Self {
        let latches = circuit.latches.iter().map(|latch| latch.lit.node()).zip(0..).collect();
        Self { circuit, aig, latches, needed_in: vec![0; aig.nodes().len()], calls: 0 }
    }

    /// The solver has no variable for the gates within a multiplexer.
    fn value(&self, sat: &Sat<'_>, lit: Lit) -> bool {
        match self.aig.nodes()[lit.node()] {
            Node::And(a, b) if sat.known(lit).is_none() => {
                (self.value(sat, a) && self.value(sat, b)) != lit.is_negated()
            }
            _ => sat.value(lit),
        }
    }

    /// The inputs of the last solution, and states from which those give the roots the same values.
    pub(crate) fn lift(&mut self, sat: &Sat<'_>, roots: &[Lit]) -> (Cube, Vec<bool>) {
        self.calls += 1;
        let mut cube = Cube::new();
        let mut pending = Vec::from_iter(roots.iter().map(|root| root.node()));
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.needed_in[node], self.calls) == self.calls {
                continue;
            }
            let Node::And(a, b) = self.aig.nodes()[node] else {
                let value = sat.value(Lit::of_node(node));
                cube.extend(self.latches.get(&node).map(|&latch| (latch, value)));
                continue;
            };
            // One operand that is 0 is reason enough, and best is one that costs no further latch.
            let is_free = |lit: Lit| {
                let is_input = self.aig.nodes()[lit.node()] == Node::Variable
                    && !self.latches.contains_key(&lit.node());
                is_input || self.needed_in[lit.node()] == self.calls
            };
            match (self.value(sat, a), self.value(sat, b)) {
                (false, false) if is_free(b) => pending.push(b.node()),
                (false, _) => pending.push(a.node()),
                (_, false) => pending.push(b.node()),
                (true, true) => pending.extend([a.node(), b.node()]),
            }
        }
        cube.sort_unstable();
        (cube, self.circuit.inputs.iter().map(|input| sat.value(input.lit)).collect())
    }
}

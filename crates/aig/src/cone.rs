//! The gates that some outputs depend on, numbered afresh and ready to run.

use crate::{Aig, Lit, Node};

/// Node 0 is false, then come the leaves, and then the gates.
#[derive(Clone, Debug)]
pub struct Cone {
    /// The nodes of the graph that the leaves stand for.
    pub leaves: Vec<usize>,
    /// The operands of each gate.
    pub gates: Vec<[Lit; 2]>,
    /// The outputs.
    pub roots: Vec<Lit>,
}

impl Cone {
    /// The `given` nodes are its first leaves. After them come the other variables that it needs,
    /// and the gates at which it `is_cut`.
    pub fn new(aig: &Aig, roots: &[Lit], given: &[usize], is_cut: impl Fn(usize) -> bool) -> Self {
        let nodes = aig.nodes();
        let mut is_needed = vec![false; nodes.len()];
        roots.iter().for_each(|root| is_needed[root.node()] = true);
        let mut numbers = vec![0; nodes.len()];
        given.iter().zip(1..).for_each(|(&node, number)| numbers[node] = number);
        let mut leaves = given.to_vec();
        let mut inner = Vec::new();
        for node in (1..nodes.len()).rev() {
            match nodes[node] {
                _ if !is_needed[node] || numbers[node] != 0 => {}
                Node::And(a, b) if !is_cut(node) => {
                    is_needed[a.node()] = true;
                    is_needed[b.node()] = true;
                    inner.push((node, [a, b]));
                }
                _ => {
                    leaves.push(node);
                    numbers[node] = leaves.len() as u32;
                }
            }
        }
        inner.reverse();
        inner
            .iter()
            .zip(leaves.len() as u32 + 1..)
            .for_each(|((node, _), number)| numbers[*node] = number);
        let renumber =
            |lit: Lit| Lit::of_node(numbers[lit.node()] as usize).negated_if(lit.is_negated());
        Self {
            gates: inner.iter().map(|(_, operands)| operands.map(renumber)).collect(),
            roots: roots.iter().copied().map(renumber).collect(),
            leaves,
        }
    }

    /// How many nodes it has.
    pub fn node_count(&self) -> usize {
        1 + self.leaves.len() + self.gates.len()
    }

    /// Builds its gates in another graph, over these leaves, and gives the roots there.
    pub fn copy_into(&self, aig: &mut Aig, leaves: &[Lit]) -> Vec<Lit> {
        let mut lits = [&[Lit::FALSE], leaves].concat();
        let read = |lits: &[Lit], lit: Lit| lits[lit.node()].negated_if(lit.is_negated());
        for &[a, b] in &self.gates {
            lits.push(aig.and(read(&lits, a), read(&lits, b)));
        }
        self.roots.iter().map(|&root| read(&lits, root)).collect()
    }

    /// What is left when its first leaves have these values: a graph, and the roots there.
    pub fn with_fixed(&self, values: &[bool]) -> (Aig, Vec<Lit>) {
        let mut aig = Aig::with_capacity(self.node_count());
        let leaves = Vec::from_iter((0..self.leaves.len()).map(|leaf| {
            values.get(leaf).map_or_else(|| aig.variable(), |&value| Lit::constant(value))
        }));
        let roots = self.copy_into(&mut aig, &leaves);
        (aig, roots)
    }

    /// Works out the gates. `values` has a word for each node, with 0 first and the leaves set.
    pub fn run(&self, values: &mut [u64]) {
        for ([a, b], node) in self.gates.iter().zip(1 + self.leaves.len()..) {
            values[node] = a.read(values) & b.read(values);
        }
    }
}

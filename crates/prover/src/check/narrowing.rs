//! What a list of values says of the states in which a signal is 1. A solver would find the same,
//! but in time that grows with the square of the fleet.

use vgoal_aig::{Aig, Lit, Node};

use crate::Lemma;
use crate::invariant::{Valuation, bit, pack};

pub(super) struct Narrowed {
    /// Without the values that make the signal 0, whatever all else is.
    pub(super) lemma: Lemma,
    /// The gates, or their negations, that each remaining value makes 1.
    pub(super) constants: Vec<Lit>,
    /// The pairs of latches, or their negations, that no remaining value has.
    pub(super) absent_pairs: Vec<[Lit; 2]>,
}

/// For up to 64 values, those in which a node is 0 for certain, and those in which it is 1.
type Certain = [u64; 2];

fn read(nodes: &[Certain], lit: Lit) -> Certain {
    let [zero, one] = nodes[lit.node()];
    if lit.is_negated() { [one, zero] } else { [zero, one] }
}

fn simulate(aig: &Aig, lits: &[Lit], values: &[Valuation]) -> Vec<Certain> {
    let mut nodes = vec![[0, 0]; aig.nodes().len()];
    nodes[0] = [u64::MAX, 0];
    for (at, lit) in lits.iter().enumerate() {
        let ones = pack(values.iter().map(|value| bit(value, at)))[0];
        nodes[lit.node()] = [!ones, ones];
    }
    for (index, node) in aig.nodes().iter().enumerate() {
        if let Node::And(a, b) = *node {
            let (a, b) = (read(&nodes, a), read(&nodes, b));
            nodes[index] = [a[0] | b[0], a[1] & b[1]];
        }
    }
    nodes
}

fn absent_pairs(lits: &[Lit], values: &[Valuation]) -> Vec<[Lit; 2]> {
    let mut columns = Vec::new();
    for (at, lit) in lits.iter().enumerate() {
        let having = [true, false].map(|is_set| {
            (lit.negated_if(!is_set), pack(values.iter().map(|value| bit(value, at) == is_set)))
        });
        // A latch with just one value is among the constants.
        if having.iter().all(|(_, column)| column.iter().any(|&word| word != 0)) {
            columns.extend(having);
        }
    }
    let mut pairs = Vec::new();
    for (index, (one, first)) in columns.iter().enumerate() {
        let apart = columns[..index]
            .iter()
            .filter(|(_, second)| first.iter().zip(second).all(|(a, b)| a & b == 0));
        pairs.extend(apart.map(|(other, _)| [*one, *other]));
    }
    pairs
}

/// `latch` gives the variable of the latch with an index.
pub(super) fn narrow(
    aig: &Aig,
    signal: Lit,
    lemma: &Lemma,
    latch: &dyn Fn(usize) -> Lit,
) -> Narrowed {
    let Lemma::Values { latches, values, .. } = lemma else {
        return Narrowed { lemma: lemma.clone(), constants: Vec::new(), absent_pairs: Vec::new() };
    };
    let lits = Vec::from_iter(latches.iter().map(|&index| latch(index)));
    let mut remaining = Vec::new();
    let mut is_always = vec![[true, true]; aig.nodes().len()];
    for chunk in values.chunks(64) {
        let nodes = simulate(aig, &lits, chunk);
        let possible = !read(&nodes, signal)[0] & u64::MAX >> (64 - chunk.len());
        remaining.extend(
            (0..chunk.len())
                .filter(|lane| possible >> lane & 1 == 1)
                .map(|lane| chunk[lane].clone()),
        );
        for (always, certain) in is_always.iter_mut().zip(nodes) {
            *always = [0, 1].map(|value| always[value] && possible & !certain[value] == 0);
        }
    }
    let constant = |(node, &[zero, one]): (usize, &[bool; 2])| {
        (zero || one).then(|| Lit::of_node(node).negated_if(zero))
    };
    Narrowed {
        constants: if remaining.is_empty() {
            vec![Lit::FALSE]
        } else {
            is_always.iter().enumerate().filter_map(constant).collect()
        },
        absent_pairs: absent_pairs(&lits, &remaining),
        lemma: Lemma::Values { latches: latches.clone(), values: remaining, excluded: Lit::FALSE },
    }
}

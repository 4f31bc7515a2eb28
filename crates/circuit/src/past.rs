//! The latches with which invariants of the past remember, and the labels of steps that they read.

use std::collections::BTreeSet;

use vgoal_aig::{Circuit, Lit, Node};

use crate::builder::Builder;

impl Builder<'_> {
    /// Whether the label of steps with this index holds, given that the agents take turns.
    pub(crate) fn step_label(&mut self, label: usize) -> Lit {
        let program = self.program;
        let (_, position) = program.step_labels().nth(label).expect("it is the program's");
        let outcomes = self.turns[position].outcomes.iter();
        let fitting = outcomes.filter(|(effect, _)| {
            program.labels_of_action(position, effect.action).any(|other| other == label)
        });
        let taken: Vec<Lit> = fitting.map(|&(_, is_taken)| is_taken).collect();
        self.gates.any(taken)
    }
}

/// Adds each latch from `first` on to those views that have most of the latches that it reads.
pub(crate) fn add_to_views(circuit: &Circuit, first: usize, views: &mut [(Vec<usize>, Lit)]) {
    for (index, latch) in circuit.latches.iter().enumerate().skip(first) {
        let (mut pending, mut read) = (vec![latch.next], BTreeSet::new());
        while let Some(lit) = pending.pop() {
            if let (true, Node::And(a, b)) =
                (read.insert(lit.node()), circuit.aig.nodes()[lit.node()])
            {
                pending.extend([a, b]);
            }
        }
        let overlap = |latches: &[usize]| {
            latches
                .iter()
                .filter(|&&other| read.contains(&circuit.latches[other].lit.node()))
                .count()
        };
        let most = views.iter().map(|(latches, _)| overlap(latches)).max();
        for (latches, _) in views.iter_mut().filter(|(latches, _)| Some(overlap(latches)) == most) {
            latches.push(index);
        }
    }
}

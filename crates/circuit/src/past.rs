//! The latches with which invariants of the past remember, and the labels of steps that they read.

use std::collections::BTreeSet;

use vgoal_aig::{Circuit, Lit};

use crate::builder::Builder;

impl Builder<'_> {
    /// Whether the label of steps with this index holds.
    pub(crate) fn step_label(&mut self, label: usize, has_turns: Lit) -> Lit {
        let program = self.program;
        let (_, position) = program.step_labels().nth(label).expect("it is the program's");
        let fits = |action, takes_goals| {
            program.step_labels_where(position, action, takes_goals).any(|other| other == label)
        };
        let turn = &self.turns[position];
        let outcomes =
            turn.outcomes.iter().filter(|outcome| fits(Some(outcome.effect.action), false));
        let bases = turn.bases.iter().filter(|_| fits(None, true)).map(|&(_, is_taken)| is_taken);
        let taken: Vec<Lit> = outcomes.map(|outcome| outcome.is_taken).chain(bases).collect();
        let is_taken = self.gates.any(taken);
        self.gates.and(has_turns, is_taken)
    }
}

/// Adds each latch from `first` on to those views that have most of the latches that it reads.
pub(crate) fn add_to_views(circuit: &Circuit, first: usize, views: &mut [(Vec<usize>, Lit)]) {
    for (index, latch) in circuit.latches.iter().enumerate().skip(first) {
        let read = BTreeSet::from_iter(circuit.aig.nodes_behind([latch.next]));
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

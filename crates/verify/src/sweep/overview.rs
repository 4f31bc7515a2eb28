//! What a sweep says of all its points together. It must not be true of just one.

use std::collections::BTreeSet;

use vgoal_explorer::StateSpace;
use vgoal_semantics::Program;
use vgoal_syntax::{Diagnostic, Warning};

use super::axis::is_const;
use super::results::Sweep;

#[derive(Default)]
pub(super) struct Overview {
    has_seen_a_program: bool,
    /// The size of the graph that stands for all.
    most_transitions: Option<usize>,
    /// The indexes, in the coverage, of the rules that have fired.
    fired: BTreeSet<usize>,
}

impl Overview {
    /// That of one setting of the consts.
    pub(super) fn add_program(&mut self, sweep: &mut Sweep, program: &Program) {
        let is_first = !std::mem::replace(&mut self.has_seen_a_program, true);
        for property in program.own_properties() {
            let column = sweep.properties.iter_mut().find(|column| column.name == property.name);
            let Some(column) = column else { continue };
            if is_first {
                column.impossible_atoms = property.impossible_atoms.clone();
            } else if column.impossible_atoms != property.impossible_atoms {
                column.impossible_atoms.clear();
            }
        }
        if is_first {
            sweep.timing = program.timing();
            return;
        }
        let consts = Vec::from_iter(sweep.params.iter().filter(|name| is_const(program, name)));
        for entry in program.timing() {
            let mut all = sweep.timing.iter_mut();
            match all.find(|known| (known.hiccup, &known.agents) == (entry.hiccup, &entry.agents)) {
                None => sweep.timing.push(entry),
                Some(known) if known.probability != entry.probability => {
                    known.probability = None;
                    known.params.retain(|name| !consts.contains(&name));
                    known.params.extend(consts.iter().copied().cloned());
                }
                Some(_) => {}
            }
        }
    }

    /// The largest stands for all. `warnings` are those of its rules.
    pub(super) fn add_graph(
        &mut self,
        sweep: &mut Sweep,
        space: &StateSpace,
        warnings: Vec<Diagnostic>,
    ) {
        let (counts, observations) = (space.counts(), space.observations());
        let coverage = observations.coverage(space.program());
        self.fired.extend((0..coverage.len()).filter(|&index| coverage[index].1));
        let program = space.program();
        if Some(counts.transitions) > self.most_transitions {
            self.most_transitions = Some(counts.transitions);
            sweep.warnings = warnings;
            sweep.observations = observations.clone();
            sweep.coverage = coverage;
            if sweep.params.iter().any(|name| is_const(program, name)) {
                sweep.program = program.clone();
            }
        }
        sweep.explorations.push(counts);
    }

    pub(super) fn finish(self, sweep: &mut Sweep) {
        let is_whole = sweep.stopped.is_none();
        // There is one warning for each rule that did not fire in the largest graph, in order.
        let mut unfired = (0..sweep.coverage.len()).filter(|&index| !sweep.coverage[index].1);
        sweep.warnings.retain(|warning| {
            warning.warning != Some(Warning::NeverFired)
                || is_whole && unfired.next().is_some_and(|index| !self.fired.contains(&index))
        });
        sweep.coverage.retain(|_| is_whole);
        for (index, (_, fired)) in sweep.coverage.iter_mut().enumerate() {
            *fired = self.fired.contains(&index);
        }
    }
}

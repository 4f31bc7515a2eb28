//! The labels of a state, and the invariants over them.

use std::collections::BTreeMap;

use vgoal_aig::{Lit, Node};
use vgoal_semantics::labelling::{Input, Probe};
use vgoal_semantics::symbolic::Symbolic;
use vgoal_syntax::ast::Fault;

use crate::bits::{Bit, Bits, Set, Symbols};
use crate::builder::Builder;
use crate::cycle::Mode;
use crate::{Bounds, GroundError};

struct Labels<'a> {
    bits: &'a Bits,
    bounds: &'a Bounds,
    now: &'a Symbols,
    /// Like `now`, but also correct in the crash state.
    seen: Symbols,
    known: Vec<Set>,
    views: Vec<Option<Set>>,
}

/// The outputs that are about the present state.
pub(crate) struct Outputs {
    pub(crate) violations: Vec<(String, Lit)>,
    pub(crate) premises: Vec<Lit>,
    pub(crate) has_goals: Lit,
    pub(crate) labels: BTreeMap<String, Lit>,
    pub(crate) step_labels: BTreeMap<String, Lit>,
}

impl Builder<'_> {
    pub(crate) fn outputs(
        &mut self,
        bits: &Bits,
        now: &Symbols,
        bounds: &Bounds,
        has_turns: Lit,
    ) -> Result<Outputs, GroundError> {
        let program = self.program;
        let unless_crashed = |(&bit, &lit): (&Bit, &Lit)| match bit {
            Bit::Shared(_) | Bit::Belief(..) | Bit::Goal(..) if lit == Lit::TRUE => {
                (bit, !now.crashed)
            }
            _ => (bit, lit),
        };
        let seen =
            Symbols::new(&bits.iter().map(unless_crashed).collect(), program.agents(), &self.pace)?;
        let known = self.models(&seen, Lit::TRUE)?;
        let mut labels = Labels { bits, bounds, now, views: vec![None; known.len()], seen, known };

        let mut values: Vec<Lit> = Vec::new();
        let read = |values: &[Lit], lit: Lit| values[lit.node()].negated_if(lit.is_negated());
        let labelling = program.labelling();
        let first_memory = self.gates.circuit.latches.len();
        let memory = (0..labelling.memory().len())
            .map(|bit| self.gates.circuit.add_latch(format!("past:{bit}")));
        let memory: Vec<Lit> = memory.collect();
        for (index, &node) in labelling.aig().nodes().iter().enumerate() {
            self.pace.tick()?;
            values.push(match (node, labelling.input_at(Lit::of_node(index))) {
                (Node::And(a, b), _) => self.gates.and(read(&values, a), read(&values, b)),
                (_, Some(Input::System(label))) => self.system_label(&labels, label),
                (_, Some(Input::Deadlock)) => self.deadlock(&labels)?,
                (_, Some(Input::Agent(id, probe))) => self.probe(&mut labels, id, probe)?,
                (_, Some(Input::Memory(bit))) => memory[bit],
                (_, Some(Input::Step(label))) => self.step_label(label, has_turns),
                (_, None) => Lit::FALSE,
            });
        }
        for (latch, &next) in (first_memory..).zip(labelling.memory()) {
            self.gates.circuit.latches[latch].next =
                self.gates.and(read(&values, next), !now.starting);
        }
        let invariants = program.properties().filter_map(|property| {
            let holds =
                labelling.invariant(&property.name).or(labelling.past_invariant(&property.name));
            let holds = read(&values, holds?);
            Some((property.name.clone(), self.gates.and(!holds, !now.starting)))
        });
        let violations = invariants.collect();
        let premises = program.labelling().premises.iter();
        let premises = premises.map(|&(.., lit)| self.gates.and(read(&values, lit), !now.starting));
        let premises = premises.collect();
        let has_goals = self.gates.all([!now.idle, !now.crashed, !now.starting]);
        let mut named = BTreeMap::new();
        for (index, (name, _)) in program.labels().enumerate() {
            let lit = match labelling.outputs().get(name) {
                Some(&output) => read(&values, output),
                None => self.system_label(&labels, index),
            };
            named.insert(name.to_owned(), lit);
        }
        let mut step_labels = BTreeMap::new();
        for (index, (name, _)) in program.step_labels().enumerate() {
            step_labels.insert(name.to_owned(), self.step_label(index, has_turns));
        }
        Ok(Outputs { violations, premises, has_goals, labels: named, step_labels })
    }

    fn somebody_believes(&mut self, known: &[Set], fault: Fault) -> Lit {
        let each: Vec<Lit> = known
            .iter()
            .map(|local| self.believes_any(local, self.program.fault_atoms(fault)))
            .collect();
        self.gates.any(each)
    }

    fn system_label(&mut self, labels: &Labels<'_>, index: usize) -> Lit {
        let crashed = labels.now.crashed;
        let [error, halt, crash] = [Fault::Error, Fault::Halt, Fault::Crash]
            .map(|fault| self.somebody_believes(&labels.known, fault));
        match self.program.labels().nth(index).map(|(name, _)| name) {
            Some("crash") => crashed,
            Some("error") => self.gates.any([crashed, error, halt, crash]),
            Some("final") => {
                let is_at_rest = self.gates.all([
                    labels.now.idle,
                    !crash,
                    Lit::constant(!self.program.is_endless()),
                ]);
                self.gates.or(crashed, is_at_rest)
            }
            Some("halted") => self.gates.and(halt, !crashed),
            Some("safe") => {
                let mut each = Vec::new();
                for (agent, known) in self.program.agents().iter().zip(&labels.known) {
                    let atoms: Vec<Lit> = agent
                        .safety_atoms()
                        .iter()
                        .map(|&atom| self.believes(known, atom))
                        .collect();
                    let holds_all = self.gates.all(atoms);
                    let is_halted = self.believes_any(known, self.program.fault_atoms(Fault::Halt));
                    each.push(self.gates.or(holds_all, is_halted));
                }
                let all = self.gates.all(each);
                self.gates.or(crashed, all)
            }
            other => unreachable!("the system has no label {other:?}"),
        }
    }

    fn probe(
        &mut self,
        labels: &mut Labels<'_>,
        id: usize,
        probe: Probe,
    ) -> Result<Lit, GroundError> {
        let position = self.program.agents().partition_point(|agent| agent.id() < id);
        let (local, known) = (&labels.seen.agents[position], &labels.known[position]);
        Ok(match probe {
            Probe::Pursues(atom) => local.goals.get(atom),
            Probe::Sees(atom) if !Symbolic::is_wanted(atom) => self.believes(known, atom),
            Probe::Sees(atom) => match &labels.views[position] {
                Some(view) => view.get(atom),
                None => labels.views[position].insert(self.view(known, &local.goals)?.1).get(atom),
            },
        })
    }

    fn deadlock(&mut self, labels: &Labels<'_>) -> Result<Lit, GroundError> {
        let Labels { bits, bounds, now, .. } = *labels;
        let errors_before = self.errors.len();
        let known = self.models(now, Lit::TRUE)?;
        let still = self.all_turns(now, &known, bounds, Mode::Still)?;
        let believes_crash = self.somebody_believes(&known, Fault::Crash);
        let mut conditions = vec![!now.idle, !believes_crash, !still.has_enabled_action];
        conditions.extend(self.errors.drain(errors_before..).map(|error| !error));
        conditions.extend(still.overflows.iter().map(|&(_, overflows)| !overflows));
        let new = still.bits.iter().filter(|(bit, _)| !bits.contains_key(bit));
        conditions.extend(new.map(|(_, &after)| !after));
        for (bit, &before) in bits {
            self.pace.tick()?;
            let after = still.bits.get(bit).copied().unwrap_or_default();
            conditions.push(self.gates.mux(before, after, !after));
        }
        Ok(self.gates.all(conditions))
    }
}

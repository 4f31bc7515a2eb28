//! All labels of a program as one circuit, whose inputs are what agents see.
//!
//! A quantified formula about one state is a single label. Its instances share their gates, so it
//! costs about what its distinct atoms do. These items are public for the workspace's other crates,
//! and are no part of the stable interface.

pub(crate) mod grounding;
pub(crate) mod lookup;
mod normal_form;

use std::collections::BTreeMap;
use std::ops::Not;

use vgoal_syntax::formula::Formula;

use crate::hashing::Map;
use crate::properties::SYSTEM_LABELS;
use crate::{Agent, Atom, LimitError, Mind, Runner, State, Status};

/// A gate's output, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// The index of its gate.
    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether it is the negation of that.
    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// Its value in 64 states, given those of the gates.
    #[inline]
    fn read(self, values: &[u64]) -> u64 {
        values[self.gate()] ^ u64::from(self.0 % 2).wrapping_neg()
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What can be asked of one agent's mind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// The atom is in its view.
    Sees(Atom),
    /// The atom is among its goals.
    Pursues(Atom),
}

/// An input or a gate of the circuit.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    /// The label of the system with this index in [`Program::labels`](crate::Program::labels).
    System(usize),
    /// The label `deadlock`.
    Deadlock,
    /// About the agent with this id.
    Agent(usize, Probe),
    /// All of these.
    And(Box<[Wire]>),
}

/// The circuit, and the names of its outputs.
#[derive(Clone)]
pub struct Labelling {
    /// Each after those that it reads.
    gates: Vec<Gate>,
    wires: Map<Gate, Wire>,
    /// By agent id: each probe with its gate.
    probes: Map<usize, Vec<(Probe, u32)>>,
    system_gates: Vec<(usize, usize)>,
    deadlock_gate: Option<usize>,
    pub(crate) outputs: BTreeMap<String, Wire>,
    /// By the name of an invariant, what must hold in every state.
    pub(crate) invariants: BTreeMap<String, Wire>,
    /// Those of the invariants: each with the name, and its index in
    /// [`Property::premises`](crate::Property::premises).
    pub premises: Vec<(String, usize, Wire)>,
}

impl Default for Labelling {
    fn default() -> Self {
        Self {
            gates: vec![Gate::And(Box::default())],
            wires: Map::default(),
            probes: Map::default(),
            system_gates: Vec::new(),
            deadlock_gate: None,
            outputs: BTreeMap::new(),
            invariants: BTreeMap::new(),
            premises: Vec::new(),
        }
    }
}

impl Labelling {
    pub(crate) fn wire(&mut self, gate: Gate) -> Wire {
        *self.wires.entry(gate).or_insert_with_key(|gate| {
            let index = self.gates.len();
            match *gate {
                Gate::System(label) => self.system_gates.push((label, index)),
                Gate::Agent(id, probe) => {
                    self.probes.entry(id).or_default().push((probe, index as u32))
                }
                Gate::Deadlock => self.deadlock_gate = Some(index),
                Gate::And(_) => {}
            }
            self.gates.push(gate.clone());
            Wire(2 * index as u32)
        })
    }

    pub(crate) fn and(&mut self, mut inputs: Vec<Wire>) -> Wire {
        inputs.retain(|&input| input != Wire::TRUE);
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => Wire::TRUE,
            [Wire::FALSE, ..] => Wire::FALSE,
            [only] => only,
            _ => self.wire(Gate::And(inputs.into())),
        }
    }

    pub(crate) fn iff(&mut self, a: Wire, b: Wire) -> Wire {
        let implications = vec![!self.and(vec![a, !b]), !self.and(vec![!a, b])];
        self.and(implications)
    }

    /// Gives the label's name. One text may mean two things, since a quantifier that was taken from
    /// a larger formula skips the same agents as that does. The later then gets a number.
    pub(crate) fn add_output(&mut self, text: String, wire: Wire) -> String {
        let (mut name, mut count) = (text.clone(), 1);
        while *self.outputs.entry(name.clone()).or_insert(wire) != wire {
            count += 1;
            name = format!("{text} #{count}");
        }
        name
    }

    /// The gate behind a wire that is not negated.
    pub(crate) fn source(&self, wire: Wire) -> Option<&Gate> {
        (!wire.is_negated()).then(|| &self.gates[wire.gate()])
    }

    /// The gates, each after those that it reads.
    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    /// The labels, by name.
    pub fn outputs(&self) -> &BTreeMap<String, Wire> {
        &self.outputs
    }

    /// What the invariant with this name asks of every state.
    pub fn invariant(&self, name: &str) -> Option<Wire> {
        self.invariants.get(name).copied()
    }

    /// Whether some label depends on `deadlock`, which costs more than all others.
    pub fn reads_deadlock(&self) -> bool {
        self.deadlock_gate.is_some()
    }

    /// Adds a formula about one state, over the names of labels.
    pub fn add(&mut self, formula: &Formula) -> Option<Wire> {
        let mut operands: Vec<Wire> = formula
            .operands()
            .into_iter()
            .map(|operand| self.add(operand))
            .collect::<Option<_>>()?;
        Some(match formula {
            Formula::Constant(value) => Wire::constant(*value),
            Formula::Atom(name) => {
                match SYSTEM_LABELS.iter().position(|(known, _)| known == name) {
                    Some(label) => self.wire(Gate::System(label)),
                    None => *self.outputs.get(name)?,
                }
            }
            Formula::Not(_) => !operands[0],
            Formula::And(_) => self.and(operands),
            Formula::Or(_) => {
                operands.iter_mut().for_each(|operand| *operand = !*operand);
                !self.and(operands)
            }
            Formula::Implies(..) => !self.and(vec![operands[0], !operands[1]]),
            Formula::Iff(..) => self.iff(operands[0], operands[1]),
            _ => return None,
        })
    }

    /// The values of some wires in one state.
    pub fn values(
        &self,
        runner: &mut Runner<'_>,
        state: &State,
        wires: &[Wire],
    ) -> Result<Vec<bool>, LimitError> {
        let mut batch = self.batch();
        batch.set_status(0, runner.status(state)?);
        batch.set_deadlock(0, self.reads_deadlock() && runner.is_deadlock(state)?);
        for (agent, own) in
            runner.program.agents.iter().zip(&state.agents).filter(|(agent, _)| self.reads(agent))
        {
            batch.set_inputs(0, &self.true_inputs(runner, agent, &own.mind)?);
        }
        let mut words = Vec::new();
        batch.finish(wires, &mut words);
        Ok(words.iter().map(|word| word & 1 == 1).collect())
    }

    /// Whether some label depends on this agent's mind.
    pub fn reads(&self, agent: &Agent) -> bool {
        self.probes.contains_key(&agent.id)
    }

    /// The inputs that one mind of an agent makes true.
    pub fn true_inputs(
        &self,
        runner: &mut Runner<'_>,
        agent: &Agent,
        mind: &Mind,
    ) -> Result<Box<[u32]>, LimitError> {
        let probes = self.probes.get(&agent.id).map_or(&[][..], Vec::as_slice);
        let knowledge = &runner.program.compiled.book.knowledge;
        let asks_for_wanted =
            probes.iter().any(|(probe, _)| matches!(probe, Probe::Sees(atom) if atom.is_wanted()));
        let view = runner.view(mind, asks_for_wanted)?;
        let holding = probes.iter().filter(|(probe, _)| match *probe {
            Probe::Sees(atom) => knowledge.holds(view, atom),
            Probe::Pursues(atom) => mind.goals.binary_search(&atom).is_ok(),
        });
        Ok(holding.map(|&(_, gate)| gate).collect())
    }

    /// Scratch space for labelling up to 64 states at once.
    pub fn batch(&self) -> Batch<'_> {
        Batch { labelling: self, values: vec![0; self.gates.len()] }
    }
}

/// Up to 64 states, each in one *lane*.
pub struct Batch<'l> {
    labelling: &'l Labelling,
    values: Vec<u64>,
}

impl Batch<'_> {
    /// Enters what [`Labelling::true_inputs`] gave for one agent of a state.
    #[inline]
    pub fn set_inputs(&mut self, lane: usize, inputs: &[u32]) {
        inputs.iter().for_each(|&gate| self.values[gate as usize] |= 1 << lane);
    }

    /// Enters the status of a state.
    #[inline]
    pub fn set_status(&mut self, lane: usize, status: Status) {
        for &(label, gate) in &self.labelling.system_gates {
            self.values[gate] |= u64::from(SYSTEM_LABELS[label].1(status)) << lane;
        }
    }

    /// Enters whether a state is a deadlock.
    #[inline]
    pub fn set_deadlock(&mut self, lane: usize, holds: bool) {
        if let Some(gate) = self.labelling.deadlock_gate {
            self.values[gate] |= u64::from(holds) << lane;
        }
    }

    /// Appends a word for each of the wires, and empties the batch.
    pub fn finish(&mut self, wires: &[Wire], words: &mut Vec<u64>) {
        for (index, gate) in self.labelling.gates.iter().enumerate() {
            if let Gate::And(inputs) = gate {
                self.values[index] =
                    inputs.iter().fold(u64::MAX, |all, input| all & input.read(&self.values));
            }
        }
        words.extend(wires.iter().map(|output| output.read(&self.values)));
        self.values.fill(0);
    }
}

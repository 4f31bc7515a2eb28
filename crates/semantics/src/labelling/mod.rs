//! All labels of a program as one circuit, whose inputs are what agents see.
//!
//! A quantified formula about one state is a single label. Its instances share their gates, so it
//! costs about what its distinct atoms do. These items are public for the explorer and the prover,
//! and are no part of the stable interface.

pub(crate) mod grounding;
mod normal_form;

use std::collections::BTreeMap;
use std::ops::Not;

use crate::hashing::Map;
use crate::properties::SYSTEM_LABELS;
use crate::{Agent, Atom, LimitError, Mind, Runner, Status};

/// A gate's output, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Wire(u32);

impl Wire {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    fn gate(self) -> usize {
        self.0 as usize / 2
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
pub(crate) enum Probe {
    /// The atom is in its view.
    Sees(Atom),
    /// The atom is among its goals.
    Pursues(Atom),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    /// The label of the system with this index.
    System(usize),
    /// About the agent with this id.
    Agent(usize, Probe),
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
    pub(crate) outputs: BTreeMap<String, Wire>,
}

impl Default for Labelling {
    fn default() -> Self {
        Self {
            gates: vec![Gate::And(Box::default())],
            wires: Map::default(),
            probes: Map::default(),
            system_gates: Vec::new(),
            outputs: BTreeMap::new(),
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

    /// The gate behind a wire that is not negated.
    pub(crate) fn source(&self, wire: Wire) -> Option<&Gate> {
        wire.0.is_multiple_of(2).then(|| &self.gates[wire.gate()])
    }

    /// The names of the labels, in the order of [`Batch::finish`].
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.outputs.keys().map(String::as_str)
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

    /// Appends a word for each label, and empties the batch.
    pub fn finish(&mut self, words: &mut Vec<u64>) {
        for (index, gate) in self.labelling.gates.iter().enumerate() {
            if let Gate::And(inputs) = gate {
                self.values[index] =
                    inputs.iter().fold(u64::MAX, |all, input| all & input.read(&self.values));
            }
        }
        words.extend(self.labelling.outputs.values().map(|output| output.read(&self.values)));
        self.values.fill(0);
    }
}

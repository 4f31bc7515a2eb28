//! All labels of a program as one circuit, whose inputs are what agents see.
//!
//! A quantified formula about one state is a single label. Its instances share their gates, so it
//! costs about what its distinct atoms do. These items are public for the workspace's other crates,
//! and are no part of the stable interface.

mod counts;
pub(crate) mod grounding;
pub(crate) mod lookup;
mod normal_form;
mod past;

use std::collections::BTreeMap;

pub use vgoal_aig::{Aig, Lit, Node};
use vgoal_syntax::formula::Formula;

use crate::hashing::Map;
use crate::index::Predicate;
use crate::status::SYSTEM_LABELS;
use crate::{Agent, Atom, Status};

/// What can be asked of one agent's mind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// The atom is in its view.
    Sees(Atom),
    /// The atom is among its goals.
    Pursues(Atom),
}

/// What can be asked of one agent's turn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum StepProbe {
    /// It takes an outcome of this ground action.
    Does(Atom),
    /// It takes an outcome of one of these actions, with any arguments.
    DoesAny(Vec<Predicate>),
    /// It takes up a goal base.
    TakesGoals,
}

/// An input of the circuit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input {
    /// The label of the system with this index in [`Program::labels`](crate::Program::labels).
    System(usize),
    /// The label `deadlock`.
    Deadlock,
    /// About the agent with this id.
    Agent(usize, Probe),
    /// The label with this index in [`Program::step_labels`](crate::Program::step_labels), of the
    /// step that leaves the state. Only invariants of the past depend on it, or on the next.
    Step(usize),
    /// The bit with this index in [`Labelling::memory`].
    Memory(usize),
}

/// The circuit. A label is one of its literals, and gets a name only for graphs and people.
#[derive(Clone, Default)]
pub struct Labelling {
    aig: Aig,
    lits: Map<Input, Lit>,
    inputs: Map<Lit, Input>,
    /// By agent id: each probe with its node.
    pub(crate) probes: Map<usize, Vec<(Probe, u32)>>,
    /// Each with the index of its label.
    system_nodes: Vec<(usize, usize)>,
    deadlock_node: Option<usize>,
    outputs: BTreeMap<String, Lit>,
    /// The first name of each output.
    names: Map<Lit, String>,
    /// The labels of steps, by name, each with the id of its agent. They are no part of the circuit.
    pub(crate) steps: BTreeMap<String, (usize, StepProbe)>,
    /// By the name of an invariant, what must hold in every state.
    pub(crate) invariants: BTreeMap<String, Lit>,
    pub(crate) past_invariants: BTreeMap<String, Lit>,
    memory: Vec<Lit>,
    memory_indices: Map<past::Memory, usize>,
    /// The premises of the invariants, each with the invariant's name and its index in
    /// [`Property::premises`](crate::Property::premises).
    pub premises: Vec<(String, usize, Lit)>,
}

impl Labelling {
    pub(crate) fn input(&mut self, input: Input) -> Lit {
        *self.lits.entry(input).or_insert_with(|| {
            let lit = self.aig.variable();
            match input {
                Input::System(label) => self.system_nodes.push((label, lit.node())),
                Input::Step(_) | Input::Memory(_) => {}
                Input::Deadlock => self.deadlock_node = Some(lit.node()),
                Input::Agent(id, probe) => {
                    self.probes.entry(id).or_default().push((probe, lit.node() as u32));
                }
            }
            self.inputs.insert(lit, input);
            lit
        })
    }

    pub(crate) fn and(&mut self, operands: &[Lit]) -> Lit {
        match operands.contains(&Lit::FALSE) {
            true => Lit::FALSE,
            false => self.aig.all(operands),
        }
    }

    pub(crate) fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        self.aig.mux(a, b, !b)
    }

    /// Makes a literal an output, and gives the name that graphs have for it. One text may mean two
    /// things, since a quantifier that was taken from a larger formula skips the same agents as
    /// that does. The later then gets a number.
    pub(crate) fn name(&mut self, lit: Lit, text: String) -> String {
        let (mut name, mut count) = (text.clone(), 1);
        while *self.outputs.entry(name.clone()).or_insert(lit) != lit {
            count += 1;
            name = format!("{text} #{count}");
        }
        self.names.entry(lit).or_insert_with(|| name.clone());
        name
    }

    /// The input that a literal is, unless it is a gate or negated.
    pub fn input_at(&self, lit: Lit) -> Option<Input> {
        self.inputs.get(&lit).copied()
    }

    /// The node of an input, if some label depends on that.
    pub(crate) fn node_of(&self, input: Input) -> Option<u32> {
        Some(self.lits.get(&input)?.node() as u32)
    }

    /// The gates.
    pub fn aig(&self) -> &Aig {
        &self.aig
    }

    /// The labels, by name.
    pub fn outputs(&self) -> &BTreeMap<String, Lit> {
        &self.outputs
    }

    /// What the invariant with this name asks of every state.
    pub fn invariant(&self, name: &str) -> Option<Lit> {
        self.invariants.get(name).copied()
    }

    /// Whether some label depends on `deadlock`, which costs more than all others.
    pub fn reads_deadlock(&self) -> bool {
        self.deadlock_node.is_some()
    }

    /// Adds a formula about one state, over the names of labels.
    pub fn add(&mut self, formula: &Formula) -> Option<Lit> {
        let operands: Vec<Lit> = formula
            .operands()
            .into_iter()
            .map(|operand| self.add(operand))
            .collect::<Option<_>>()?;
        self.connect(formula, &operands)
    }

    /// Adds the outermost operator of a formula, if that is about one state.
    fn connect(&mut self, formula: &Formula, operands: &[Lit]) -> Option<Lit> {
        Some(match formula {
            Formula::Constant(value) => Lit::constant(*value),
            Formula::Atom(name) => {
                match SYSTEM_LABELS.iter().position(|(known, _)| known == name) {
                    Some(label) => self.input(Input::System(label)),
                    None => *self.outputs.get(name)?,
                }
            }
            Formula::Not(_) => !operands[0],
            Formula::And(_) => self.and(operands),
            Formula::Or(_) => self.aig.any(operands),
            Formula::Implies(..) => self.aig.or(!operands[0], operands[1]),
            Formula::Iff(..) => self.iff(operands[0], operands[1]),
            _ => return None,
        })
    }

    /// Whether some label depends on this agent's mind.
    pub fn reads(&self, agent: &Agent) -> bool {
        self.probes.contains_key(&agent.id)
    }

    /// Scratch space for labelling up to 64 states at once.
    pub fn batch(&self) -> Batch<'_> {
        Batch { labelling: self, values: vec![0; self.aig.nodes().len()] }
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
        inputs.iter().for_each(|&node| self.values[node as usize] |= 1 << lane);
    }

    /// Enters the status of a state.
    #[inline]
    pub fn set_status(&mut self, lane: usize, status: Status) {
        for &(label, node) in &self.labelling.system_nodes {
            self.values[node] |= u64::from(SYSTEM_LABELS[label].1(status)) << lane;
        }
    }

    /// Enters whether a state is a deadlock.
    #[inline]
    pub fn set_deadlock(&mut self, lane: usize, holds: bool) {
        if let Some(node) = self.labelling.deadlock_node {
            self.values[node] |= u64::from(holds) << lane;
        }
    }

    /// Appends a word for each of the lits, and empties the batch.
    pub fn finish(&mut self, lits: &[Lit], words: &mut Vec<u64>) {
        for (index, node) in self.labelling.aig.nodes().iter().enumerate() {
            if let Node::And(a, b) = node {
                self.values[index] = a.read(&self.values) & b.read(&self.values);
            }
        }
        words.extend(lits.iter().map(|output| output.read(&self.values)));
        self.values.fill(0);
    }
}

//! What the diagrams are given, and what they give back.

use std::collections::BTreeMap;

use fasthash::FxHashMap;
use vgoal_aig::{Circuit, Fairness, Lit, Simulator};
use vgoal_bdd::Halt;

use crate::Run;
use crate::problem::{lane_of, spread};

/// A circuit, with all that formulas need to know of it.
#[derive(Clone)]
#[non_exhaustive]
pub struct System<'a> {
    /// The circuit.
    pub circuit: &'a Circuit,
    /// Outputs after which the circuit means nothing. There is a model only if none can be 1.
    pub escapes: Vec<Lit>,
    /// The outputs that the atoms of formulas stand for. They must not depend on the inputs.
    pub labels: BTreeMap<String, Lit>,
    /// The same for atoms about a step, which may.
    pub step_labels: BTreeMap<String, Lit>,
    /// What the runs that LTL is about must do.
    pub fairness: &'a [Fairness],
    /// Whether probabilities depend on the [free inputs](vgoal_aig::Input::is_free). If not, all
    /// inputs are up to chance.
    pub has_choices: bool,
    /// Whether formulas are about the states after the first step, and not about that before it.
    pub skips_first_state: bool,
    /// The inputs of some steps. The model is of what can follow them.
    pub lead_in: &'a [Vec<bool>],
    /// The most memory for the diagrams.
    pub max_bytes: usize,
    /// Is asked often, and ends the work by saying yes.
    pub is_stopped: &'a (dyn Fn() -> bool + Sync),
}

/// Diagrams that need more than this are beyond hope anyway.
pub(crate) const MAX_BYTES: usize = 1_400 << 20;

impl<'a> System<'a> {
    /// One without escapes, labels or fairness.
    pub fn new(circuit: &'a Circuit) -> Self {
        Self {
            circuit,
            escapes: Vec::new(),
            labels: BTreeMap::new(),
            step_labels: BTreeMap::new(),
            fairness: &[],
            has_choices: false,
            skips_first_state: false,
            lead_in: &[],
            max_bytes: MAX_BYTES,
            is_stopped: &|| false,
        }
    }
}

/// Why the diagrams have no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setback {
    /// The work was stopped.
    Stopped,
    /// They need more memory than they may take.
    TooLarge,
    /// The escape with this index can be 1. If a run to it was quickly found, this is one.
    Escape(usize, Option<Run>),
    /// The formula has an unknown atom, a number other than a probability of 0 or 1, or too large
    /// an automaton.
    Unsupported,
}

impl From<Halt> for Setback {
    fn from(halt: Halt) -> Self {
        if halt == Halt::Stopped { Self::Stopped } else { Self::TooLarge }
    }
}

/// A run from the circuit's initial state. It has one more state than it has steps.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// For each step, the value of each input.
    pub inputs: Vec<Vec<bool>>,
    /// If the last step leads back to an earlier state, the index of that.
    pub loop_start: Option<usize>,
}

impl Witness {
    /// The run with these inputs.
    pub fn new(inputs: Vec<Vec<bool>>) -> Self {
        Self { inputs, loop_start: None }
    }

    /// Goes on with all inputs at 0, if that comes to a loop within so many steps.
    pub fn go_on_calmly(&mut self, circuit: &Circuit, most_steps: usize) {
        let mut simulator = Simulator::new(circuit, &[]);
        self.inputs.iter().for_each(|inputs| _ = simulator.step(&spread(inputs)));
        let (calm, mut seen) = (vec![false; circuit.inputs.len()], FxHashMap::default());
        for steps in 0..=most_steps {
            if let Some(first) = seen.insert(lane_of(simulator.latches(), 0), steps) {
                self.loop_start = Some(self.inputs.len() + first);
                self.inputs.extend(vec![calm; steps]);
                return;
            }
            simulator.step(&spread(&calm));
        }
    }
}

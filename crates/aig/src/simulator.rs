//! Runs of a circuit.

use crate::{Circuit, Cone, Lit};

/// Makes 64 runs of a circuit at once, one in each bit of a word.
#[derive(Clone)]
pub struct Simulator {
    cone: Cone,
    inputs: usize,
    latches: usize,
    values: Vec<u64>,
    results: Vec<u64>,
}

impl Simulator {
    /// It is in the initial state, and will watch `outputs`.
    pub fn new(circuit: &Circuit, outputs: &[Lit]) -> Self {
        let cone = circuit.step_cone(&circuit.aig, outputs);
        let (inputs, latches) = (circuit.inputs.len(), circuit.latches.len());
        Self { values: vec![0; cone.node_count()], results: Vec::new(), cone, inputs, latches }
    }

    /// What one step costs.
    pub fn node_count(&self) -> usize {
        self.values.len()
    }

    /// Goes back to the initial state.
    pub fn reset(&mut self) {
        self.values[1 + self.inputs..][..self.latches].fill(0);
    }

    /// Goes to other states.
    pub fn set_latches(&mut self, latches: &[u64]) {
        self.values[1 + self.inputs..][..self.latches].copy_from_slice(latches);
    }

    /// The present state.
    pub fn latches(&self) -> &[u64] {
        &self.values[1 + self.inputs..][..self.latches]
    }

    /// Takes a step, and gives the outputs as they were in the state that it leaves.
    pub fn step(&mut self, inputs: &[u64]) -> &[u64] {
        self.values[1..=self.inputs].copy_from_slice(inputs);
        self.cone.run(&mut self.values);
        self.results.clear();
        self.results.extend(self.cone.roots.iter().map(|root| root.read(&self.values)));
        let (next, outputs) = self.results.split_at(self.latches);
        self.values[1 + self.inputs..][..self.latches].copy_from_slice(next);
        outputs
    }
}

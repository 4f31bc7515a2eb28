//! Bounded model checking: asks for a run to a bad state of each length in turn.

use std::time::Instant;

use vgoal_aig::{Aig, Cone, Lit};

use crate::board::Board;
use crate::sat::{Interrupted, Sat};

/// With the solver, this many take about half a gigabyte.
const MAX_NODES: usize = 2_000_000;

pub(crate) struct Bmc<'a> {
    board: &'a Board<'a>,
    step: Cone,
    unrolled: Aig,
    sat: Sat<'a>,
    inputs: Vec<Vec<Lit>>,
    /// After the last step.
    latches: Vec<Lit>,
    /// Those of the last step, until they are ruled out.
    outputs: Option<Vec<Lit>>,
}

impl<'a> Bmc<'a> {
    pub(crate) fn new(board: &'a Board<'a>, is_over: &'a (dyn Fn() -> bool + Sync)) -> Self {
        let circuit = board.problem.circuit;
        Self {
            board,
            step: circuit.step_cone(&circuit.aig, &board.problem.outputs()),
            unrolled: Aig::default(),
            sat: Sat::new(is_over),
            inputs: Vec::new(),
            latches: vec![Lit::FALSE; circuit.latches.len()],
            outputs: None,
        }
    }

    fn can_go_on(&self) -> bool {
        self.outputs.is_some() || self.unrolled.nodes().len() + self.inputs.len() < MAX_NODES
    }

    fn unroll(&mut self) {
        let inputs = Vec::from_iter(
            self.board.problem.circuit.inputs.iter().map(|_| self.unrolled.variable()),
        );
        let mut roots =
            self.step.copy_into(&mut self.unrolled, &[&inputs[..], &self.latches].concat());
        self.outputs = Some(roots.split_off(self.latches.len()));
        self.latches = roots;
        self.inputs.push(inputs);
    }

    pub(crate) fn advance(&mut self, deadline: Instant) -> Result<(), Interrupted> {
        self.sat.set_deadline(deadline);
        while self.can_go_on() {
            let Some(outputs) = &self.outputs else {
                self.unroll();
                continue;
            };
            let some = self
                .unrolled
                .any(&Vec::from_iter(self.board.sought().into_iter().map(|index| outputs[index])));
            if self.sat.allows(&self.unrolled, some)? {
                let values =
                    |inputs: &Vec<Lit>| inputs.iter().map(|&input| self.sat.value(input)).collect();
                self.board.report_run(&Vec::from_iter(self.inputs.iter().map(values)));
            } else {
                self.sat.assert(&self.unrolled, !some);
                self.outputs = None;
                self.board.report_depth(self.inputs.len());
            }
        }
        Ok(())
    }
}

//! Bounded model checking: asks for a run to a bad state of each length in turn.

use std::time::Duration;

use vgoal_aig::{Aig, Lit};
use vgoal_budget::scheduler::{Method, Seat};

use crate::board::Board;
use crate::random::HEAD_START;
use crate::sat::{Interrupted, Sat};

/// With the solver, this many take about half a gigabyte.
const MAX_NODES: usize = 2_000_000;

pub(crate) struct Bmc;

impl Method<Board<'_>> for Bmc {
    type Output = ();

    fn name(&self) -> &'static str {
        "bounded model checking"
    }

    fn weight(&self) -> u32 {
        3
    }

    fn delay(&self) -> Duration {
        HEAD_START
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        _ = search(board, seat);
    }
}

fn search(board: &Board<'_>, seat: &Seat<'_>) -> Result<(), Interrupted> {
    let circuit = board.problem.circuit;
    let step = circuit.step_cone(&circuit.aig, &board.problem.outputs());
    let is_over = || board.is_over(seat);
    let mut sat = Sat::new(&is_over);
    let mut unrolled = Aig::default();
    let mut inputs_by_step = Vec::new();
    let mut latches = vec![Lit::FALSE; circuit.latches.len()];
    while unrolled.nodes().len() + inputs_by_step.len() < MAX_NODES {
        let inputs = Vec::from_iter(circuit.inputs.iter().map(|_| unrolled.variable()));
        latches = step.copy_into(&mut unrolled, &[&inputs[..], &latches].concat());
        let outputs = latches.split_off(circuit.latches.len());
        inputs_by_step.push(inputs);
        loop {
            let sought = Vec::from_iter(board.sought().into_iter().map(|index| outputs[index]));
            let target = unrolled.any(&sought);
            if !sat.allows(&unrolled, target)? {
                sat.assert(&unrolled, !target);
                break;
            }
            let values = |inputs: &Vec<Lit>| inputs.iter().map(|&input| sat.value(input)).collect();
            board.report_run(seat, &Vec::from_iter(inputs_by_step.iter().map(values)));
        }
        board.report_depth(seat, inputs_by_step.len());
    }
    Ok(())
}

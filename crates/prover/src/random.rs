//! Random runs, 64 at a time.

use std::time::Duration;

use vgoal_aig::Simulator;
use vgoal_budget::scheduler::{Method, Seat};

use crate::board::Board;
use crate::dice::Round;

/// Most escapes show at once in random runs, and would waste what other methods have begun.
pub(crate) const HEAD_START: Duration = Duration::from_millis(10);
/// Small views and the first random runs settle much, and should not have to share the cores.
pub(crate) const LONG_HEAD_START: Duration = Duration::from_millis(150);

/// The first rounds find most faults, so they get much of the time.
const FIRST_ROUNDS: u64 = 7;

#[derive(PartialEq)]
pub(crate) enum RandomRuns {
    First,
    Later,
}

impl Method<Board<'_>> for RandomRuns {
    type Output = ();

    fn name(&self) -> &'static str {
        "random runs"
    }

    fn weight(&self) -> u32 {
        if *self == Self::First { 40 } else { 8 }
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        let circuit = board.problem.circuit;
        let mut simulator = Simulator::new(circuit, &board.problem.outputs());
        let mut sought = board.sought();
        for number in
            if *self == Self::First { 1..FIRST_ROUNDS + 1 } else { FIRST_ROUNDS + 1..u64::MAX }
        {
            let mut round = Round::new(&circuit.inputs, number);
            simulator.reset();
            while let Some(inputs) = round.step() {
                if board.is_over(seat) {
                    return;
                }
                let outputs = simulator.step(inputs);
                let mut hits = sought.iter().map(|&index| outputs[index]);
                if let Some(lanes) = hits.find(|&lanes| lanes != 0) {
                    board.report_run(seat, &round.run(lanes.trailing_zeros()));
                    sought = board.sought();
                }
            }
        }
    }
}

//! Random runs, 64 at a time.

use std::time::Instant;

use vgoal_aig::Simulator;

use crate::board::Board;
use crate::dice::Round;

pub(crate) struct RandomRuns<'a> {
    board: &'a Board<'a>,
    simulator: Simulator,
    round: Round<'a>,
    rounds: u64,
}

impl<'a> RandomRuns<'a> {
    pub(crate) fn new(board: &'a Board<'a>) -> Self {
        let circuit = board.problem.circuit;
        Self {
            board,
            simulator: Simulator::new(circuit, &board.problem.outputs()),
            round: Round::new(&circuit.inputs, 1),
            rounds: 1,
        }
    }

    pub(crate) fn advance(&mut self, deadline: Instant) {
        let mut sought = self.board.sought();
        while Instant::now() < deadline && !self.board.is_over() {
            let Some(inputs) = self.round.step() else {
                self.rounds += 1;
                self.round = Round::new(&self.board.problem.circuit.inputs, self.rounds);
                self.simulator.reset();
                continue;
            };
            let outputs = self.simulator.step(inputs);
            if let Some(lanes) =
                sought.iter().map(|&index| outputs[index]).find(|&lanes| lanes != 0)
            {
                self.board.report_run(&self.round.run(lanes.trailing_zeros()));
                sought = self.board.sought();
            }
        }
    }
}

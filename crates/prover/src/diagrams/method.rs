//! Decision diagrams as a method for invariants. The reachable states are an inductive invariant,
//! and go to the check like any other.

use std::time::Duration;

use tracing::info;
use vgoal_budget::scheduler::{Method, Seat};

use super::{Setback, System, with_model};
use crate::board::Board;
use crate::random::LONG_HEAD_START;

pub(crate) struct Diagrams;

impl Method<Board<'_>> for Diagrams {
    type Output = ();

    fn name(&self) -> &'static str {
        "diagrams"
    }

    fn weight(&self) -> u32 {
        12
    }

    fn delay(&self) -> Duration {
        LONG_HEAD_START
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        let problem = board.problem;
        let is_over = || board.is_over(seat);
        let mut system = System::new(problem.circuit);
        system.escapes = problem.escapes.clone();
        system.max_bytes = system.max_bytes.min(problem.max_bytes);
        system.is_stopped = &is_over;
        let lemmas = with_model(&system, |model| {
            for index in board.open() {
                let breaking = model.output(problem.bads[index])?.and(&model.reachable)?;
                if !breaking.is_false() {
                    board.report_run(seat, &model.run_through(&breaking)?.inputs);
                }
            }
            Ok(model.encoding.lemmas(&model.reachable, &is_over)?)
        });
        match lemmas {
            Ok(lemmas) if !is_over() => {
                // They are right, so all that is left is the time for the check.
                seat.set_weight(3 * self.weight());
                board.report_lemmas(seat, lemmas);
            }
            Err(Setback::Escape(_, Some(run))) => board.report_run(seat, &run.inputs),
            Err(Setback::Escape(index, None)) => board.report_doubt(seat, index),
            Err(Setback::TooLarge) => info!("diagrams: given up, as they grow too large"),
            Ok(_) | Err(_) => {}
        }
    }
}

//! Runs the methods side by side.

use vgoal_aig::Lit;
use vgoal_budget::Budget;
use vgoal_budget::scheduler::{self, Method, Seat, Sequence};

use crate::bmc::Bmc;
use crate::board::Board;
use crate::diagrams::Diagrams;
use crate::ic3::Ic3;
use crate::learning::Learning;
use crate::random::RandomRuns;
use crate::shrink::shrink;
use crate::views::Views;
use crate::{Findings, Problem, Verdict};

/// For outputs that are 0 by construction.
struct NoLemmas;

impl Method<Board<'_>> for NoLemmas {
    type Output = ();

    fn name(&self) -> &'static str {
        "the circuit"
    }

    fn weight(&self) -> u32 {
        40
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        board.report_lemmas(seat, Vec::new());
    }
}

/// Works until each bad has a verdict, an escape is found, or the problem says to stop. The
/// verdicts do not depend on the threads, but the runs and the invariant may.
pub fn prove(problem: &Problem<'_>) -> Findings {
    scheduler::run(&Budget::default(), |seat| prove_with_seat(problem, seat)).0
}

/// As [`prove`], but shares the cores with the seat's team, and ends when the seat is stopped.
#[doc(hidden)]
pub fn prove_with_seat(problem: &Problem<'_>, seat: &Seat<'_>) -> Findings {
    // A new method goes here. IC3 starts from the lemmas that the methods before it have found.
    let all: [Sequence<'_, Board<'_>, ()>; _] = [
        &[&RandomRuns::First, &RandomRuns::Later],
        &[&Bmc],
        &[&Diagrams],
        &[&Learning],
        &[&Views::Quick, &Views::Remaining, &Ic3],
    ];
    let chosen = all.map(|sequence| {
        let mut sequence = sequence.to_vec();
        sequence.retain(|method| {
            problem.methods.is_empty() || problem.methods.contains(&method.name())
        });
        sequence
    });
    let methods = chosen.each_ref().map(Vec::as_slice);
    let board = Board::new(problem);
    if problem.bads.contains(&Lit::FALSE)
        && problem.escapes.iter().all(|&escape| escape == Lit::FALSE)
    {
        seat.side_by_side(&board, &[&[&NoLemmas]]);
    }
    if !board.open().is_empty() {
        seat.side_by_side(&board, &methods);
    }
    let mut findings = board.into_findings();
    let is_stopped = || seat.is_stopped() || (problem.is_stopped)();
    let verdicts = &mut findings.verdicts;
    let run_count = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Fails(_))).count();
    for (verdict, &bad) in verdicts.iter_mut().zip(&problem.bads) {
        if let Verdict::Fails(run) = verdict {
            tracing::debug!("shortening a run of {} steps", run.inputs.len());
            shrink(problem, bad, run, run_count, &is_stopped);
        }
    }
    findings
}

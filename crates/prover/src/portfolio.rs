//! Runs the methods side by side.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::bmc::Bmc;
use crate::board::Board;
use crate::ic3::{Ending, Ic3, Question};
use crate::random::RandomRuns;
use crate::sat::Interrupted;
use crate::{Findings, Invariant, Problem, Verdict, shrink, views};

const SLICE: Duration = Duration::from_millis(50);
/// While the views are at work, each search for runs rests this many times as long as it works.
const REST: u32 = 8;

/// Ends all methods if one panics, so that the panic comes out.
struct EndOnPanic<'a>(&'a Board<'a>);

impl Drop for EndOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.end();
        }
    }
}

/// Works until each bad has a verdict, an escape is found, or the problem says to stop. The
/// verdicts do not depend on the threads, but the runs and the invariant may.
pub fn prove(problem: &Problem<'_>) -> Findings {
    let board = Board::new(problem);
    let is_over = || board.is_over();
    let views_are_done = AtomicBool::new(false);
    let hunt = |advance: &mut dyn FnMut(Instant) -> bool| {
        let _guard = EndOnPanic(&board);
        let mut started = Instant::now();
        while !is_over() && advance(started + SLICE) {
            let rested = Instant::now() + started.elapsed() * REST;
            while Instant::now() < rested && !is_over() && !views_are_done.load(Ordering::Relaxed) {
                thread::sleep(SLICE / 10);
            }
            started = Instant::now();
        }
    };
    let mut random = RandomRuns::new(&board);
    // Most escapes show at once, and would waste what the other methods have begun.
    random.advance(Instant::now() + SLICE / 5);
    thread::scope(|scope| {
        scope.spawn(|| {
            hunt(&mut |deadline| {
                random.advance(deadline);
                true
            });
        });
        scope.spawn(|| {
            let mut bmc = Bmc::new(&board, &is_over);
            hunt(&mut |deadline| bmc.advance(deadline).is_err());
        });
        let _guard = EndOnPanic(&board);
        let Ok(invariant) = views::search(&board) else { return };
        board.report_invariant(&invariant);
        views_are_done.store(true, Ordering::Relaxed);
        _ = strengthen(&board, invariant);
    });
    let mut findings = board.into_findings();
    let runs = findings.verdicts.iter().filter(|own| matches!(own, Verdict::Fails(_))).count();
    for (verdict, &bad) in findings.verdicts.iter_mut().zip(&problem.bads) {
        if let Verdict::Fails(run) = verdict {
            shrink::shrink(problem, bad, run, runs);
        }
    }
    findings
}

/// Gives each open bad an IC3 of its own, in turns, so that a hard one does not hold up the rest.
fn strengthen(board: &Board<'_>, mut invariant: Invariant) -> Result<(), Interrupted> {
    let Problem { circuit, bads, escapes, .. } = board.problem;
    let is_over = || board.is_over();
    if is_over() {
        return Ok(());
    }
    let mut aig = circuit.aig.clone();
    let gates = invariant.gates(&mut aig, circuit);
    let (all_known, escapes) = (aig.all(&gates), aig.any(escapes));
    let targets = Vec::from_iter(bads.iter().map(|&bad| aig.or(bad, escapes)));
    let mut searches = Vec::from_iter(bads.iter().map(|_| None));
    while !is_over() {
        let open = board.open();
        for (index, search) in searches.iter_mut().enumerate() {
            if !open.contains(&index) {
                *search = None;
                continue;
            }
            let question = Question {
                circuit,
                aig: &aig,
                known: all_known,
                target: targets[index],
                is_over: &is_over,
            };
            match search
                .get_or_insert_with(|| Ic3::new(question))
                .advance(Instant::now() + SLICE)?
            {
                None => {}
                Some(Ending::Refuted(inputs)) => board.report_run(&inputs),
                Some(Ending::Proved(lemmas)) => {
                    invariant.lemmas.extend(lemmas);
                    board.report_invariant(&invariant);
                }
            }
        }
    }
    Ok(())
}

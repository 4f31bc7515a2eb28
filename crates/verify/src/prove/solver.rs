//! Makes a program's circuit, and puts questions about it to the prover.

use tracing::info;
use vgoal_aig::Lit;
use vgoal_budget::scheduler::Seat;
use vgoal_circuit::{Bounds, GroundError, Grounded};
use vgoal_prover::{Findings, Problem, Progress, Run, View};
use vgoal_semantics::{Program, Runner};

use super::task::Task;

/// So often the bounds are widened for a run that only the views' abstraction may have.
pub(super) const MOST_DOUBTS: usize = 5;

/// The indexes of the [`escapes`] that wider bounds mend. They come first.
pub(super) const MISSING_BIT: usize = 0;
const FULL_LINK: usize = 1;

/// The outputs after which the circuit no longer follows the program.
pub(super) fn escapes(grounded: &Grounded) -> Vec<Lit> {
    vec![grounded.escapes.unlisted, grounded.escapes.full_link, grounded.escapes.error]
}

/// Whether an escape, given by its index and perhaps a run to it, is one that wider bounds mend.
pub(super) fn widen(
    program: &Program,
    grounded: &Grounded,
    bounds: &mut Bounds,
    (escape, run): (usize, Option<&Run>),
    is_stopped: &dyn Fn() -> bool,
) -> bool {
    if escape > FULL_LINK {
        return false;
    }
    info!(
        "circuit: widening the bounds by more {}",
        if escape == MISSING_BIT { "bits" } else { "places for messages" }
    );
    if escape == FULL_LINK {
        bounds.add_places();
    }
    let last = run.and_then(|run| grounded.run(&run.inputs).last());
    let beyond = last.and_then(|(before, turns)| {
        Runner::new(program).step_like(&before, &turns).ok()?.commit(&turns)
    });
    // If this is stopped, so is the grounding that follows.
    let should_scout = escape == MISSING_BIT || bounds.is_scouted();
    let has_changed = should_scout && bounds.scout(program, beyond, is_stopped) == Ok(true);
    if escape == MISSING_BIT && !has_changed {
        bounds.add_bits();
    }
    true
}

pub(super) fn violation(grounded: &Grounded, invariant: &str) -> Lit {
    let found = grounded.violations.iter().find(|(name, _)| name == invariant);
    found.expect("it has all invariants").1
}

pub(super) fn ground(
    program: &Program,
    bounds: &mut Bounds,
    is_stopped: &dyn Fn() -> bool,
) -> Result<Grounded, GroundError> {
    let grounded = Grounded::new(program, bounds, is_stopped)
        .inspect_err(|error| info!("circuit: given up, as {error}"))?;
    let circuit = &grounded.circuit;
    info!("circuit: {} bits and {} gates", circuit.latches.len(), circuit.aig.nodes().len());
    Ok(grounded)
}

/// The problem with the circuit's escapes and hints.
pub(super) fn problem<'a>(
    task: &'a Task<'a>,
    grounded: &'a Grounded,
    views: &'a [View],
    bads: Vec<Lit>,
) -> Problem<'a> {
    let mut problem = Problem::new(&grounded.circuit, bads);
    problem.escapes = escapes(grounded);
    problem.max_bytes = task.options.bytes_for_diagrams();
    problem.methods = task.options.methods;
    problem.views = views;
    problem.rivals = &grounded.rivals;
    problem
}

pub(super) struct Solver<'a> {
    pub(super) task: &'a Task<'a>,
    pub(super) seat: &'a Seat<'a>,
    /// Whether the states are known to be few, so that one view of all latches would do.
    is_small: bool,
    doubts: usize,
}

impl<'a> Solver<'a> {
    pub(super) fn new(task: &'a Task<'a>, seat: &'a Seat<'a>, is_small: bool) -> Self {
        Self { task, seat, is_small, doubts: 0 }
    }

    pub(super) fn cycles_within(&self, depth: usize) -> Option<usize> {
        depth.checked_sub(1 + usize::from(self.task.program.has_any_goals()))
    }

    /// `open` counts the invariants without a verdict.
    pub(super) fn first_bounds(
        &self,
        open: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Bounds, GroundError> {
        self.task.show(|progress| progress.open = open);
        Bounds::scouted(self.task.program, is_stopped)
    }

    pub(super) fn ground(
        &self,
        bounds: &mut Bounds,
        open: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Grounded, GroundError> {
        self.task.show(|progress| (progress.open, progress.gates) = (open, 0));
        ground(self.task.program, bounds, is_stopped)
    }

    pub(super) fn views(&self, grounded: &Grounded) -> Vec<View> {
        if self.is_small {
            let latches = (0..grounded.circuit.latches.len()).collect();
            return vec![View { latches, excluded: Lit::FALSE }];
        }
        let hints = grounded.views.iter().cloned();
        hints.map(|(latches, excluded)| View { latches, excluded }).collect()
    }

    pub(super) fn solve(
        &mut self,
        grounded: &Grounded,
        bads: Vec<Lit>,
        names: Vec<&str>,
        is_stopped: &(dyn Fn() -> bool + Sync),
    ) -> Findings {
        let views = self.views(grounded);
        let report = |now: Progress| {
            self.task.show(|progress| {
                progress.gates = grounded.circuit.aig.nodes().len();
                progress.views = (now.views, views.len());
                progress.cycles = self.cycles_within(now.depth);
                progress.open = now.open;
            });
        };
        let mut problem = problem(self.task, grounded, &views, bads);
        problem.is_stopped = is_stopped;
        problem.mendable_escapes = FULL_LINK + 1;
        problem.names = names;
        problem.progress = &report;
        problem.avoidable_escapes = if self.doubts < MOST_DOUBTS { FULL_LINK + 1 } else { 0 };
        let findings = vgoal_prover::prove_with_seat(&problem, self.seat);
        self.doubts += usize::from(findings.doubt.is_some());
        findings
    }
}

//! Makes a program's circuit, and puts questions about it to the prover.

use tracing::info;
use vgoal_aig::Lit;
use vgoal_budget::scheduler::Seat;
use vgoal_circuit::{Bounds, GroundError, Grounded};
use vgoal_prover::{Findings, Problem, Progress, View};
use vgoal_semantics::Program;

use super::results::{ProofOptions, ProofProgress};

/// So often the bounds are widened for a run that only the views' abstraction may have.
pub(super) const MOST_DOUBTS: usize = 5;

/// The indexes of the [`escapes`] that wider bounds mend. They come first.
pub(super) const MISSING_BIT: usize = 0;
const FULL_LINK: usize = 1;

/// The outputs after which the circuit no longer follows the program.
pub(super) fn escapes(grounded: &Grounded) -> Vec<Lit> {
    vec![grounded.escapes.unlisted, grounded.escapes.full_link, grounded.escapes.error]
}

/// Whether the escape with this index is one that wider bounds mend.
pub(super) fn widen(bounds: &mut Bounds, escape: usize) -> bool {
    match escape {
        MISSING_BIT => {
            info!("circuit: widening the bounds by more bits");
            bounds.add_bits();
        }
        FULL_LINK => {
            info!("circuit: widening the bounds by more places for messages");
            bounds.add_places();
        }
        _ => return false,
    }
    true
}

pub(super) fn violation(grounded: &Grounded, invariant: &str) -> Lit {
    let found = grounded.violations.iter().find(|(name, _)| name == invariant);
    found.expect("it has all invariants").1
}

/// The problem with the circuit's escapes and hints.
pub(super) fn problem<'a>(
    grounded: &'a Grounded,
    views: &'a [View],
    bads: Vec<Lit>,
) -> Problem<'a> {
    let mut problem = Problem::new(&grounded.circuit, bads);
    problem.escapes = escapes(grounded);
    problem.views = views;
    problem.rivals = &grounded.rivals;
    problem
}

pub(super) struct Solver<'a> {
    pub(super) program: &'a Program,
    pub(super) seat: &'a Seat<'a>,
    options: &'a ProofOptions<'a>,
    /// Whether the states are known to be few, so that one view of all latches would do.
    is_small: bool,
    doubts: usize,
}

impl<'a> Solver<'a> {
    pub(super) fn new(
        program: &'a Program,
        options: &'a ProofOptions<'a>,
        seat: &'a Seat<'a>,
        is_small: bool,
    ) -> Self {
        Self { program, seat, options, is_small, doubts: 0 }
    }

    pub(super) fn cycles_within(&self, depth: usize) -> Option<usize> {
        depth.checked_sub(1 + usize::from(self.program.has_any_goals()))
    }

    fn report(&self, progress: ProofProgress) {
        self.options.progress.inspect(|report| report(progress));
    }

    /// `open` counts the invariants without a verdict.
    pub(super) fn ground(
        &self,
        bounds: &mut Bounds,
        open: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Grounded, GroundError> {
        self.report(ProofProgress { open, ..ProofProgress::default() });
        let grounded = Grounded::new(self.program, bounds, is_stopped)
            .inspect_err(|error| info!("circuit: given up, as {error}"))?;
        let circuit = &grounded.circuit;
        info!("circuit: {} bits and {} gates", circuit.latches.len(), circuit.aig.nodes().len());
        Ok(grounded)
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
    ) -> Findings {
        let views = self.views(grounded);
        let report = |now: Progress| {
            self.report(ProofProgress {
                gates: grounded.circuit.aig.nodes().len(),
                views: (now.views, views.len()),
                cycles: self.cycles_within(now.depth),
                open: now.open,
            });
        };
        let mut problem = problem(grounded, &views, bads);
        problem.names = names;
        problem.progress = &report;
        problem.avoidable_escapes = if self.doubts < MOST_DOUBTS { FULL_LINK + 1 } else { 0 };
        let findings = vgoal_prover::prove_with_seat(&problem, self.seat);
        self.doubts += usize::from(findings.doubt.is_some());
        findings
    }
}

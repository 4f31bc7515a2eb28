//! Asks the circuit whether invariants hold only because nothing puts them to the test.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vgoal_aig::Lit;
use vgoal_answers::Seen;
use vgoal_circuit::Grounded;
use vgoal_prover::{Progress, Verdict};

use super::results::Basis;
use super::solver::{Solver, problem};

/// Tries to prove that premises of these invariants never hold, or that nobody ever has a goal.
/// That may take as long again as their proof did, and a second more.
pub(super) fn search(
    solver: &Solver<'_>,
    grounded: &Grounded,
    holding: &BTreeMap<String, Basis>,
    time_of_proof: Duration,
) -> Seen {
    let program = solver.task.program;
    let premises = program.labelling().premises.iter().zip(&grounded.premises);
    let premises =
        premises.filter(|((name, ..), lit)| holding.contains_key(name) && **lit != Lit::TRUE);
    let (premises, mut witnesses): (Vec<_>, Vec<Lit>) = premises.unzip();
    let starts_idle = program.agents().iter().all(|agent| agent.goals().is_empty());
    if starts_idle && program.can_have_goals() {
        witnesses.push(grounded.has_goals);
    }
    let mut seen = Seen::default();
    if witnesses.is_empty() {
        return seen;
    }
    tracing::info!("circuit: asking whether the premises of what holds are ever met");
    let end = Instant::now() + time_of_proof + Duration::from_secs(1);
    // Nobody will read the runs, so they need not be shortened.
    let is_done = AtomicBool::new(false);
    let note_end = |now: Progress| is_done.store(now.open == 0, Ordering::Relaxed);
    let is_stopped = || is_done.load(Ordering::Relaxed) || Instant::now() > end;
    let views = solver.views(grounded);
    let mut problem = problem(solver.task, grounded, &views, witnesses);
    problem.progress = &note_end;
    problem.is_stopped = &is_stopped;
    let findings = vgoal_prover::prove_with_seat(&problem, solver.seat);

    let is_never_met = |index: usize| {
        findings.flaw.is_none() && matches!(findings.verdicts.get(index), Some(Verdict::Holds))
    };
    for (index, (name, premise, _)) in premises.iter().enumerate() {
        if is_never_met(index) {
            seen.unmet_premises.insert((name.clone(), *premise));
        }
    }
    seen.has_no_goals = is_never_met(premises.len());
    seen
}

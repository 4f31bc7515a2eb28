//! The circuit for other tools, with bounds that the program cannot leave.

use std::cell::Cell;

use vgoal_aig::Lit;
use vgoal_budget::scheduler;
use vgoal_circuit::Grounded;
use vgoal_prover::Verdict;
use vgoal_semantics::{Program, Property};

use super::results::{CircuitFile, ProofOptions};
use super::solver::{MISSING_BIT, MOST_DOUBTS, Solver, escapes, violation, widen};
use super::task::Task;
use crate::error::VerifyError;

/// The circuit with an output for each of these invariants, and one for its bounds. The first is
/// made however long that takes within the budget; when the work is stopped, the last is given.
pub(super) fn circuit(
    program: &Program,
    properties: &[&Property],
    options: &ProofOptions<'_>,
) -> Result<CircuitFile, VerifyError> {
    let task = Task::new(program, properties.to_vec(), options);
    let (result, _) = scheduler::run(&options.solver_budget(), |seat| {
        widest_circuit(Solver::new(&task, seat, false))
    });
    let (mut grounded, is_exact) = result?;
    let output =
        |property: &&Property| (property.name.clone(), violation(&grounded, &property.name));
    let mut outputs = Vec::from_iter(properties.iter().map(output));
    let escapes = escapes(&grounded);
    outputs.push(("beyond-bounds".into(), grounded.circuit.aig.any(&escapes)));
    Ok(CircuitFile { circuit: grounded.circuit, outputs, is_exact })
}

/// Also says whether it is exact.
fn widest_circuit(mut solver: Solver<'_>) -> Result<(Grounded, bool), VerifyError> {
    let Task { program, options, .. } = *solver.task;
    let (seat, budget, invariant_count) =
        (solver.seat, options.whole_budget(), solver.task.properties.len());
    let exhausted = Cell::new(None);
    let is_exhausted = || budget.check().map_err(|limit| exhausted.set(Some(limit))).is_err();
    let first = solver.first_bounds(invariant_count, &is_exhausted).and_then(|mut bounds| {
        Ok((solver.ground(&mut bounds, invariant_count, &is_exhausted)?, bounds))
    });
    let (mut grounded, mut bounds) = first.map_err(|error| {
        VerifyError::NoCircuit(match exhausted.get() {
            Some(limit) => format!("there is no circuit: {limit}"),
            None => error.to_string(),
        })
    })?;
    let is_stopped = || seat.is_stopped();
    let mut bit_rounds = 0;
    while escapes(&grounded).iter().any(|&escape| escape != Lit::FALSE) {
        let findings = solver.solve(&grounded, vec![Lit::FALSE], Vec::new(), &|| false);
        let (escape, run) = findings.escape.as_ref().map(|(escape, run)| (*escape, run)).unzip();
        let escape = escape.or(findings.doubt);
        if !escape.is_some_and(|escape| {
            widen(program, &grounded, &mut bounds, (escape, run), &is_stopped)
        }) {
            return Ok((grounded, matches!(findings.verdicts[..], [Verdict::Holds])));
        }
        bit_rounds += usize::from(escape == Some(MISSING_BIT));
        // Doubts alone do not lead this far, so some road is long. To find each next escape on it
        // takes quadratic time. It may have no end, though, so half of the time is kept for that.
        if escape == Some(MISSING_BIT) && bit_rounds == MOST_DOUBTS + 1 {
            let (mut whole, half) = (bounds.clone(), budget.within(options.timeout / 2));
            if whole.add_all_bits(program, &|| half.is_exhausted() || is_stopped()).is_ok()
                && let Ok(wider) = solver.ground(&mut whole, invariant_count, &is_stopped)
            {
                (bounds, grounded) = (whole, wider);
                continue;
            }
        }
        match solver.ground(&mut bounds, invariant_count, &is_stopped) {
            Ok(wider) => grounded = wider,
            Err(_) => return Ok((grounded, false)),
        }
    }
    Ok((grounded, true))
}

//! Decides invariants of systems that are too large to explore.

mod enumeration;
mod known;
mod results;
mod schedule;
mod symbolic;
mod watch;

use std::time::Instant;

use vgoal_semantics::{Program, Property};

use self::known::Known;
pub use self::results::{Basis, CircuitFile, Proof, ProofOptions, ProofProgress};
use self::symbolic::Symbolic;
use self::watch::Watch;
use crate::counterexample::Evidence;
use crate::error::VerifyError;
use crate::selection::Selection;
use crate::unanswered::Unanswered;

fn invariants<'p>(selection: &Selection<'p>) -> Vec<&'p Property> {
    selection.properties.iter().copied().filter(|property| property.invariant().is_some()).collect()
}

/// Why the work ended early.
fn cause(known: &Known, watch: Option<&str>) -> String {
    let limit = known.limit.as_ref().map(|(limit, _)| limit.to_string());
    limit.as_deref().or(known.obstacle.as_deref()).or(watch).unwrap_or("no method applies").into()
}

fn why_undecided(known: &Known, cause: &str) -> String {
    match known.cycles {
        Some(1) => format!("{cause}; no run breaks it within 1 cycle"),
        Some(cycles) => format!("{cause}; no run breaks it within {cycles} cycles"),
        None => format!("{cause}; no depth is known to be free of faults"),
    }
}

/// Decides `safety`, `no_deadlock` and the program's own [invariants](Property::invariant).
pub fn prove(program: &Program, options: &ProofOptions<'_>) -> Result<Proof, VerifyError> {
    let started = Instant::now();
    let program = program.with_no_deadlock();
    let selection = Selection::new(&program, &options.only)?;
    let properties = invariants(&selection);
    let (known, ran_out) = Watch::over(options, |watch| {
        (schedule::decide(&program, &properties, options, watch), watch.reason())
    });
    let mut known = known?;
    let cause = cause(&known, ran_out);
    let reason = why_undecided(&known, &cause);

    let mut problems = Vec::new();
    let mut results = selection.pending_results();
    for (result, property) in results.iter_mut().zip(&selection.properties) {
        let name = &property.name;
        let broken = known
            .broken
            .iter()
            .position(|(own, _)| own == name)
            .map(|index| known.broken.remove(index).1);
        match (broken, known.holding.contains(name)) {
            (Some(evidence), is_proved) => {
                problems.extend(is_proved.then(|| {
                    format!("the methods disagree about `{name}`, which is a fault of vgoal")
                }));
                result.add_verdict(false, evidence);
            }
            (None, true) => result.add_verdict(true, Evidence::default()),
            (None, false) if property.invariant().is_none() => {
                result.add_reason(Unanswered::NoInvariant)
            }
            (None, false) => {
                problems.push(format!("`{name}` is undecided: {reason}"));
                result.add_reason(Unanswered::Undecided(reason.clone()));
            }
        }
    }
    // The other default properties are for `verify`, and nobody misses them here.
    results.retain(|result| {
        result.property.builtin.is_none()
            || result.is_requested
            || result.property.invariant().is_some()
    });
    if options.wants_certificate && !known.holding.is_empty() && known.certificate.is_none() {
        problems.push(format!("there is no certificate: {cause}"));
    }
    Ok(Proof {
        results,
        problems,
        basis: known.basis.filter(|_| !known.holding.is_empty()),
        certificate: known.certificate,
        limit: known.limit,
        time: started.elapsed(),
        program: program.clone(),
    })
}

/// The program as a circuit, with an output for each selected invariant that is 1 where it breaks.
/// It spends up to the options' timeout on making sure that the circuit has enough bits.
pub fn circuit(program: &Program, options: &ProofOptions<'_>) -> Result<CircuitFile, VerifyError> {
    let program = &program.with_no_deadlock();
    let properties = invariants(&Selection::new(program, &options.only)?);
    Watch::over(options, |watch| {
        Symbolic { program, options, is_stopped: &|| watch.has_run_out(), is_small: false }
            .circuit(&properties)
    })
}

//! For each kind of fault, its causes and its most probable run.

use vgoal_checker::Checker;
use vgoal_explorer::StateSpace;
use vgoal_semantics::trace::{Trace, TraceError};
use vgoal_syntax::ast::Fault;

use crate::causes::causes;

/// How a crash or a halt comes about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FaultAnalysis {
    /// [`Fault::Crash`] or [`Fault::Halt`].
    pub fault: Fault,
    /// The names of actions and hiccups, each with its part of the fault's probability, the largest
    /// first. It is empty if no run escapes, or if the parts are beyond the precision or the
    /// budget.
    pub causes: Vec<(String, f64)>,
    /// The single most probable run to the fault.
    pub run: Trace,
    /// The probability of that run.
    pub run_probability: f64,
}

/// One analysis for crashes and one for halts, where they can happen and there are probabilities.
/// `checker` must be that of the state space's graph. Those that its budget does not allow are left out.
pub fn analyse(
    space: &StateSpace,
    checker: &Checker<'_>,
) -> Result<Vec<FaultAnalysis>, TraceError> {
    let kinds: [(Fault, &str, &[&str]); 2] = [
        (Fault::Crash, "crash", &["crash"]),
        // A halt that only another agent's crash could still prevent is as good as done.
        (Fault::Halt, "halted", &["halted", "crash"]),
    ];
    let mut analyses = Vec::new();
    for (fault, label, end_labels) in kinds {
        let faulty = space.graph().label(label).filter(|states| !states.is_empty());
        let Some(faulty) = faulty else { continue };
        let Some((run, run_probability)) = checker.most_probable_run(faulty) else { continue };
        // The causes may use up the time, so the run is told first.
        let run = match space.trace(&run) {
            Err(TraceError::Exhausted(_)) => break,
            run => run?,
        };
        let causes = causes(space, checker, faulty, end_labels).unwrap_or_default();
        analyses.push(FaultAnalysis { fault, causes, run, run_probability });
    }
    Ok(analyses)
}

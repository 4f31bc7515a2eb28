//! Verification by the engines that enumerate states.

use std::time::{Duration, Instant};

use vgoal_explorer::{Explorer, StateSpace, StopReason, Stopped};
use vgoal_semantics::{Builtin, LimitError, Program};
use vgoal_syntax::formula::Query;

use crate::counterexample::{self, Evidence};
use crate::course::{self, Assignment, Findings};
use crate::engines::procedure::{Exploration, Explored, Task};
use crate::engines::procedure_for;
use crate::error::VerifyError;
use crate::options::Options;
use crate::results::{Engine, PropertyResult, Verification};
use crate::selection::Selection;
use crate::unanswered::Unanswered;

/// Explores a program and checks its properties.
pub fn verify(
    explorer: &Explorer,
    program: &Program,
    options: &Options<'_>,
) -> Result<Verification, VerifyError> {
    let program = &crate::selection::with_requested(program, &options.only);
    let task = Task { program, explorer, options };
    let selection = Selection::new(program, &options.only)?;
    let assign = |&engine: &Engine| {
        let procedure = procedure_for(engine, &selection.properties, options);
        Assignment::new(engine, procedure, &task, &selection)
    };
    let assignments: Vec<_> = options.engines.iter().map(assign).collect();
    course::prepare(&task, &assignments)?;
    let started = Instant::now();
    let mut part = None;
    let seeks_traps =
        selection.properties.iter().any(|property| property.builtin == Some(Builtin::NoTrap));
    match course::run(&task, &assignments, seeks_traps.then_some(&mut part)) {
        Ok(findings) => {
            let mut verification = verification(&task, findings);
            crate::lockstep::try_in_lockstep(&mut verification, options);
            Ok(verification)
        }
        Err(VerifyError::Stopped(stopped)) => {
            salvage(&task, &selection, stopped, part, started.elapsed())
        }
        Err(error) => Err(error),
    }
}

/// A trap that lies whole within the part that was explored.
fn trap_in(part: &StateSpace, options: &Options<'_>) -> Result<Option<Evidence>, VerifyError> {
    let Explored { checker, .. } = Explored::new(part, None, options);
    let Some(no_trap) =
        part.program().properties().find(|property| property.builtin == Some(Builtin::NoTrap))
    else {
        return Ok(None);
    };
    let Query::Holds(formula) = &no_trap.form().query else { return Ok(None) };
    let Ok(Some(run)) = checker.counterexample(formula) else { return Ok(None) };
    Ok(Some(counterexample::in_graph(part, &checker, no_trap, Some(run))?))
}

/// What was found false before a limit was hit is false all the same.
fn salvage(
    task: &Task<'_>,
    selection: &Selection<'_>,
    stopped: Stopped,
    part: Option<StateSpace>,
    time: Duration,
) -> Result<Verification, VerifyError> {
    // A weight without a value is a mistake in the specification, which then has no meaning.
    if matches!(stopped.reason, StopReason::Step(LimitError::Weight(_))) {
        return Err(stopped.into());
    }
    let mut trap = part.map(|part| trap_in(&part, task.options)).transpose()?.flatten();
    let mut results = selection.pending_results();
    for (result, property) in results.iter_mut().zip(&selection.properties) {
        let evidence = match counterexample::found_before(&stopped, property) {
            Some(run) => Some(counterexample::of_states(task.program, property, run)?),
            None if property.builtin == Some(Builtin::NoTrap) => trap.take(),
            None => None,
        };
        match evidence {
            Some(evidence) => result.add_verdict(false, evidence),
            None => result.add_reason(Unanswered::ExplorationStopped),
        }
    }
    if !results.iter().any(PropertyResult::is_false) {
        return Err(stopped.into());
    }
    let exploration = Some(Exploration { counts: stopped.counts, observations: None, time });
    let findings = Findings { results, exploration, ..Findings::default() };
    Ok(Verification {
        stopped: Some(stopped.reason),
        engines: vec![Engine::Builtin],
        ..verification(task, findings)
    })
}

fn verification(task: &Task<'_>, findings: Findings) -> Verification {
    let Exploration { counts, observations, time } =
        findings.exploration.expect("every `Engine` enumerates states");
    let mut warnings = match &observations {
        Some(observations) => observations.warnings(task.program),
        None => Vec::new(),
    };
    warnings.extend(findings.vacuity_warnings);
    Verification {
        program: findings.explored_program.unwrap_or_else(|| task.program.clone()),
        counts,
        complete: observations.is_some(),
        stopped: None,
        mental_states: findings.mental_states,
        engines: task.options.engines.clone(),
        precision: task.options.precision,
        results: findings.results,
        problems: findings.problems,
        warnings,
        observations: observations.unwrap_or_default(),
        faults: findings.faults,
        extremes: findings.extremes,
        explore_time: time,
        check_time: findings.check_time,
    }
}

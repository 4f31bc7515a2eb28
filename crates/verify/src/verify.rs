//! Verification by the engines that enumerate states.

use std::time::{Duration, Instant};

use vgoal_checker::Value;
use vgoal_explorer::{Explorer, StopReason, Stopped};
use vgoal_semantics::{Builtin, LimitError, Program};

use crate::counterexample;
use crate::course::{self, Assignment, Findings};
use crate::engines::procedure::{Exploration, Task};
use crate::engines::procedure_for;
use crate::error::VerifyError;
use crate::options::Options;
use crate::results::{Answer, Engine, Verification};
use crate::selection::Selection;
use crate::unanswered::Unanswered;

/// Explores a program and checks its properties.
pub fn verify(
    explorer: &Explorer,
    program: &Program,
    options: &Options<'_>,
) -> Result<Verification, VerifyError> {
    let task = Task { program, explorer, options };
    let selection = Selection::new(program, &options.only)?;
    let assign = |&engine: &Engine| {
        let procedure = procedure_for(engine, &selection.properties, options);
        Assignment::new(engine, procedure, &task, &selection)
    };
    let assignments: Vec<_> = options.engines.iter().map(assign).collect();
    course::prepare(&task, &assignments)?;
    let started = Instant::now();
    match course::run(&task, &assignments) {
        Ok(findings) => {
            let mut verification = verification(&task, findings);
            crate::lockstep::try_in_lockstep(&mut verification, options);
            Ok(verification)
        }
        Err(VerifyError::Stopped(stopped)) => {
            salvage(&task, &selection, stopped, started.elapsed())
        }
        Err(error) => Err(error),
    }
}

/// An unsafe state that was found before a limit was hit still refutes `safety`.
fn salvage(
    task: &Task<'_>,
    selection: &Selection<'_>,
    stopped: Stopped,
    time: Duration,
) -> Result<Verification, VerifyError> {
    // A weight without a value is a mistake in the specification, which then has no meaning.
    if matches!(stopped.reason, StopReason::Step(LimitError::Weight(_))) {
        return Err(stopped.into());
    }
    let mut selected = selection.properties.iter();
    let safety = selected.position(|property| property.builtin == Some(Builtin::Safety));
    let (Some(safety), Some(unsafe_run)) = (safety, &stopped.unsafe_run) else {
        return Err(stopped.into());
    };
    let mut results = selection.pending_results();
    results[safety].add_answer(Answer {
        engine: Engine::Builtin,
        formula: selection.properties[safety].form().text.clone(),
        value: Value::Verdict(false),
        counterexample: Some(counterexample::of_states(task.program, unsafe_run)?),
        breach: None,
    });
    for result in &mut results {
        result.add_reason(Unanswered::ExplorationStopped);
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
        explore_time: time,
        check_time: findings.check_time,
    }
}

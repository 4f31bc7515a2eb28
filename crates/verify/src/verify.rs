//! Verification by the engines that enumerate states.

use std::time::{Duration, Instant};

use vgoal_answers::{Caveat, Engine, Evidence, Plan, PropertyResult, Unanswered, Value};
use vgoal_explorer::{Explorer, StateSpace, StopReason, Stopped};
use vgoal_semantics::{Builtin, LimitError, Program};
use vgoal_syntax::formula::Query;

use crate::course::{self, Assignment, Course};
use crate::engines::builtin::BuiltinChecker;
use crate::engines::procedure::{EngineContext, Exploration, Explored};
use crate::engines::procedure_for;
use crate::error::VerifyError;
use crate::options::Options;
use crate::results::{Verification, in_words};
use crate::{counterexample, lockstep};

/// Explores a program and checks its properties.
pub fn verify(
    explorer: &Explorer,
    program: &Program,
    options: &Options<'_>,
) -> Result<Verification, VerifyError> {
    let program = &program.requesting(&options.only);
    let context = EngineContext { program, explorer, options };
    let mut plan = Plan::new(program, &options.only)?;
    let assignments = assign(&mut plan, options)?;
    let started = Instant::now();
    let mut part = None;
    let course = explore(&context, &plan, &assignments, &mut part).and_then(|explored| {
        let (space, exploration) = explored.unzip();
        let mut course = course::run(&context, plan, &assignments, space.as_ref())?;
        course.exploration = exploration.or(course.exploration);
        Ok(course)
    });
    match course {
        Ok(mut course) => {
            try_in_lockstep(&context, &mut course);
            Ok(verification(&context, course))
        }
        Err(VerifyError::Stopped(stopped)) => salvage(&context, stopped, part, started.elapsed()),
        Err(error) => Err(error),
    }
}

/// Explores and checks, without the second check in lockstep and without salvage at a limit.
pub(crate) fn check_all(program: &Program, options: &Options<'_>) -> Result<Course, VerifyError> {
    let explorer = &Explorer::new(program);
    let mut plan = Plan::new(program, &options.only)?;
    let assignments = assign(&mut plan, options)?;
    let space = explorer.explore(program, &options.explore)?;
    let mut course = course::run(
        &EngineContext { program, explorer, options },
        plan,
        &assignments,
        Some(&space),
    )?;
    course.exploration = Some(Exploration { counts: space.counts(), ..Exploration::default() });
    Ok(course)
}

/// The engines that have something to answer. It fails before a long exploration, not after it.
fn assign<'p>(
    plan: &mut Plan<'p>,
    options: &Options<'_>,
) -> Result<Vec<Assignment<'p>>, VerifyError> {
    let mut assignments = Vec::new();
    for &engine in &options.engines {
        let procedure = procedure_for(engine, plan.selected(), options);
        let questions = plan.assign(procedure);
        if !questions.is_empty() {
            procedure.prepare(options)?;
            assignments.push(Assignment { engine, procedure, questions });
        }
    }
    if assignments.is_empty() {
        let selected = &plan.results()[..plan.selected().len()];
        return Err(match selected.iter().find_map(|result| result.unanswered.clone()) {
            Some(reason) => reason.into(),
            None => VerifyError::NothingToCheck("no property is selected".into()),
        });
    }
    Ok(assignments)
}

/// Builds the graph if an engine needs it. At a limit it fills `part`, to be searched for traps.
fn explore(
    context: &EngineContext<'_>,
    plan: &Plan<'_>,
    assignments: &[Assignment<'_>],
    part: &mut Option<StateSpace>,
) -> Result<Option<(StateSpace, Exploration)>, VerifyError> {
    if !assignments.iter().any(Assignment::needs_graph) {
        return Ok(None);
    }
    let started = Instant::now();
    let mut selected = plan.selected().iter();
    let part = selected.any(|property| property.builtin == Some(Builtin::NoTrap)).then_some(part);
    let space =
        context.explorer.explore_leaving(context.program, &context.options.explore, part)?;
    let exploration = Exploration {
        counts: space.counts(),
        observations: Some(space.observations().clone()),
        time: started.elapsed(),
    };
    Ok(Some((space, exploration)))
}

fn try_in_lockstep(context: &EngineContext<'_>, course: &mut Course) {
    let values = course.results.iter().map(|result| (&result.property, result.value()));
    match lockstep::failing(context.program, values, context.options) {
        Ok(names) => {
            let failing = course.results.iter_mut();
            for result in failing.filter(|result| names.contains(&result.property.name)) {
                result.add_caveat(Caveat::FailsInLockstep);
            }
        }
        Err(obstacle) => course.obstacles.push(obstacle),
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

/// What was found false before a limit was hit is false all the same, and what is trivial holds.
fn salvage(
    context: &EngineContext<'_>,
    stopped: Stopped,
    part: Option<StateSpace>,
    time: Duration,
) -> Result<Verification, VerifyError> {
    // A weight without a value is a mistake in the specification, which then has no meaning.
    if matches!(stopped.reason, StopReason::Step(LimitError::Weight(_))) {
        return Err(stopped.into());
    }
    let mut trap = part.map(|part| trap_in(&part, context.options)).transpose()?.flatten();
    let mut plan = Plan::new(context.program, &context.options.only)?;
    let questions = plan.assign(&BuiltinChecker);
    for question in &questions {
        let property = question.property;
        let evidence = match counterexample::found_before(&stopped, property) {
            Some(run) => Some(counterexample::of_states(
                context.program,
                property,
                run,
                &context.options.explore,
            )?),
            None if property.builtin == Some(Builtin::NoTrap) => trap.take(),
            None => None,
        };
        if let Some(evidence) = evidence {
            plan.answer(question, Engine::Builtin, Value::Verdict(false), evidence);
        }
    }
    let results = plan.finish_early(Unanswered::ExplorationStopped);
    if !results.iter().any(PropertyResult::is_false) {
        return Err(stopped.into());
    }
    let exploration = Some(Exploration { counts: stopped.counts, observations: None, time });
    let course = Course { results, exploration, ..Course::default() };
    Ok(Verification {
        stopped: Some(stopped.reason),
        engines: vec![Engine::Builtin],
        ..verification(context, course)
    })
}

fn verification(context: &EngineContext<'_>, course: Course) -> Verification {
    let Exploration { counts, observations, time } = course.exploration.unwrap_or_default();
    let mut warnings = match &observations {
        Some(observations) => observations.warnings(context.program),
        None => Vec::new(),
    };
    let remarks = course.results.iter().map(|result| (&result.property, &result.remarks));
    warnings.extend(vgoal_answers::warnings(remarks));
    Verification {
        program: course.explored_program.unwrap_or_else(|| context.program.clone()),
        counts,
        complete: observations.is_some(),
        stopped: None,
        mental_states: course.mental_states,
        engines: context.options.engines.clone(),
        precision: context.options.precision,
        results: course.results,
        problems: in_words(&course.obstacles),
        obstacles: course.obstacles,
        warnings,
        observations: observations.unwrap_or_default(),
        faults: course.faults,
        extremes: course.extremes,
        explore_time: time,
        check_time: course.check_time,
    }
}

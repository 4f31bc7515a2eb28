//! Turns any engine's run into a counterexample.

use std::collections::HashMap;

use vgoal_checker::{Checker, Refutation, Value};
use vgoal_explorer::{Options, StateSpace, Stopped};
use vgoal_graph::{Run, StateId};
use vgoal_semantics::trace::{Replay, Trace, TraceError};
use vgoal_semantics::{Breach, Builtin, Label, Program, Property, State};
use vgoal_syntax::formula::{Formula, Path, Query};

use crate::bystanders;
use vgoal_answers::{Counterexample, Evidence};

/// The run that had broken an invariant when an exploration met a limit.
pub(crate) fn found_before<'s>(stopped: &'s Stopped, property: &Property) -> Option<&'s [State]> {
    // This needs no labels, so it is known even where the limit is in those.
    if property.builtin == Some(Builtin::Safety) {
        return stopped.unsafe_run.as_deref();
    }
    let violation = stopped.violations.iter().find(|violation| violation.name == property.name)?;
    Some(&violation.run)
}

/// From a run whose last state is the first to break an invariant.
pub(crate) fn of_states(
    program: &Program,
    property: &Property,
    states: &[State],
    options: &Options<'_>,
) -> Result<Evidence, TraceError> {
    let state = |index: usize| states[index].clone();
    let trace = Replay::through(program, states.len(), &state, None, &[], None, options.budget)
        .and_then(|replay| replay.finish(None, options.short_traces));
    unless_out_of_time(
        trace.and_then(|trace| of_trace(program, property, &states[states.len() - 1], trace)),
    )
}

/// The verdict stands, even where there is no time left for its story.
pub(crate) fn unless_out_of_time(
    evidence: Result<Evidence, TraceError>,
) -> Result<Evidence, TraceError> {
    match evidence {
        Err(TraceError::Exhausted(_)) => Ok(Evidence::default()),
        other => other,
    }
}

/// The same, where the run has been told already.
pub(crate) fn of_trace(
    program: &Program,
    property: &Property,
    last: &State,
    trace: Trace,
) -> Result<Evidence, TraceError> {
    let mut breach = program.breach_of_invariant(property, std::slice::from_ref(last));
    breach.iter_mut().for_each(|breach| breach.step = trace.frame_count() - 1);
    let bystanders = bystanders::of_run(program, property, &trace, last, breach.as_ref())?;
    let mut counterexample = Counterexample::new(trace);
    counterexample.bystanders = bystanders;
    Ok(Evidence { counterexample: Some(counterexample), breach })
}

/// For a false verdict on the graph, in CTL or PCTL. The built-in checker may replace the run or lead it on.
pub(crate) fn in_graph(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
    run: Option<Run>,
) -> Result<Evidence, TraceError> {
    let Some(run) = run else {
        let breach = failing_start(space, checker, property)
            .and_then(|start| breach(space, checker, property, &[start]));
        return Ok(Evidence { counterexample: None, breach });
    };
    unless_out_of_time(of_run(space, checker, property, run))
}

fn of_run(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
    mut run: Run,
) -> Result<Evidence, TraceError> {
    let mut shown = None;
    let mut unshown = Vec::new();
    if let Some(better) = better_refutation(space, checker, property, &run) {
        run = better.run;
        shown = better.shown;
        unshown = better.unshown;
    }
    let mut point_of_no_return = None;
    let mut stuck_goals = Vec::new();
    if property.builtin == Some(Builtin::NoTrap) && run.loop_start.is_none() {
        stuck_goals = goals_that_stay(space, checker, run.end());
        point_of_no_return = Some(run.states.len() - 1);
        let rest = run_to_loop(space, checker, run.end());
        run = run.then(rest);
    }
    let is_example = property.builtin == Some(Builtin::CanSucceed);
    let mut trace = space.trace(&run)?;
    let mut rests_on_endless_hiccups = false;
    if let (None, Query::Holds(formula)) = (property.builtin, &property.form().query)
        && !space.program().has_free_choices()
        && !space.program().is_lockstep()
        && trace.lap().any(|step| step.has_hiccup())
    {
        let fair = formula.fair();
        rests_on_endless_hiccups =
            checker.check(&Query::Holds(fair.clone())) == Ok(Value::Verdict(true));
        // Where it fails anyway, the run should show the real cause.
        if let Ok(Some(real)) = checker.refutation(&fair)
            && real.unshown.is_empty()
            && real.run.loop_start.is_none()
            && unshown.is_empty()
        {
            let rest = run_to_loop(space, checker, real.run.end());
            run = real.run.then(rest);
            trace = space.trace(&run)?;
        }
    }
    let breach = breach(space, checker, property, &run.states);
    let last = space.state(run.end());
    let bystanders = bystanders::of_run(space.program(), property, &trace, &last, breach.as_ref())?;
    let mut counterexample = Counterexample::new(trace);
    counterexample.point_of_no_return = point_of_no_return;
    counterexample.stuck_goals = stuck_goals;
    counterexample.rests_on_endless_hiccups = rests_on_endless_hiccups;
    counterexample.is_example = is_example;
    counterexample.shown = shown;
    counterexample.unshown = unshown;
    counterexample.bystanders = bystanders;
    Ok(Evidence { counterexample: Some(counterexample), breach })
}

/// A run on from a state to where the system ends up. Under timing the shortest loop is that in
/// which all wait, so there it takes the first successors, which have the fewest hiccups.
pub(crate) fn run_to_loop(space: &StateSpace, checker: &Checker<'_>, start: StateId) -> Run {
    if space.program().is_lockstep() {
        return checker.run_to_dead_end(start);
    }
    let mut indexes = HashMap::new();
    let mut states = Vec::new();
    let mut next = start;
    while !indexes.contains_key(&next) {
        indexes.insert(next, states.len());
        states.push(next);
        next = space.graph().successors(next)[0];
    }
    Run { states, loop_start: Some(indexes[&next]) }
}

fn failing_start(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
) -> Option<StateId> {
    let Query::Holds(formula) = &property.form().query else { return None };
    match space.graph().initial() {
        [only] => Some(*only),
        all => {
            let holding = checker.states(formula).ok()?;
            all.iter().copied().find(|&start| !holding.contains(start))
        }
    }
}

fn breach(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
    run: &[StateId],
) -> Option<Breach> {
    let values = |formula: &Formula| {
        let holding = checker.states(formula).ok()?;
        Some(run.iter().map(|&state| holding.contains(state)).collect())
    };
    space.program().breach(property, &|index| space.state(run[index]), &values)
}

fn goals_that_stay(
    space: &StateSpace,
    checker: &Checker<'_>,
    from: StateId,
) -> Vec<(String, String)> {
    let program = space.program();
    let staying = program.labels().filter_map(|(name, label)| {
        let Label::Goal(position, goal) = label else { return None };
        let stays = Formula::All(Path::Always(Formula::Atom(name.to_owned()), None).into());
        let agent = program.agents()[position].name();
        checker.states(&stays).ok()?.contains(from).then(|| (agent.to_owned(), program.text(goal)))
    });
    staying.collect()
}

/// NuSMV starts in any initial state, and does not say which part of a formula it shows.
fn better_refutation(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
    run: &Run,
) -> Option<Refutation> {
    let Query::Holds(formula) = &property.form().query else { return None };
    let must_be_shortest = matches!(property.builtin, Some(Builtin::Safety | Builtin::NoTrap))
        && space.graph().initial().len() > 1;
    if property.builtin.is_some() && !must_be_shortest {
        return None;
    }
    let refutation = checker.refutation(formula).ok().flatten()?;
    let is_partial = !refutation.unshown.is_empty();
    let is_shorter = refutation.run.states.len() < run.states.len();
    (is_partial || (must_be_shortest && is_shorter)).then_some(refutation)
}

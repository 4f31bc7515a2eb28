//! Turns any engine's run into a counterexample.

use vgoal_checker::{Checker, Refutation};
use vgoal_explorer::StateSpace;
use vgoal_graph::Run;
use vgoal_semantics::trace::{Trace, TraceError};
use vgoal_semantics::{Builtin, Program, Property, State};
use vgoal_syntax::formula::Query;

use crate::results::Counterexample;

/// From a finite run that shows all there is to show.
pub(crate) fn of_states(program: &Program, states: &[State]) -> Result<Counterexample, TraceError> {
    Ok(Counterexample {
        trace: Trace::replay(program, states, None)?,
        point_of_no_return: None,
        is_example: false,
        shown: None,
        unshown: Vec::new(),
    })
}

/// From a run in the graph, which the built-in checker may replace or lead on.
pub(crate) fn of_run(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
    mut run: Run,
) -> Result<Counterexample, TraceError> {
    let mut shown = None;
    let mut unshown = Vec::new();
    if let Some(better) = better_refutation(space, checker, property, &run) {
        run = better.run;
        shown = better.shown;
        unshown = better.unshown;
    }
    let mut point_of_no_return = None;
    if property.builtin == Some(Builtin::NoTrap) && run.loop_start.is_none() {
        point_of_no_return = Some(run.states.len() - 1);
        let rest = checker.run_to_dead_end(run.end());
        run = run.then(rest);
    }
    let is_example = property.builtin == Some(Builtin::CanSucceed);
    Ok(Counterexample { trace: space.trace(&run)?, point_of_no_return, is_example, shown, unshown })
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
    let own = checker.refutation(formula).ok().flatten()?;
    let is_partial = !own.unshown.is_empty();
    let is_shorter = own.run.states.len() < run.states.len();
    (is_partial || (must_be_shortest && is_shorter)).then_some(own)
}

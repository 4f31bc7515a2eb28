//! Turns any engine's run into a counterexample.

use vgoal_checker::{Checker, Refutation};
use vgoal_explorer::StateSpace;
use vgoal_graph::{Run, StateId};
use vgoal_semantics::trace::{Trace, TraceError};
use vgoal_semantics::{Breach, Builtin, Label, Program, Property, State};
use vgoal_syntax::formula::{Formula, Path, Query};

use crate::results::Counterexample;

/// Why a verdict is false.
#[derive(Default)]
pub(crate) struct Evidence {
    pub(crate) counterexample: Option<Counterexample>,
    pub(crate) breach: Option<Breach>,
}

/// From a finite run that shows all there is to show.
pub(crate) fn of_states(program: &Program, states: &[State]) -> Result<Counterexample, TraceError> {
    Ok(Counterexample {
        trace: Trace::replay(program, states, None)?,
        point_of_no_return: None,
        stuck_goals: Vec::new(),
        is_example: false,
        shown: None,
        unshown: Vec::new(),
    })
}

/// For a false verdict on the graph. The built-in checker may replace the run or lead it on.
pub(crate) fn in_graph(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
    run: Option<Run>,
) -> Result<Evidence, TraceError> {
    let Some(mut run) = run else {
        let breach = failing_start(space, checker, property)
            .and_then(|start| breach(space, checker, property, &[start]));
        return Ok(Evidence { counterexample: None, breach });
    };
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
        let rest = checker.run_to_dead_end(run.end());
        run = run.then(rest);
    }
    let is_example = property.builtin == Some(Builtin::CanSucceed);
    let trace = space.trace(&run)?;
    Ok(Evidence {
        counterexample: Some(Counterexample {
            trace,
            point_of_no_return,
            stuck_goals,
            is_example,
            shown,
            unshown,
        }),
        breach: breach(space, checker, property, &run.states),
    })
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
    let own = checker.refutation(formula).ok().flatten()?;
    let is_partial = !own.unshown.is_empty();
    let is_shorter = own.run.states.len() < run.states.len();
    (is_partial || (must_be_shortest && is_shorter)).then_some(own)
}

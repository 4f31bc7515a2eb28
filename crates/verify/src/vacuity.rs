//! Finds what never happens in a system, and so makes a property hold for no good reason.

use vgoal_answers::{Remarks, Seen, Value};
use vgoal_checker::Checker;
use vgoal_explorer::{InvariantSearch, StateSpace};
use vgoal_graph::Turns;
use vgoal_semantics::Property;
use vgoal_syntax::Diagnostic;
use vgoal_syntax::formula::Query;

use crate::linear;

pub(crate) fn seen_in_graph<'p>(
    space: &StateSpace,
    checker: &Checker<'_>,
    turns: Option<&Turns>,
    properties: impl IntoIterator<Item = &'p Property>,
) -> Seen {
    let mut seen = Seen::default();
    seen.has_no_goals = !space.has_goals();
    seen.never_done.extend(turns.into_iter().flat_map(Turns::unused_labels).map(str::to_owned));
    for property in properties {
        for (index, premise) in property.premises().iter().enumerate() {
            let Query::Holds(formula) = &premise.query else { continue };
            let at_start = index == 0 && property.has_assumption();
            let is_unmet = if formula.is_linear() {
                turns.is_some_and(|turns| linear::is_never_met(checker, turns, formula, at_start))
            } else {
                checker.states(formula).is_ok_and(|states| match at_start {
                    true => !space.graph().initial().iter().any(|&state| states.contains(state)),
                    false => states.is_empty(),
                })
            };
            seen.unmet_premises.extend(is_unmet.then(|| (property.name.clone(), index)));
        }
    }
    seen
}

pub(crate) fn seen_in_search(search: &InvariantSearch) -> Seen {
    let mut seen = Seen::default();
    let has_seen_all_states = search.observations.is_some();
    seen.has_no_goals = has_seen_all_states && !search.has_goals;
    seen.unmet_premises.extend(search.unmet_premises.iter().cloned());
    seen
}

/// The warnings about the premises of a state space's properties, for whoever does not check those.
#[doc(hidden)]
pub fn warnings_of_graph(space: &StateSpace) -> Vec<Diagnostic> {
    let program = space.program();
    let turns = linear::turns_for(space, program.properties()).ok().flatten();
    let checker = Checker::new(space.graph()).with_budget(space.budget().clone());
    let seen = seen_in_graph(space, &checker, turns.as_ref(), program.properties());
    let remarks = |property| Remarks::of(program, property, Value::Verdict(true), &seen);
    let remarks: Vec<_> = program.properties().map(remarks).collect();
    vgoal_answers::warnings(program.properties().zip(&remarks))
}

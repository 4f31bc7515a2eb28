//! Finds what never happens in a system, and so makes a property hold for no good reason.

use vgoal_answers::{Remarks, Seen, Value};
use vgoal_checker::Checker;
use vgoal_explorer::{InvariantSearch, StateSpace};
use vgoal_semantics::Property;
use vgoal_syntax::Diagnostic;
use vgoal_syntax::formula::Query;

pub(crate) fn seen_in_graph<'p>(
    space: &StateSpace,
    checker: &Checker<'_>,
    properties: impl IntoIterator<Item = &'p Property>,
) -> Seen {
    let mut seen = Seen::default();
    seen.has_no_goals = !space.has_goals();
    for property in properties {
        for (index, premise) in property.premises().iter().enumerate() {
            if let Query::Holds(formula) = &premise.query
                && checker.states(formula).is_ok_and(|states| states.is_empty())
            {
                seen.unmet_premises.insert((property.name.clone(), index));
            }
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
    let seen = seen_in_graph(space, &Checker::new(space.graph()), program.properties());
    let remarks = |property| Remarks::of(program, property, Value::Verdict(true), &seen);
    let remarks: Vec<_> = program.properties().map(remarks).collect();
    vgoal_answers::warnings(program.properties().zip(&remarks))
}

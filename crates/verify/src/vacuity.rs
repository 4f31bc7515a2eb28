//! Warns of a property that holds for no good reason.

use vgoal_checker::Checker;
use vgoal_semantics::{Form, Property};
use vgoal_syntax::formula::Query;
use vgoal_syntax::{Diagnostic, Warning};

/// One warning for each implication in a user's property whose premise holds in no state.
pub(crate) fn warnings(checker: &Checker<'_>, property: &Property) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for premise in property.premises() {
        if let Query::Holds(formula) = &premise.query
            && checker.states(formula).is_ok_and(|states| states.is_empty())
        {
            warnings.push(warning(property, premise));
        }
    }
    warnings
}

pub(crate) fn warning(property: &Property, premise: &Form) -> Diagnostic {
    Diagnostic::warning(
        Warning::VacuousImplication,
        property.span,
        format!("the premise `{}` in `{}` never holds", premise.text, property.name),
        "the implication is then true whatever follows it; check the premise",
    )
}

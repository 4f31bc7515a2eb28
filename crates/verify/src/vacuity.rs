//! Warns of a property that holds for no good reason.

use vgoal_checker::Checker;
use vgoal_semantics::Property;
use vgoal_syntax::formula::Formula;
use vgoal_syntax::{Diagnostic, Warning};

/// One warning for each implication in a user's property whose premise holds in no state.
pub(crate) fn warnings(checker: &Checker<'_>, property: &Property) -> Vec<Diagnostic> {
    let formulas =
        property.form().query.subformulas().into_iter().filter(|_| property.builtin.is_none());
    let premises = formulas.filter_map(|formula| match formula {
        Formula::Implies(premise, _) => Some(premise),
        _ => None,
    });
    let warning = |premise| {
        let message = format!("the premise `{premise}` in `{}` never holds", property.name);
        let help = "the implication is then true whatever follows it; check the premise";
        Diagnostic::warning(Warning::VacuousImplication, property.span, message, help)
    };
    premises
        .filter(|premise| checker.states(premise).is_ok_and(|states| states.is_empty()))
        .map(warning)
        .collect()
}

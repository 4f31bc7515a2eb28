//! Warns of a property that holds for no good reason.

use vgoal_checker::Checker;
use vgoal_semantics::Property;
use vgoal_syntax::formula::Formula;
use vgoal_syntax::{Diagnostic, Warning};

/// One warning for each implication in a user's property whose premise holds in no state.
pub(crate) fn warnings(checker: &Checker<'_>, property: &Property) -> Vec<Diagnostic> {
    if property.builtin.is_some() {
        return Vec::new();
    }
    let mut warnings = Vec::new();
    for formula in property.form().query.subformulas() {
        if let Formula::Implies(premise, _) = formula
            && checker.states(premise).is_ok_and(|states| states.is_empty())
        {
            warnings.push(Diagnostic::warning(
                Warning::VacuousImplication,
                property.span,
                format!("the premise `{premise}` in `{}` never holds", property.name),
                "the implication is then true whatever follows it; check the premise",
            ));
        }
    }
    warnings
}

//! What a graph without probabilities can still answer.

use num_traits::{One, Zero};
use vgoal_semantics::{Form, Program};
use vgoal_syntax::formula::{Formula, Query};

use crate::unanswered::Unanswered;

const UNKNOWN_OPERATOR: Unanswered =
    Unanswered::Unsupported("it is not known whether one of its operators needs probabilities");

/// The form, unless its answer depends on probabilities that the program lacks.
pub(super) fn answerable<'p>(program: &Program, form: &'p Form) -> Result<&'p Form, Unanswered> {
    if program.has_probabilities() || is_qualitative(&form.query)? {
        Ok(form)
    } else {
        Err(Unanswered::open_params(program))
    }
}

/// Whether the answer is the same for all probabilities above 0.
fn is_qualitative(query: &Query) -> Result<bool, Unanswered> {
    match query {
        Query::Holds(_) => {}
        Query::Probability(_) | Query::Steps(_) => return Ok(false),
        _ => return Err(UNKNOWN_OPERATOR),
    }
    for formula in query.subformulas() {
        if !has_qualitative_operator(formula)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn has_qualitative_operator(formula: &Formula) -> Result<bool, Unanswered> {
    match formula {
        Formula::Constant(_)
        | Formula::Atom(_)
        | Formula::Not(_)
        | Formula::And(_)
        | Formula::Or(_)
        | Formula::Implies(..)
        | Formula::Iff(..)
        | Formula::Exists(_)
        | Formula::All(_) => Ok(true),
        Formula::Probability(bound, _) => {
            let threshold = bound.threshold.value();
            Ok(threshold.is_zero() || threshold.is_one())
        }
        Formula::Steps(bound, _) => Ok(bound.threshold.value().is_zero()),
        _ => Err(UNKNOWN_OPERATOR),
    }
}

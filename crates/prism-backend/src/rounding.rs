//! Which queries Storm may answer with floats.
//!
//! With floats it compares a rounded value with a bound as if it were exact, unless the graph
//! decides, and it finds the probability of `G<=k` by a subtraction.

use num_traits::{One, Zero};
use vgoal_logic::{Formula, Path, Query};

use crate::ModelError;

pub(crate) fn tolerates_rounding(query: &Query) -> Result<bool, ModelError> {
    let mut is_tolerant = match query {
        Query::Holds(_) | Query::Steps(_) => true,
        Query::Probability(path) => !needs_subtraction(path)?,
        _ => return Err(ModelError::NotPctl),
    };
    for formula in query.subformulas() {
        is_tolerant &= is_decided_on_the_graph(formula)?;
    }
    Ok(is_tolerant)
}

fn needs_subtraction(path: &Path) -> Result<bool, ModelError> {
    match path {
        Path::Always(_, steps) => Ok(steps.is_some()),
        Path::Next(_) | Path::Eventually(..) | Path::Until(..) => Ok(false),
        _ => Err(ModelError::NotPctl),
    }
}

/// Looks at the outermost operator only.
fn is_decided_on_the_graph(formula: &Formula) -> Result<bool, ModelError> {
    match formula {
        Formula::Probability(bound, path) => {
            let threshold = bound.threshold.value();
            Ok(is_unbounded(path)? && (threshold.is_zero() || threshold.is_one()))
        }
        Formula::Steps(..) => Ok(false),
        Formula::Constant(_)
        | Formula::Atom(_)
        | Formula::Not(_)
        | Formula::And(_)
        | Formula::Or(_)
        | Formula::Implies(..)
        | Formula::Iff(..) => Ok(true),
        _ => Err(ModelError::NotPctl),
    }
}

fn is_unbounded(path: &Path) -> Result<bool, ModelError> {
    match path {
        Path::Next(_) => Ok(false),
        Path::Eventually(_, steps) | Path::Always(_, steps) | Path::Until(_, _, steps) => {
            Ok(steps.is_none())
        }
        _ => Err(ModelError::NotPctl),
    }
}

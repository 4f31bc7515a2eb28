//! Which queries Storm may answer with floats.
//!
//! With floats it compares a rounded value with a bound as if it were exact, unless the graph
//! decides, and it finds the probability of `G<=k`, `W` and `R` by a subtraction.

use num_traits::One;
use vgoal_logic::{Extreme, Formula, Measure, Path, Query, Temporal, Window};

pub(crate) fn tolerates_rounding(query: &Query, has_choices: bool) -> bool {
    let subtracts = match query.as_measure() {
        Some((_, Measure::Probability(path))) => needs_subtraction(&path, has_choices),
        _ => false,
    };
    !subtracts
        && query
            .subformulas()
            .into_iter()
            .all(|formula| is_decided_on_the_graph(formula, has_choices))
}

/// Whether the probability of a path is written as 1 less that of another.
pub(crate) fn needs_subtraction(path: &Path, has_choices: bool) -> bool {
    let has_own_form = matches!(path, Path::Always(_, None)) && !has_choices;
    path.to_binary().operator != Temporal::Until && !has_own_form
}

/// Looks at the outermost operator only.
fn is_decided_on_the_graph(formula: &Formula, has_choices: bool) -> bool {
    let Some((bound, extreme, measure)) = formula.as_comparison() else { return true };
    let Measure::Probability(path) = measure else { return false };
    let threshold = bound.threshold.value();
    // That some way to choose makes an until certain cannot be said without a comparison with 1.
    let is_until = path.to_binary().operator == Temporal::Until;
    let is_max = extreme.unwrap_or(bound.decisive_extreme()) == Extreme::Max;
    let needs_one = has_choices && is_until == is_max && is_until == threshold.is_one();
    path.window() == Window::default() && bound.is_zero_or_one() && !needs_one
}

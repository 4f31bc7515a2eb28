//! The queries that Storm cannot answer.

use num_traits::Zero;
use vgoal_logic::{Bound, Formula, Measure, Query};

use crate::rounding::tolerates_rounding;

/// Why Storm cannot answer a query, if it cannot.
pub fn beyond_storm(query: &Query) -> Option<&'static str> {
    const MOST_STEPS: u64 = i32::MAX as u64;
    match query {
        Query::Quantile(_) => return Some("only the built-in checker finds quantiles"),
        Query::Response(_) => return Some("only random runs give response times"),
        _ => {}
    }
    let formulas = query.subformulas();
    if formulas.iter().any(|part| matches!(part, Formula::Exists(_) | Formula::All(_))) {
        return Some("Storm has no `A` or `E`");
    }
    let compared = formulas.into_iter().filter_map(Formula::as_comparison);
    let compared = compared.map(|(bound, _, measure)| (measure, Some(bound)));
    let asked = query.as_measure().map(|(_, measure)| (measure, None));
    asked.into_iter().chain(compared).find_map(|(measure, bound)| {
        let is_qualitative = bound.is_some_and(Bound::is_zero_or_one);
        let is_against_zero = bound.is_some_and(|bound| bound.threshold.value().is_zero());
        let steps = match &measure {
            // Only the steps before the window are then counted off.
            Measure::Probability(path) if is_qualitative => path.window().first,
            Measure::Probability(path)
                if path.window().first > 0 && path.window().last.is_none() =>
            {
                return Some("Storm takes no lower step bound without an upper one");
            }
            Measure::Probability(path) => path.window().last?,
            Measure::RewardWithin(_, steps) => *steps,
            Measure::RewardUntil(Some(_), _) if is_against_zero => {
                return Some("Storm compares a reward with 0 as if every step earned something");
            }
            _ => return None,
        };
        (steps > MOST_STEPS).then_some("Storm would take billions of steps one by one")
    })
}

/// The same for a decision process. Storm's exact mode never ends on the long run there, so that
/// is asked only where floats will do.
pub fn beyond_storm_with_choices(query: &Query) -> Option<&'static str> {
    let needs_fractions = is_about_long_run(query) && !tolerates_rounding(query, true);
    let reason = "under free choices, Storm gives the long run only as a rounded number";
    beyond_storm(query).or(needs_fractions.then_some(reason))
}

pub(crate) fn is_about_long_run(query: &Query) -> bool {
    query.measures().any(|measure| measure.is_long_run())
}

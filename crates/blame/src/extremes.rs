//! The choices behind the best or the worst case of a number.

use vgoal_checker::Checker;
use vgoal_explorer::StateSpace;
use vgoal_semantics::Property;
use vgoal_semantics::trace::{Trace, TraceError};
use vgoal_syntax::formula::{Extreme, Measure, Query};

/// How choices make a number least or greatest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExtremeCase {
    /// The names of the properties that ask for the number, or bound it.
    pub names: Vec<String>,
    /// Which end of its range this is about.
    pub extreme: Extreme,
    /// The most probable run under such choices, with its probability under them; or why there is none.
    pub run: Result<(Trace, f64), String>,
}

/// One case for each number and extreme among those asked for, where a run can show it. `checker`
/// must be that of the state space's [process](StateSpace::process).
pub fn extreme_cases<'p>(
    space: &StateSpace,
    checker: &Checker<'_>,
    asked: impl IntoIterator<Item = (&'p Property, Extreme)>,
) -> Result<Vec<ExtremeCase>, TraceError> {
    let mut distinct: Vec<(Measure, Extreme, Vec<String>)> = Vec::new();
    for (property, extreme) in asked {
        let Some(measure) = measure_of(&property.form().query) else { continue };
        match distinct.iter_mut().find(|known| known.0 == measure && known.1 == extreme) {
            Some((.., names)) => names.push(property.name.clone()),
            None => distinct.push((measure, extreme, vec![property.name.clone()])),
        }
    }
    let mut cases = Vec::new();
    for (measure, extreme, names) in distinct {
        let run = match checker.extreme_run(&measure, extreme) {
            Ok(None) => continue,
            Ok(Some(chosen)) => match space.trace_choosing(&chosen.run, &chosen.choices) {
                Err(TraceError::Exhausted(exhausted)) => Err(exhausted.to_string()),
                trace => Ok((trace?, chosen.probability)),
            },
            Err(error) => Err(error.to_string()),
        };
        cases.push(ExtremeCase { names, extreme, run });
    }
    Ok(cases)
}

fn measure_of(query: &Query) -> Option<Measure> {
    match query {
        Query::Holds(formula) => Some(formula.as_comparison()?.2),
        _ => Some(query.as_measure()?.1),
    }
}

//! The choices behind the best or the worst case of a number.

use vgoal_checker::{CheckError, Checker};
use vgoal_explorer::StateSpace;
use vgoal_semantics::Property;
use vgoal_semantics::trace::{Trace, TraceError};
use vgoal_syntax::formula::{Extreme, Query};

/// How choices make a number least or greatest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExtremeCase {
    /// The name of the property that asks for the number, or bounds it.
    pub name: String,
    /// Which end of its range this is about.
    pub extreme: Extreme,
    /// The most probable run under such choices, with its probability under them; or why there is none.
    pub run: Result<(Trace, f64), String>,
}

/// `checker` must be that of the state space's [process](StateSpace::process). There is no case
/// if the property is not about one number.
pub fn extreme_case(
    space: &StateSpace,
    checker: &Checker<'_>,
    property: &Property,
    extreme: Extreme,
) -> Result<Option<ExtremeCase>, TraceError> {
    let measure = match &property.form().query {
        Query::Holds(formula) => formula.as_comparison().map(|(_, _, measure)| measure),
        query => query.as_measure().map(|(_, measure)| measure),
    };
    let Some(measure) = measure else { return Ok(None) };
    let run = match checker.extreme_run(&measure, extreme) {
        Ok(None) => return Ok(None),
        Ok(Some(chosen)) => {
            Ok((space.trace_choosing(&chosen.run, &chosen.choices)?, chosen.probability))
        }
        Err(error) => Err(CheckError::to_string(&error)),
    };
    Ok(Some(ExtremeCase { name: property.name.clone(), extreme, run }))
}

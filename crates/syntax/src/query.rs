//! One formula from a string, for callers that have no use for spans.

use crate::formula::{Compound, Logic, Query};
use crate::{Diagnostic, Sources, parse_formula, quantile};

/// Why a text is not a formula. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}; {help}")]
#[non_exhaustive]
pub struct QueryError {
    /// The line of the mistake.
    pub line: usize,
    /// Its column, in characters.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: String,
}

/// Reads a formula, with each atom as the name of a label. Warnings are dropped;
/// [`parse_formula`] gives them, and spans.
///
/// ```
/// use vgoal_syntax::formula::Logic;
/// use vgoal_syntax::parse_query;
///
/// let query = parse_query("P=? [!crashed U A1.at(2)]", Logic::Pctl)?;
/// assert_eq!(Vec::from_iter(query.atoms()), ["crashed", "A1.at(2)"]);
/// # Ok::<(), vgoal_syntax::QueryError>(())
/// ```
pub fn parse_query(text: &str, logic: Logic) -> Result<Query, QueryError> {
    let mut sources = Sources::default();
    let mut diagnostics = Vec::new();
    let mut property = parse_formula(sources.add("formula", text), logic, &mut diagnostics);
    if let Some(property) = &mut property {
        property.query = quantile::with_constant_bounds(&property.query);
        let is_open = |compound: &Compound| matches!(compound, Compound::Bounded(..));
        let inner =
            property.query.atoms().find(|label| label.compound.as_deref().is_some_and(is_open));
        let outer = property.bounds.as_ref().map(|_| property.span);
        diagnostics.extend(outer.or(inner.map(|label| label.span)).map(|span| {
            let help = "use numbers alone, and divide by none that is 0";
            Diagnostic::error(span, "a bound here has no value", help)
        }));
    }
    if let Some(error) = diagnostics.into_iter().find(Diagnostic::is_error) {
        let place = sources.locate(error.span);
        return Err(QueryError {
            line: place.map_or(1, |place| place.line),
            column: place.map_or(1, |place| place.column),
            message: error.message,
            help: error.help,
        });
    }
    let property = property.expect("the parser explains every failure");
    Ok(property.query.map(&mut ToString::to_string))
}

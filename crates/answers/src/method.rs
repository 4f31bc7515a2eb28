//! Who can answer what.

use vgoal_semantics::{Form, Program, Property};
use vgoal_syntax::formula::Query;

use crate::Unanswered;

/// Who answers a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Our own checker: CTL, PCTL and LTL.
    Builtin,
    /// NuSMV: CTL and LTL.
    Nusmv,
    /// Storm: PCTL.
    Storm,
}

impl Engine {
    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Builtin => "builtin",
            Self::Nusmv => "nusmv",
            Self::Storm => "storm",
        }
    }
}

/// A way to answer properties, as far as a [`Plan`](crate::Plan) must know it.
pub trait Method: Sync {
    /// The form of the property that it would answer, or why it cannot be asked.
    fn accept<'p>(&self, program: &Program, property: &'p Property)
    -> Result<&'p Form, Unanswered>;
}

/// The form, unless its answer depends on probabilities that the program lacks. Under free choices
/// the graph alone does not say what is chance, so it decides only what is CTL in disguise.
pub fn answerable<'p>(
    program: &Program,
    property: &Property,
    form: &'p Form,
) -> Result<&'p Form, Unanswered> {
    let is_ctl = property.builtin.is_some()
        || property.invariant().is_some()
        || form.query.measures().next().is_none();
    if matches!(form.query, Query::Response(_)) {
        Err(Unanswered::NeedsRuns)
    } else if program.has_numbers() {
        Ok(form)
    } else if !form.query.is_qualitative() {
        Err(Unanswered::open_params(program))
    } else if is_ctl || !program.has_free_choices() {
        Ok(form)
    } else {
        Err(Unanswered::Unsupported(
            "with free actions, PCTL needs values for the timing and all params; CTL does not",
        ))
    }
}

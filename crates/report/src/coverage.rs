//! Which rules fired.

use vgoal_semantics::{Observations, Program};
use vgoal_syntax::Span;
use vgoal_verify::Verification;

pub(crate) struct Rule {
    pub(crate) span: Span,
    pub(crate) fired: bool,
}

pub(crate) fn of_observations(observations: &Observations, program: &Program) -> Vec<Rule> {
    observations.coverage(program).into_iter().map(|(span, fired)| Rule { span, fired }).collect()
}

/// Nothing, if some states were not explored.
pub(crate) fn of_verification(verification: &Verification) -> Vec<Rule> {
    if !verification.complete {
        return Vec::new();
    }
    of_observations(&verification.observations, &verification.program)
}

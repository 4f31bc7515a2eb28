//! Which rules fired.

use vgoal_syntax::Span;
use vgoal_verify::Verification;

pub(crate) struct Rule {
    pub(crate) span: Span,
    pub(crate) fired: bool,
}

pub(crate) fn rules(coverage: &[(Span, bool)]) -> Vec<Rule> {
    coverage.iter().map(|&(span, fired)| Rule { span, fired }).collect()
}

/// Nothing, if some states were not explored.
pub(crate) fn of_verification(verification: &Verification) -> Vec<Rule> {
    if !verification.complete {
        return Vec::new();
    }
    rules(&verification.observations.coverage(&verification.program))
}

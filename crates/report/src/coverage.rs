//! Which rules fired.

use vgoal_semantics::Program;
use vgoal_syntax::Span;
use vgoal_verify::Verification;

use crate::View;

pub(crate) struct Rule<'p> {
    pub(crate) span: Span,
    pub(crate) fired: bool,
    /// Its text, if it is one alternative of the rule at that place.
    alternative: Option<&'p str>,
}

impl Rule<'_> {
    pub(crate) fn text(&self, view: &View<'_>) -> String {
        self.alternative.map_or_else(|| view.excerpt(self.span), str::to_owned)
    }
}

pub(crate) fn rules<'p>(coverage: &[(Span, bool)], program: &'p Program) -> Vec<Rule<'p>> {
    let rule = |(&(span, fired), alternative)| Rule { span, fired, alternative };
    coverage.iter().zip(program.alternatives()).map(rule).collect()
}

/// Nothing, if some states were not explored.
pub(crate) fn of_verification(verification: &Verification) -> Vec<Rule<'_>> {
    if !verification.complete {
        return Vec::new();
    }
    rules(&verification.observations.coverage(&verification.program), &verification.program)
}

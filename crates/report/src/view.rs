//! The sources that results point into, and what to show of them.

use vgoal_budget::Budget;
use vgoal_syntax::{Diagnostic, Sources, Span};

/// What all renderings need to know.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct View<'a> {
    /// The texts that spans point into; the first is the specification.
    pub sources: &'a Sources,
    /// The file, then each flag that chose the scenario and its value, for commands that repeat it.
    pub arguments: &'a [String],
    /// The warnings to show.
    pub warnings: &'a [Diagnostic],
    /// Whether text has terminal colours.
    pub colour: bool,
    /// Whether to list every rule and whether it fired.
    pub coverage: bool,
    /// Whether traces tell the rules that fired in each cycle.
    pub explain: bool,
    /// When its time is up, a long run that is being written is cut short, with a remark.
    pub budget: &'a Budget,
}

impl<'a> View<'a> {
    /// A plain view without warnings.
    pub fn new(sources: &'a Sources) -> Self {
        Self {
            sources,
            arguments: &[],
            warnings: &[],
            colour: false,
            coverage: false,
            explain: false,
            budget: Default::default(),
        }
    }

    pub(crate) fn file_name(&self) -> &str {
        self.sources.first().map_or("", |source| source.name())
    }

    pub(crate) fn line(&self, span: Span) -> Option<usize> {
        self.sources.locate(span).map(|location| location.line)
    }

    pub(crate) fn line_of_rule(&self, rule: Option<Span>) -> Option<usize> {
        self.line(rule?)
    }

    /// The text of a span, on one line.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        let lines = self.sources.excerpt(span).lines().filter_map(|line| line.split('#').next());
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}

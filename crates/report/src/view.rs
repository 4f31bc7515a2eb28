//! The sources that results point into, and what to show of them.

use serde_json::{Value as Json, json};
use vgoal_budget::Budget;
use vgoal_semantics::Program;
use vgoal_syntax::{Diagnostic, Sources, Span};

/// What all renderings need to know.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct View<'a> {
    /// The texts that spans point into; the first is the specification.
    pub sources: &'a Sources,
    /// The file, then each flag that chose the scenario and its value, for commands that repeat it.
    pub arguments: &'a [String],
    /// The program that results are about. With it, JSON names its fleet and its requirements.
    pub program: Option<&'a Program>,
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
            program: None,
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

    /// The fields `file` and `line`, which are null for no place.
    pub(crate) fn place_json(&self, span: Option<Span>) -> Json {
        let place = span.and_then(|span| self.sources.locate(span));
        json!({"line": place.map(|place| place.line), "file": place.map(|place| place.source)})
    }

    /// `line 12`, or `parts/rules.vgoal:12` in an included file.
    pub(crate) fn place(&self, span: Span) -> String {
        match self.sources.locate(span) {
            Some(place) if place.source != self.file_name() => {
                format!("{}:{}", crate::text::printable(place.source), place.line)
            }
            place => format!("line {}", place.map_or(0, |place| place.line)),
        }
    }

    /// The text of a span, on one line.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        let lines = self.sources.excerpt(span).lines().filter_map(|line| line.split('#').next());
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}

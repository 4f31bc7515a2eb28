//! Shows results and traces as text, JSON, CSV, SVG, DOT and HTML. It computes no result.
//!
//! A [`View`] holds the sources that results point into. Its methods each render one kind of
//! result in one format, and return a string.
//!
//! ```
//! use vgoal_explorer::Explorer;
//! use vgoal_report::View;
//! use vgoal_semantics::{Overrides, compile};
//! use vgoal_syntax::{Sources, parse};
//! use vgoal_verify::{Options, verify};
//!
//! let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
//! let spec = parse(sources.add("wait.vgoal", "agent Bot { goals [served]; }"), &mut diagnostics);
//! let program = compile(spec, &Overrides::default(), &mut diagnostics).unwrap();
//! let verification = verify(&Explorer::new(&program), &program, &Options::default())?;
//!
//! let text = View::new(&sources).verification_text(&verification);
//! assert!(text.contains("Bot waits with served unmet"));
//! # Ok::<(), vgoal_verify::VerifyError>(())
//! ```

mod csv;
mod dot;
mod figures;
mod html;
mod json;
mod plot;
mod quick;
mod text;
mod wording;

use vgoal_syntax::{Diagnostic, Sources, Span};
use vgoal_verify::Verification;

pub use figures::counted;

/// The place of each rule and whether it fired, or nothing if some states were not explored.
fn coverage(verification: &Verification) -> Vec<(Span, bool)> {
    if verification.complete {
        verification.observations.coverage(&verification.program)
    } else {
        Vec::new()
    }
}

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
        }
    }

    fn file_name(&self) -> &str {
        self.sources.first().map_or("", |source| source.name())
    }

    fn line(&self, span: Span) -> Option<usize> {
        self.sources.locate(span).map(|location| location.line)
    }

    /// The text of a span, on one line.
    fn excerpt(&self, span: Span) -> String {
        let lines = self.sources.excerpt(span).lines().filter_map(|line| line.split('#').next());
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}

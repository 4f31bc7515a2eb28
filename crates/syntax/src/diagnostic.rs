//! Errors and warnings, and how they are shown.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Sources, Span, Warning};

/// An error or a warning: what is wrong, where, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of warning, or `None` for a plain error.
    pub warning: Option<Warning>,
    /// What is wrong.
    pub message: String,
    /// Where. The default span stands for no place in particular.
    pub span: Span,
    /// Other places that take part, each with its role.
    pub related: Vec<(Span, String)>,
    /// How to mend it.
    pub help: String,
    /// The edit that does so, where one edit is evident: a place, and the text to put there.
    pub fix: Option<(Span, String)>,
    denied: bool,
}

impl Diagnostic {
    /// An error.
    pub fn error(span: Span, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            warning: None,
            message: message.into(),
            span,
            related: Vec::new(),
            help: help.into(),
            fix: None,
            denied: false,
        }
    }

    /// A warning.
    pub fn warning(
        kind: Warning,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self { warning: Some(kind), ..Self::error(span, message, help) }
    }

    /// Points at one more place.
    #[must_use]
    pub fn with_related(mut self, span: Span, role: impl Into<String>) -> Self {
        self.related.push((span, role.into()));
        self
    }

    /// Offers an edit that mends it.
    #[must_use]
    pub fn with_fix(self, span: Span, text: impl Into<String>) -> Self {
        Self { fix: Some((span, text.into())), ..self }
    }

    /// If the name at a place is likely a misspelling of `near`, that is the mend.
    #[must_use]
    pub fn or_misspelt(self, name: Span, near: Option<&str>) -> Self {
        let Some(near) = near else { return self };
        Self { help: format!("did you mean `{near}`?"), ..self.with_fix(name, near) }
    }

    /// Makes a warning count as an error. It keeps its code.
    pub fn deny(&mut self) {
        self.denied = true;
    }

    /// Whether this stops a run.
    pub fn is_error(&self) -> bool {
        self.warning.is_none() || self.denied
    }

    /// The message in rustc's style, with terminal colours if asked for.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut title = level.primary_title(&self.message);
        if let Some(kind) = self.warning {
            title = title.id(kind.code());
        }
        let mut group = Group::with_title(title);
        if let Some(source) = sources.containing(self.span) {
            let here = |span: &Span| {
                sources.containing(*span).is_some_and(|other| std::ptr::eq(other, source))
            };
            let related = || self.related.iter().filter(|(span, _)| here(span));
            // Only the lines concerned are handed over: the renderer reads all that it is given.
            let whole = source.bytes(related().fold(self.span, |all, (span, _)| all.to(*span)));
            let (line, from) = source.line_at(whole.start);
            let text = source.text();
            let to = text[whole.end..].find('\n').map_or(text.len(), |at| whole.end + at);
            let within = |span| {
                let bytes = source.bytes(span);
                bytes.start - from..bytes.end - from
            };
            let marks = related()
                .map(|(span, role)| AnnotationKind::Context.span(within(*span)).label(role));
            let snippet = Snippet::source(&text[from..to])
                .line_start(line)
                .path(source.name())
                .annotation(AnnotationKind::Primary.span(within(self.span)))
                .annotations(marks);
            group = group.element(snippet);
            for (span, role) in self.related.iter().filter(|(span, _)| !here(span)) {
                let place =
                    sources.locate(*span).map(|place| printable(&format!("{role}: {place}")));
                group = group.elements(place.map(|place| Level::NOTE.message(place)));
            }
        }
        let help = printable(&self.help);
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group.element(Level::HELP.message(help))])
    }
}

/// The renderer passes help through as it is, and help may quote the user.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    let length = name.chars().count();
    let allowed = if length < 3 { 0 } else { length.div_ceil(4) };
    let folded = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|other| *other != name && other.len().max(name.len()) <= LONGEST_COMPARED)
        .filter(|other| other.chars().count().abs_diff(length) <= allowed)
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

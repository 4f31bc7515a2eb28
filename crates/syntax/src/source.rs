//! Texts, and places in them.

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The empty span at its start.
    pub fn beginning(self) -> Span {
        Span::new(self.start, self.start)
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span::new(self.start.min(other.start), self.end.max(other.end))
    }
}

/// One named text: a file, or the value of a flag.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    base: usize,
    line_starts: Vec<usize>,
    is_included: bool,
}

impl Source {
    /// The name that messages show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The span of a byte range of [`Self::text`].
    pub fn span(&self, bytes: std::ops::Range<usize>) -> Span {
        Span::new(self.base + bytes.start, self.base + bytes.end)
    }

    /// The bytes of [`Self::text`] that a span covers, widened to whole characters.
    pub fn bytes(&self, span: Span) -> std::ops::Range<usize> {
        let start = self.text.floor_char_boundary(span.start.saturating_sub(self.base));
        start..self.text.ceil_char_boundary(span.end.saturating_sub(self.base)).max(start)
    }

    /// The number, from 1, of the line that holds a byte, and the byte at which that line starts.
    pub(crate) fn line_at(&self, byte: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= byte);
        (line, self.line_starts[line - 1])
    }
}

/// Where a span lies, in the terms of a text editor. Lines and columns count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The name of the source.
    pub source: &'a str,
    /// The line on which the span starts.
    pub line: usize,
    /// The column, in characters, at which it starts.
    pub column: usize,
    /// The line on which it ends.
    pub last_line: usize,
}

impl std::fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.source, self.line, self.column)
    }
}

/// All the texts of one run. Their spans do not overlap, so a span alone identifies its text.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    /// Adds a text.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> &Source {
        let text = text.into();
        // Position 0 belongs to no text, so the default span points nowhere.
        let base = self.0.last().map_or(1, |last| last.base + last.text.len() + 1);
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(i, _)| i + 1));
        let line_starts = line_starts.collect();
        self.0.push(Source { name: name.into(), text, base, line_starts, is_included: false });
        &self.0[self.0.len() - 1]
    }

    /// The text that was added first, by convention the specification.
    pub fn first(&self) -> Option<&Source> {
        self.0.first()
    }

    /// Adds the text of a file that the specification includes.
    pub fn add_included(&mut self, name: impl Into<String>, text: impl Into<String>) -> &Source {
        self.add(name, text);
        let last = self.0.len() - 1;
        self.0[last].is_included = true;
        &self.0[last]
    }

    /// The specification, and the files that it includes.
    pub fn files(&self) -> impl Iterator<Item = &Source> {
        self.first().into_iter().chain(self.0.iter().filter(|source| source.is_included))
    }

    /// The text that a span lies in.
    pub fn containing(&self, span: Span) -> Option<&Source> {
        self.0.iter().rev().find(|source| source.base <= span.start)
    }

    /// Where a span lies, if it came from one of these texts.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let source = self.containing(span)?;
        let bytes = source.bytes(span);
        let (line, line_start) = source.line_at(bytes.start);
        let column = source.text[line_start..bytes.start].chars().count() + 1;
        Some(Location {
            source: &source.name,
            line,
            column,
            last_line: source.line_at(bytes.end).0,
        })
    }

    /// The text that a span covers.
    pub fn excerpt(&self, span: Span) -> &str {
        self.containing(span).map_or("", |source| &source.text[source.bytes(span)])
    }
}

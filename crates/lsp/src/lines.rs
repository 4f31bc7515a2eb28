//! Between the bytes of a text and the protocol's lines and columns.

use std::ops::Range;

use gen_lsp_types::{Position, PositionEncodingKind};

/// What a column counts.
#[derive(Clone, Copy, Default)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first that a client offers.
    pub(crate) fn choose(offered: &[PositionEncodingKind]) -> Self {
        let known = |kind: &PositionEncodingKind| match kind {
            PositionEncodingKind::UTF8 => Some(Self::Utf8),
            PositionEncodingKind::UTF16 => Some(Self::Utf16),
            PositionEncodingKind::UTF32 => Some(Self::Utf32),
            PositionEncodingKind::Custom(_) => None,
        };
        offered.iter().find_map(known).unwrap_or_default()
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    pub(crate) fn width(self, text: &str) -> u32 {
        let width = match self {
            _ if text.is_ascii() => text.len(),
            Self::Utf8 => text.len(),
            Self::Utf16 => text.encode_utf16().count(),
            Self::Utf32 => text.chars().count(),
        };
        width as u32
    }
}

/// Where the lines of a text start.
pub(crate) struct Lines {
    starts: Vec<usize>,
    encoding: Encoding,
}

impl Lines {
    pub(crate) fn of(text: &str, encoding: Encoding) -> Self {
        let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        let starts = ends.filter(|&at| !text[at..].starts_with("\r\n")).map(|at| at + 1);
        Self { starts: [0].into_iter().chain(starts).collect(), encoding }
    }

    pub(crate) fn position(&self, text: &str, byte: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= byte) - 1;
        Position::new(line as u32, self.encoding.width(&text[self.starts[line]..byte]))
    }

    pub(crate) fn range(&self, text: &str, bytes: Range<usize>) -> gen_lsp_types::Range {
        gen_lsp_types::Range::new(self.position(text, bytes.start), self.position(text, bytes.end))
    }

    /// A position beyond its line stands for the end of that.
    pub(crate) fn byte(&self, text: &str, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return text.len() };
        let mut column = 0;
        for (offset, character) in text[start..].char_indices() {
            if column >= position.character || matches!(character, '\n' | '\r') {
                return start + offset;
            }
            column += self.encoding.width(character.encode_utf8(&mut [0; 4]));
        }
        text.len()
    }
}

#[test]
fn positions_count_in_the_agreed_units_and_know_all_line_ends() {
    let text = "a\r\né😀x\ry";
    let x = text.find('x').unwrap();
    for (encoding, column) in [(Encoding::Utf8, 6), (Encoding::Utf16, 3), (Encoding::Utf32, 2)] {
        let lines = Lines::of(text, encoding);
        assert_eq!(lines.position(text, x), Position::new(1, column));
        assert_eq!(lines.byte(text, Position::new(1, column)), x);
        assert_eq!(lines.byte(text, Position::new(0, 99)), 1);
        assert_eq!(lines.byte(text, Position::new(2, 0)), text.len() - 1);
        assert_eq!(lines.byte(text, Position::new(3, 0)), text.len());
    }
}

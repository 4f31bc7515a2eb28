//! Strings that remember their place in the script, so that an error in a rule can point at it.

use ruff_python_ast::StringLiteralValue;

/// A string, and where each of its bytes stands in the script.
pub(crate) struct Text {
    pub(crate) text: String,
    /// One more than `text` has bytes, for its end.
    pub(crate) positions: Vec<u32>,
}

impl Text {
    /// Each character is looked for in the literal from where the one before it was found. That is
    /// exact without escapes, and near enough with them.
    pub(crate) fn from_literal(script: &str, literal: &StringLiteralValue) -> Text {
        const LONGEST_ESCAPE: usize = 12;
        let (mut positions, mut end) = (Vec::new(), 0);
        for part in literal {
            let (content, mut at) = (&script[part.content_range()], 0);
            end = part.content_range().end().into();
            for character in part.value.chars() {
                let found = content[at..]
                    .char_indices()
                    .take(LONGEST_ESCAPE)
                    .find(|entry| entry.1 == character);
                at += found.map_or(0, |entry| entry.0);
                positions.extend(std::iter::repeat_n(
                    end - (content.len() - at) as u32,
                    character.len_utf8(),
                ));
                at += found.map_or(0, |_| character.len_utf8());
            }
        }
        positions.push(end);
        Text { text: literal.to_str().to_owned(), positions }
    }

    pub(crate) fn joined(&self, other: &Self) -> Self {
        let positions = [&self.positions[..self.text.len()], &other.positions].concat();
        Self { text: self.text.clone() + &other.text, positions }
    }
}

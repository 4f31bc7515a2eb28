//! Names that any tool accepts, as near to the user's as they can be.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Gives out ASCII identifiers, each only once.
#[derive(Clone, Debug, Default)]
pub struct Identifiers {
    taken: HashSet<String>,
}

impl Identifiers {
    /// Identifiers that are none of the `reserved` words.
    pub fn avoiding<'a>(reserved: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: reserved.into_iter().map(str::to_owned).collect() }
    }

    /// A new identifier that resembles `name`.
    pub fn claim(&mut self, name: &str) -> String {
        let spell = |c: char| match c {
            _ if c.is_ascii_alphanumeric() => c.to_string(),
            _ if c.is_alphanumeric() => format!("u{:04x}", u32::from(c)),
            _ => "_".to_owned(),
        };
        let plain: String = name
            .trim_end_matches(')')
            .nfd()
            .filter(|&c| !is_combining_mark(c))
            .map(spell)
            .collect();
        let stem = if plain.starts_with(|c: char| c.is_ascii_alphabetic()) {
            plain
        } else {
            format!("x{plain}")
        };
        let mut candidates =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        candidates
            .find(|candidate| self.taken.insert(candidate.clone()))
            .expect("there are numbers enough")
    }
}

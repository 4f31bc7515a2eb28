//! Words that errors and warnings share.

use std::cell::Cell;

use vgoal_syntax::nearest;

use crate::hashing::Set;

/// The names of one kind, with suggestions for those that are not among them.
pub(crate) struct Names<'s> {
    pub(crate) known: Set<&'s str>,
    /// Each suggestion reads all the names, so a flood of mistakes gets only some.
    suggestions_left: Cell<usize>,
}

impl<'s> Names<'s> {
    pub(crate) fn new(names: impl IntoIterator<Item = &'s str>) -> Self {
        Self { known: names.into_iter().collect(), suggestions_left: Cell::new(100) }
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.known.contains(name)
    }

    /// A question about the nearest name, or else `otherwise`.
    pub(crate) fn suggest(&self, name: &str, otherwise: &str) -> String {
        let Some(left) = self.suggestions_left.get().checked_sub(1) else {
            return otherwise.to_owned();
        };
        self.suggestions_left.set(left);
        match nearest(name, self.known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => otherwise.to_owned(),
        }
    }
}

pub(crate) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".into(),
        1 => "1 argument".into(),
        _ => format!("{count} arguments"),
    }
}

//! Words that errors and warnings share.

use std::cell::Cell;

use vgoal_syntax::{Diagnostic, Span, Warning, nearest};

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

    /// The nearest name in the place of the one that stands at `span`, or else `otherwise`.
    pub(crate) fn suggest(&self, name: &str, span: Span, otherwise: impl Into<Mend>) -> Mend {
        let Some(left) = self.suggestions_left.get().checked_sub(1) else {
            return otherwise.into();
        };
        self.suggestions_left.set(left);
        match nearest(name, self.known.iter().copied()) {
            Some(near) => Mend::edit(format!("did you mean `{near}`?"), span, near),
            None => otherwise.into(),
        }
    }
}

/// How to mend something: in words, and as an edit where one is evident.
pub(crate) struct Mend {
    help: String,
    fix: Option<(Span, String)>,
}

impl<T: Into<String>> From<T> for Mend {
    fn from(help: T) -> Self {
        Self { help: help.into(), fix: None }
    }
}

impl Mend {
    pub(crate) fn edit(help: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        Self { help: help.into(), fix: Some((span, text.into())) }
    }

    /// The error or the warning with this mend.
    pub(crate) fn of(self, warning: Option<Warning>, span: Span, message: String) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(span, message, self.help);
        (diagnostic.warning, diagnostic.fix) = (warning, self.fix);
        diagnostic
    }
}

pub(crate) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".into(),
        1 => "1 argument".into(),
        _ => format!("{count} arguments"),
    }
}

//! CTL and PCTL formulas, which are those of [`vgoal_logic`], and the atoms that vGOAL gives them.

use std::fmt::{self, Display};

pub use vgoal_logic::{AnswerKind, Bound, Comparison, Formula, Logic, Path, Query};

use crate::Span;
use crate::ast::{Atom, Name};

/// An atom of a formula as it was written: `safe`, `A1.at(3)` or `A1.a-goal-at(3)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// The name before the dot.
    pub agent: Option<Name>,
    /// Whether it has `a-goal-`.
    pub wanted: bool,
    /// The rest.
    pub atom: Atom,
    /// Where it stands.
    pub span: Span,
}

impl Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(agent) = &self.agent {
            write!(f, "{agent}.")?;
        }
        write!(f, "{}{}", if self.wanted { "a-goal-" } else { "" }, self.atom)
    }
}

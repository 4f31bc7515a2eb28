//! Prints the atoms of formulas.

use std::fmt::{self, Display};

use super::quantifiers;
use crate::ast::label::{Compound, Label};

impl Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.compound.as_deref() {
            Some(Compound::Comparison(comparison)) => return write!(f, "({comparison})"),
            Some(Compound::Quantified(variables, body)) => {
                return write!(f, "({}{body})", quantifiers(variables));
            }
            Some(Compound::Bounded(_, _, text)) => return write!(f, "({text})"),
            None => {}
        }
        if let Some(agent) = &self.agent {
            write!(f, "{agent}.")?;
        }
        let prefix = match self {
            Self { wanted: true, .. } => "a-goal-",
            Self { done: true, .. } => "does-",
            _ => "",
        };
        write!(f, "{prefix}{}", self.atom)
    }
}

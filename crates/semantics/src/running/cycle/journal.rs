//! The rules that fire in a cycle, for telling a trace.

use crate::Atom;
use crate::index::RuleId;
use crate::rules::event::Verb;

/// A rule and one thing that it concluded.
#[derive(Clone, Debug)]
pub(crate) struct Firing {
    pub(crate) rule: RuleId,
    /// `None` for a plain atom.
    pub(crate) verb: Option<Verb>,
    pub(crate) atom: Option<Atom>,
}

#[derive(Default)]
pub(crate) struct Journal {
    /// Only a trace needs it.
    pub(crate) is_kept: bool,
    firings: Vec<Firing>,
}

impl Journal {
    #[inline]
    pub(super) fn concluded(&mut self, rule: RuleId, atoms: &[Atom]) {
        if self.is_kept {
            self.firings.extend(atoms.iter().map(|&atom| Firing {
                rule,
                verb: None,
                atom: Some(atom),
            }));
        }
    }

    #[inline]
    pub(super) fn did(&mut self, rule: RuleId, verb: Verb, atom: Option<Atom>) {
        if self.is_kept {
            self.firings.push(Firing { rule, verb: Some(verb), atom });
        }
    }

    pub(crate) fn take(&mut self) -> Vec<Firing> {
        std::mem::take(&mut self.firings)
    }
}

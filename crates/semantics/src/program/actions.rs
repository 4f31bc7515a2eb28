//! Ground actions, for those who carry them out or find them in a log.

use vgoal_syntax::Rational;

use super::Program;
use crate::Atom;

impl Program {
    /// The names of all actions that some rule concludes.
    pub fn action_names(&self) -> impl Iterator<Item = &str> {
        self.compiled.book.actions.iter().map(|action| action.name.as_str())
    }

    /// An atom's name, without its arguments.
    pub fn name_of(&self, atom: Atom) -> &str {
        let vocabulary = &self.compiled.vocabulary;
        vocabulary.predicate_name(vocabulary.predicate_of(atom))
    }

    /// An atom's arguments, as they are written.
    pub fn arguments_of(&self, atom: Atom) -> Vec<String> {
        let vocabulary = &self.compiled.vocabulary;
        vocabulary.arguments(atom).map(|symbol| vocabulary.symbol_text(symbol).into()).collect()
    }

    /// The weight of a ground action that is on offer, before any rescaling. A free action has
    /// none, nor has one whose weight depends on an open param.
    pub fn weight_of(&self, action: Atom) -> Option<Rational> {
        self.weight(action).ok().flatten().filter(|_| !self.is_free(action))
    }
}

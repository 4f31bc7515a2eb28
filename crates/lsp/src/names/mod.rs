//! Every name in a specification, and what it stands for.

mod tree;

use std::collections::BTreeMap;

use vgoal_syntax::Span;
use vgoal_syntax::ast::{Name, Spec};
use vgoal_syntax::layout::{Class, Layout, Word};

/// Names of different kinds have nothing to do with each other, even if they are spelt alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// A belief, a goal's atom or a constraint.
    Predicate,
    Action,
    Message,
    /// An agent or a fleet.
    Agent,
    Domain,
    Goal,
    /// A const or a param.
    Number,
    Reward,
    Property,
    Constant,
    /// With the place of its declaration.
    Variable(Span),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Symbol {
    pub(crate) kind: Kind,
    pub(crate) name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// It is declared here, or made to hold, or sent.
    Source,
    /// It is deleted, dropped or removed.
    Removal,
    Use,
}

pub(crate) struct Mention {
    pub(crate) symbol: Symbol,
    pub(crate) role: Role,
}

/// By their places, in the order of the text.
#[derive(Default)]
pub(crate) struct Names(pub(crate) BTreeMap<Span, Mention>);

impl Names {
    pub(crate) fn of(spec: &Spec, sources: &vgoal_syntax::Sources, layouts: &[Layout<'_>]) -> Self {
        let mut names = tree::read(spec, sources);
        let mut known = BTreeMap::new();
        for Mention { symbol, .. } in names.0.values() {
            if !matches!(symbol.kind, Kind::Variable(_)) {
                let kind = known.entry(symbol.name.clone()).or_insert(symbol.kind);
                *kind = symbol.kind.min(*kind);
            }
        }
        for layout in layouts {
            names.add_rewards(&layout.words);
            for item in &layout.items {
                // The alternatives of a rule lack a variable that none of them uses, and its domain.
                let is_rule = item.section().is_some();
                let statements =
                    item.statements.iter().filter(|statement| is_rule || !statement.is_intact);
                let ranges = statements.map(|statement| &statement.words);
                for words in ranges.chain(item.statements.is_empty().then_some(&item.words)) {
                    names.add_guesses(&layout.words[words.clone()], &known);
                }
            }
        }
        names
    }

    fn add_word(&mut self, word: &Word<'_>, kind: Kind) {
        let symbol = Symbol { kind, name: Name::new(word.text, word.span).text };
        self.0.entry(word.span).or_insert(Mention { symbol, role: Role::Use });
    }

    /// The tree keeps no place for the name in `R{"name"}`.
    fn add_rewards(&mut self, words: &[Word<'_>]) {
        for (index, [operator, brace]) in words.array_windows().enumerate() {
            if operator.class == Class::Keyword
                && operator.text.starts_with(['R', 'T'])
                && brace.text == "{"
            {
                let name = words[index + 2..].iter().take(2).find(|word| word.class == Class::Name);
                name.into_iter().for_each(|name| self.add_word(name, Kind::Reward));
            }
        }
    }

    /// A statement with a syntax error is not in the tree, so its names are known by their spelling.
    fn add_guesses(&mut self, words: &[Word<'_>], known: &BTreeMap<String, Kind>) {
        for word in words.iter().filter(|word| word.class == Class::Name) {
            let kind = known.get(&Name::new(word.text, word.span).text);
            kind.into_iter().for_each(|&kind| self.add_word(word, kind));
        }
    }

    pub(crate) fn of_symbol(&self, symbol: &Symbol) -> impl Iterator<Item = (Span, Role)> {
        let mentions = self.0.iter().filter(move |(_, mention)| mention.symbol == *symbol);
        mentions.map(|(span, mention)| (*span, mention.role))
    }
}

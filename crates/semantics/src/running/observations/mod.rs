//! What running the rules shows about them.

mod warnings;

use std::collections::{BTreeMap, BTreeSet};

use vgoal_syntax::Span;

use crate::hashing::Set;
use crate::index::{ActionId, Predicate, RuleId, indexed};
use crate::vocabulary::Vocabulary;
use crate::{Atom, Odds, Program};

/// Why a rule whose conditions held was not run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hindrance {
    GuardedRule,
    EnabledAction,
    Service,
    NoGoals,
}

/// Something that is valid and probably not meant, and where it happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Oddity {
    NoApplicableEffect(ActionId),
    InsertThenDelete(RuleId),
    AdoptThenDrop(RuleId),
    ShadowedAction(RuleId),
    SharedRace(Predicate),
}

/// What some [`Runner`](crate::Runner)s have seen. The order in which they saw it leaves no mark.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    pub(crate) fired: Vec<bool>,
    /// Rules whose conditions held where they were not run.
    pub(crate) hindered: BTreeSet<(RuleId, Hindrance)>,
    /// For each oddity, the first example in text order.
    pub(crate) examples: BTreeMap<Oddity, Atom>,
    /// The odds of every cycle in which an action with a declared weight had an outcome.
    pub(crate) odds: Set<Odds>,
}

impl Program {
    /// For each entry of the [coverage](Observations::coverage), its text if it is one alternative
    /// of a rule with `or`.
    pub fn alternatives(&self) -> impl Iterator<Item = Option<&str>> {
        self.compiled.rules.iter().map(|rule| rule.alternative.as_deref())
    }
}

impl Observations {
    pub(crate) fn note(&mut self, vocabulary: &Vocabulary, oddity: Oddity, example: Atom) {
        let kept = self.examples.entry(oddity).or_insert(example);
        *kept = std::cmp::min_by(*kept, example, |a, b| vocabulary.text_order(*a, *b));
    }

    /// Adds what another runner of the program has seen.
    pub fn merge(&mut self, program: &Program, other: Observations) {
        self.fired.resize(other.fired.len().max(self.fired.len()), false);
        self.fired.iter_mut().zip(other.fired).for_each(|(has_fired, other)| *has_fired |= other);
        self.odds.extend(other.odds);
        self.hindered.extend(other.hindered);
        for (oddity, example) in other.examples {
            self.note(&program.compiled.vocabulary, oddity, example);
        }
    }

    fn has_fired(&self, program: &Program, rule: RuleId) -> bool {
        program.compiled.book.knowledge.fired[rule] || !self.fired.is_empty() && self.fired[rule]
    }

    /// The place of each rule, and whether it fired. One with `or` has an entry for each of its
    /// [alternatives](Program::alternatives).
    pub fn coverage(&self, program: &Program) -> Vec<(Span, bool)> {
        let rules = indexed(&program.compiled.rules);
        rules.map(|(id, rule)| (rule.span, self.has_fired(program, id))).collect()
    }
}

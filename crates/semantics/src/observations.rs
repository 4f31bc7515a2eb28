//! What running the rules shows about them, and the warnings that follow.

use std::collections::BTreeMap;

use num_traits::{One, ToPrimitive};
use vgoal_syntax::{Diagnostic, Rational, Span, Warning};

use crate::hashing::Set;
use crate::vocabulary::Vocabulary;
use crate::{Atom, Odds, Program};

/// What some [`Runner`](crate::Runner)s have seen. The order in which they saw it leaves no mark.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    pub(crate) fired: Vec<bool>,
    /// By kind and by rule or action, the first example in text order.
    pub(crate) examples: BTreeMap<(Warning, usize), Atom>,
    /// The odds of every cycle in which several actions had outcomes.
    pub(crate) alternatives: Set<Odds>,
}

impl Observations {
    pub(crate) fn note(
        &mut self,
        vocabulary: &Vocabulary,
        kind: Warning,
        place: usize,
        example: Atom,
    ) {
        let kept = self.examples.entry((kind, place)).or_insert(example);
        *kept = std::cmp::min_by(*kept, example, |a, b| vocabulary.text_order(*a, *b));
    }

    /// Adds what another runner of the program has seen.
    pub fn merge(&mut self, program: &Program, other: Observations) {
        self.fired.resize(other.fired.len().max(self.fired.len()), false);
        self.fired.iter_mut().zip(other.fired).for_each(|(own, other)| *own |= other);
        self.alternatives.extend(other.alternatives);
        for ((kind, place), example) in other.examples {
            self.note(&program.core.vocabulary, kind, place, example);
        }
    }

    /// The place of each rule, and whether it fired.
    pub fn coverage(&self, program: &Program) -> Vec<(Span, bool)> {
        let fired = |index| {
            program.core.book.knowledge.fired[index] || self.fired.get(index) == Some(&true)
        };
        let rules = program.rules().iter().enumerate();
        rules.map(|(index, rule)| (rule.span, fired(index))).collect()
    }

    /// The warnings, given that every reachable state has been seen.
    pub fn warnings(&self, program: &Program) -> Vec<Diagnostic> {
        let unfired = self.coverage(program).into_iter().filter(|(_, fired)| !fired);
        let help =
            "check its conditions; it may also be needed only with other goals, agents or params";
        let unfired = unfired.map(|(span, _)| {
            Diagnostic::warning(Warning::NeverFired, span, "this rule never fired", help)
        });
        let examples = self.examples.iter().map(|(&(kind, place), &example)| {
            let atom = program.text(example);
            let (span, message, help) = match kind {
                Warning::InsertThenDelete => (
                    program.rules()[place].span,
                    format!("`{atom}` stays: it was inserted earlier in the cycle in which this deletes it"),
                    "an insertion wins over a deletion; keep the inserting rule from firing in that case",
                ),
                Warning::AdoptThenDrop => (
                    program.rules()[place].span,
                    format!("the goal `{atom}` stays: it was adopted earlier in the cycle in which this drops it"),
                    "an adoption wins over a drop; keep the adopting rule from firing in that case",
                ),
                _ => (
                    program.core.book.actions[place].name.span,
                    format!("`{atom}` was enabled, but none of its effects applied"),
                    "the action then has no outcome; make its conditions and those of its effects agree",
                ),
            };
            Diagnostic::warning(kind, span, message, help)
        });
        unfired.chain(examples).chain(self.rescaled(program)).collect()
    }

    fn rescaled(&self, program: &Program) -> impl Iterator<Item = Diagnostic> {
        let actions = &program.core.book.actions;
        let mut totals: BTreeMap<Vec<&str>, Rational> = BTreeMap::new();
        for odds in &self.alternatives {
            let total = odds.weights(program).map(|weights| weights.iter().sum::<Rational>());
            let Some(total) = total.filter(|total| !total.is_one()) else { continue };
            let mut names: Vec<_> =
                odds.0.iter().map(|share| &*actions[share.action as usize].name.text).collect();
            names.sort_unstable();
            names.dedup();
            let kept = totals.entry(names).or_insert_with(|| total.clone());
            *kept = total.min(kept.clone());
        }
        totals.into_iter().filter_map(|(names, total)| {
            // Actions without any declared probability are simply equally likely.
            let declared = program.core.weights.iter().find(|weight| names.contains(&&*weight.name.text))?;
            let rounded = total.to_f64().filter(|&total| total != 1.0 && total.is_normal());
let (names, total) = (names.join("`, `"), rounded.map_or("something other than 1".into(), |total| total.to_string()));
            let message = format!("the probabilities of the alternatives `{names}` sum to {total}, and were rescaled");
            let help = "make them sum to 1; each enabled ground action counts, with weight 1 if none is declared";
            Some(Diagnostic::warning(Warning::RescaledProbabilities, declared.name.span, message, help))
        })
    }
}

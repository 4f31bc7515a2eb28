//! What running the rules shows about them, and the warnings that follow.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{One, ToPrimitive};
use vgoal_syntax::{Diagnostic, Rational, Span, Warning};

use crate::hashing::Set;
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

impl Hindrance {
    /// The cause, and a mend.
    fn explanation(self) -> (&'static str, &'static str) {
        match self {
            Self::GuardedRule => {
                ("a guarded rule enabled an action whenever its conditions held", GUARD_HELP)
            }
            Self::EnabledAction => (
                "an agent sends only while it has no enabled action",
                "to send while acting, move the rule to `events`",
            ),
            Self::Service => (
                "its conditions held for a service, which takes no actions",
                "declare that service as an `agent` with a goal, or let an event do this",
            ),
            Self::NoGoals => (
                "its conditions held for an agent without goals, which runs only its events",
                "give that agent a goal, or let an event do this",
            ),
        }
    }
}

const GUARD_HELP: &str = "rules that read a constraint come first, and the others run only if those enable nothing; let this rule read a constraint too";

/// What some [`Runner`](crate::Runner)s have seen. The order in which they saw it leaves no mark.
#[derive(Clone, Debug, Default)]
pub struct Observations {
    pub(crate) fired: Vec<bool>,
    /// Rules whose conditions held where they were not run.
    pub(crate) hindered: BTreeSet<(usize, Hindrance)>,
    /// By kind and by rule, action or predicate, the first example in text order.
    pub(crate) examples: BTreeMap<(Warning, usize), Atom>,
    /// The odds of every cycle in which an action with a declared weight had an outcome.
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
        self.hindered.extend(other.hindered);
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
        let rules = self.coverage(program).into_iter().enumerate();
        let unfired = rules
            .filter(|(_, (_, fired))| !fired)
            .map(|(rule, (span, _))| self.never_fired(rule, span));
        let examples = self
            .examples
            .iter()
            .map(|(&(kind, place), &example)| from_example(program, kind, place, example));
        unfired.chain(examples).chain(self.rescaled(program)).collect()
    }

    fn never_fired(&self, rule: usize, span: Span) -> Diagnostic {
        let hindrance = self.hindered.range((rule, Hindrance::GuardedRule)..).next();
        let (message, help) = match hindrance.filter(|(other, _)| *other == rule) {
            Some((_, hindrance)) => {
                let (cause, help) = hindrance.explanation();
                (format!("this rule never fired: {cause}"), help)
            }
            None => (
                "this rule never fired".into(),
                "check its conditions; it may also be needed only with other goals, agents or params",
            ),
        };
        Diagnostic::warning(Warning::NeverFired, span, message, help)
    }

    fn rescaled(&self, program: &Program) -> impl Iterator<Item = Diagnostic> {
        let actions = &program.core.book.actions;
        // By the names of the actions, and whether one ground action was alone.
        let mut totals: BTreeMap<(Vec<&str>, bool), Rational> = BTreeMap::new();
        for odds in &self.alternatives {
            let total = odds.weights(program).map(|weights| weights.iter().sum::<Rational>());
            let Some(total) = total.filter(|total| !total.is_one()) else { continue };
            let mut names: Vec<_> =
                odds.0.iter().map(|share| &*actions[share.action as usize].name.text).collect();
            names.sort_unstable();
            names.dedup();
            let is_alone = odds.0.len() == odds.0[0].parts as usize;
            let kept = totals.entry((names, is_alone)).or_insert_with(|| total.clone());
            *kept = total.min(kept.clone());
        }
        totals.into_iter().filter_map(|((names, is_alone), total)| {
            let mut weights = program.core.weights.iter();
            let declared = weights.find(|weight| names.contains(&&*weight.name.text))?;
            Some(rescaling(declared.name.span, &names.join("`, `"), is_alone, &total))
        })
    }
}

fn rescaling(span: Span, names: &str, is_alone: bool, total: &Rational) -> Diagnostic {
    let rounded = total.to_f64().filter(|&total| total != 1.0 && total.is_normal());
    let total = rounded.map_or("something other than 1".into(), |total| total.to_string());
    let (message, help) = match is_alone {
        true => (
            format!("`{names}` had no alternative, so its probability of {total} became 1"),
            "enable an action for the other case beside it, with an effect and the rest of the probability",
        ),
        false => (
            format!(
                "the probabilities of the alternatives `{names}` sum to {total}, and were rescaled"
            ),
            "make them sum to 1; each enabled ground action counts, with weight 1 if none is declared",
        ),
    };
    Diagnostic::warning(Warning::RescaledProbabilities, span, message, help)
}

fn from_example(program: &Program, kind: Warning, place: usize, example: Atom) -> Diagnostic {
    let (core, atom) = (&program.core, program.text(example));
    let (span, message, help) = match kind {
        Warning::InsertThenDelete => (
            program.rules()[place].span,
            format!(
                "`{atom}` stays: it was inserted earlier in the cycle in which this deletes it"
            ),
            "an insertion wins over a deletion; keep the inserting rule from firing in that case",
        ),
        Warning::AdoptThenDrop => (
            program.rules()[place].span,
            format!(
                "the goal `{atom}` stays: it was adopted earlier in the cycle in which this drops it"
            ),
            "an adoption wins over a drop; keep the adopting rule from firing in that case",
        ),
        Warning::ShadowedAction => (
            program.rules()[place].span,
            format!(
                "`{atom}` has a probability, but could not happen while a guarded rule enabled an action"
            ),
            GUARD_HELP,
        ),
        Warning::SharedRace => {
            let name = &core.vocabulary.predicates()[place].0;
            let declared = core.shared_names.iter().find(|shared| shared.text == *name);
            (
                declared.map_or_else(Span::default, |shared| shared.span),
                format!(
                    "two agents removed the shared `{atom}` in one step, so an update was lost"
                ),
                "both acted on the same old beliefs; let one service keep this and answer requests in turn",
            )
        }
        _ => (
            core.book.actions[place].name.span,
            format!(
                "`{atom}` was enabled, but none of its effects applied, so its weight was dropped"
            ),
            "the action then has no outcome; make its conditions and those of its effects agree",
        ),
    };
    Diagnostic::warning(kind, span, message, help)
}

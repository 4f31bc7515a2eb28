//! The warnings that follow from observations.

use std::collections::BTreeMap;

use num_traits::{One, ToPrimitive};
use vgoal_syntax::{Diagnostic, Rational, Span, Warning};

use super::{Hindrance, Observations, Oddity};
use crate::index::{RuleId, indexed};
use crate::lowered::Rule;
use crate::{Atom, Program};

const GUARD_HELP: &str = "rules that read a constraint come first, and the others run only if \
                          those enable nothing; let this rule read a constraint too";

impl Observations {
    /// The warnings, given that every reachable state has been seen.
    pub fn warnings(&self, program: &Program) -> Vec<Diagnostic> {
        let unfired =
            indexed(&program.compiled.rules).filter(|&(id, _)| !self.has_fired(program, id));
        let unfired = unfired.map(|(id, rule)| self.never_fired(id, rule));
        let oddities = self.examples.iter().map(|(&oddity, &atom)| oddity.warning(program, atom));
        // The alternatives of a rule have one place.
        let mut oddities = Vec::from_iter(oddities);
        oddities.dedup();
        unfired.chain(oddities).chain(self.rescaled(program)).collect()
    }

    fn never_fired(&self, id: RuleId, rule: &Rule) -> Diagnostic {
        let mut hindrances =
            self.hindered.range((id, Hindrance::GuardedRule)..=(id, Hindrance::NoGoals));
        let (cause, help) = match hindrances.next().map(|&(_, hindrance)| hindrance) {
            None => (
                "",
                "check its conditions; it may also be needed only with other goals, agents or params",
            ),
            Some(Hindrance::GuardedRule) => {
                (": a guarded rule enabled an action whenever its conditions held", GUARD_HELP)
            }
            Some(Hindrance::EnabledAction) => (
                ": an agent sends only while it has no enabled action",
                "to send while acting, move the rule to `events`",
            ),
            Some(Hindrance::Service) => (
                ": its conditions held for a service, which takes no actions",
                "declare that service as an `agent` with a goal, or let an event do this",
            ),
            Some(Hindrance::NoGoals) => (
                ": its conditions held for an agent without goals, which runs only its events",
                "give that agent a goal, or let an event do this",
            ),
        };
        let message = match &rule.alternative {
            Some(text) => format!("the alternative `{text}` never fired{cause}"),
            None => format!("this rule never fired{cause}"),
        };
        Diagnostic::warning(Warning::NeverFired, rule.span, message, help)
    }

    fn rescaled(&self, program: &Program) -> impl Iterator<Item = Diagnostic> {
        let actions = &program.compiled.book.actions;
        // By the names of the actions, and whether one ground action was alone.
        let mut totals: BTreeMap<(Vec<&str>, bool), Rational> = BTreeMap::new();
        for odds in &self.odds {
            let total: Option<Rational> =
                odds.shares.iter().map(|share| share.weight(program)).sum();
            let Some(total) = total.filter(|total| !total.is_one()) else { continue };
            let mut names: Vec<_> =
                odds.shares.iter().map(|share| &*actions[share.action].name).collect();
            names.sort_unstable();
            names.dedup();
            let is_alone = odds.shares.len() == odds.shares[0].parts as usize;
            let kept = totals.entry((names, is_alone)).or_insert_with(|| total.clone());
            *kept = total.min(kept.clone());
        }
        totals.into_iter().filter_map(|((names, is_alone), total)| {
            let mut declared = program.compiled.weights.iter().map(|weight| &weight.action);
            let first = declared.find(|action| names.contains(&&*action.text))?;
            Some(rescaling(first.span, &names.join("`, `"), is_alone, &total))
        })
    }
}

fn rescaling(span: Span, names: &str, is_alone: bool, total: &Rational) -> Diagnostic {
    let rounded = total.to_f64().filter(|&total| total != 1.0 && total.is_normal());
    let total = rounded.map_or("something other than 1".into(), |total| total.to_string());
    let (message, help) = match is_alone {
        true => (
            format!("`{names}` had no alternative, so its probability of {total} became 1"),
            "enable an action for the other case beside it, with an effect and the rest of the \
             probability",
        ),
        false => (
            format!(
                "the probabilities of the alternatives `{names}` sum to {total}, and were rescaled"
            ),
            "make them sum to 1; each enabled ground action counts, with weight 1 if none is \
             declared",
        ),
    };
    Diagnostic::warning(Warning::RescaledProbabilities, span, message, help)
}

impl Oddity {
    fn warning(self, program: &Program, example: Atom) -> Diagnostic {
        let compiled = &program.compiled;
        let atom = program.text(example);
        match self {
            Self::NoApplicableEffect(action) => Diagnostic::warning(
                Warning::NoApplicableEffect,
                compiled.book.actions[action].span,
                format!(
                    "`{atom}` was enabled, but none of its effects applied, so its weight was \
                     dropped"
                ),
                "the action then has no outcome; make its conditions and those of its effects agree",
            ),
            Self::InsertThenDelete(rule) => Diagnostic::warning(
                Warning::InsertThenDelete,
                compiled.rules[rule].span,
                format!(
                    "`{atom}` stays: it was inserted earlier in the cycle in which this deletes it"
                ),
                "an insertion wins over a deletion; keep the inserting rule from firing in that case",
            ),
            Self::AdoptThenDrop(rule) => Diagnostic::warning(
                Warning::AdoptThenDrop,
                compiled.rules[rule].span,
                format!(
                    "the goal `{atom}` stays: it was adopted earlier in the cycle in which this \
                     drops it"
                ),
                "an adoption wins over a drop; keep the adopting rule from firing in that case",
            ),
            Self::ShadowedAction(rule) => Diagnostic::warning(
                Warning::ShadowedAction,
                compiled.rules[rule].span,
                format!(
                    "`{atom}` has a probability, but could not happen while a guarded rule \
                     enabled an action"
                ),
                GUARD_HELP,
            ),
            Self::SharedRace(predicate) => {
                let name = compiled.vocabulary.predicate_name(predicate);
                let declared = compiled.shared_predicates.iter().find(|shared| shared.text == name);
                Diagnostic::warning(
                    Warning::SharedRace,
                    declared.map_or_else(Span::default, |shared| shared.span),
                    format!(
                        "two agents removed the shared `{atom}` in one step, so an update was lost"
                    ),
                    "both acted on the same old beliefs; let one service keep this and answer \
                     requests in turn",
                )
            }
        }
    }
}

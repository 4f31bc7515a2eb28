//! One agent's cycle, step by step as the manual tells it.

use std::collections::BTreeSet;

use vgoal_graph::Rational;
use vgoal_syntax::ast::{Conclusion, Expression, Fault, Operator, Rule, Section};

use super::rules::{Atoms, Binding, ground, name_of, named, value};
use super::{Local, Mail, Reference};

impl Reference<'_> {
    /// The outcomes with their probabilities, and the messages sent.
    pub(super) fn cycle(
        &self,
        is_service: bool,
        local: &Local,
    ) -> (Vec<(Local, Rational)>, Vec<Mail>) {
        let (rules, one) = (&self.rules, Rational::from_integer(1.into()));
        if self.believes(local, Fault::Halt) {
            return (
                vec![(Local { beliefs: local.beliefs.clone(), ..Local::default() }, one)],
                Vec::new(),
            );
        }
        let known = self.model(&local.beliefs);
        let aims = if local.goals.is_empty() { Atoms::new() } else { self.model(&local.goals) };
        let view = &known | &aims.difference(&known).map(|aim| format!("a-goal-{aim}")).collect();
        let (mut enabled, mut sent) = (Atoms::new(), Vec::new());
        if is_service || !local.goals.is_empty() {
            let full = &view | &rules.conclude(rules.of(Section::Constraints), &view);
            let guards: Vec<_> = rules
                .of(Section::Constraints)
                .flat_map(|r| r.conclusion.atoms())
                .map(|a| &a.name.text)
                .collect();
            let is_guarded = |rule: &Rule| {
                rule.body
                    .iter()
                    .any(|literal| !literal.wanted && guards.contains(&&literal.atom.name.text))
            };
            for guarded in [true, false] {
                if enabled.is_empty() && !is_service {
                    enabled = rules.conclude(
                        rules.of(Section::Actions).filter(|r| is_guarded(r) == guarded),
                        &full,
                    );
                }
            }
            for rule in rules.of(Section::Messages).filter(|_| enabled.is_empty()) {
                sent.extend(self.conclusions(rule, &full, None));
            }
        }
        let revised = self.events(is_service, local, view, aims, &mut sent);

        let mut outcomes: Vec<(Atoms, Rational)> = Vec::new();
        for action in enabled.iter().filter(|action| self.weight(action) != Rational::default()) {
            let results = self.results(action, &revised.beliefs);
            let share = || self.weight(action) / Rational::from_integer(results.len().into());
            outcomes.extend(results.iter().map(|result| (result.clone(), share())));
        }
        if outcomes.is_empty() {
            outcomes.push((revised.beliefs.clone(), one));
        }
        let total: Rational = outcomes.iter().map(|outcome| &outcome.1).sum();
        let finish = |(beliefs, weight): (Atoms, Rational)| {
            let mut next =
                Local { goals: &revised.goals - &self.model(&beliefs), beliefs, ..revised.clone() };
            next.take_next_base();
            (next, weight / &total)
        };
        (outcomes.into_iter().map(finish).collect(), sent)
    }

    /// Each as a receiver, a mood and an atom, any of which may be empty; in text order.
    fn conclusions(&self, rule: &Rule, atoms: &Atoms, mail: Option<&Mail>) -> BTreeSet<Mail> {
        let as_mail = |m: &vgoal_syntax::ast::Message, b: &Binding| {
            (value(&m.party, b), m.mood.to_string(), ground(&m.atom, b))
        };
        let bindings = self.rules.matches(rule, atoms, |b| {
            rule.trigger.as_ref().map(|t| as_mail(t, b)).as_ref() == mail
        });
        let conclusion = |binding: &Binding| match &rule.conclusion {
            Conclusion::Send(message) => as_mail(message, binding),
            other => (
                String::new(),
                String::new(),
                other.atoms().map(|atom| ground(atom, binding)).collect(),
            ),
        };
        bindings.iter().map(conclusion).collect()
    }

    fn events(
        &self,
        is_service: bool,
        local: &Local,
        mut work: Atoms,
        mut aims: Atoms,
        sent: &mut Vec<Mail>,
    ) -> Local {
        let [mut inserted, mut deleted, mut adopted, mut dropped] =
            std::array::from_fn(|_| Atoms::new());
        let mut gives_up = false;
        'events: for rule in self.rules.of(Section::Events) {
            let runs = if rule.trigger.is_some() {
                local.inbox.iter().map(Some).collect()
            } else {
                vec![None]
            };
            for mail in runs {
                for conclusion in self.conclusions(rule, &work, mail) {
                    if !self.conclusions(rule, &work, mail).contains(&conclusion) {
                        continue;
                    }
                    let atom = conclusion.2.clone();
                    match rule.conclusion {
                        Conclusion::Send(_) => sent.push(conclusion),
                        Conclusion::Insert(_) if work.insert(atom.clone()) => {
                            _ = inserted.insert(atom)
                        }
                        Conclusion::Delete(_) => _ = (work.remove(&atom), deleted.insert(atom)),
                        Conclusion::Adopt(_)
                            if !is_service
                                && !work.contains(&atom)
                                && aims.insert(atom.clone()) =>
                        {
                            _ = (work.insert(format!("a-goal-{atom}")), adopted.insert(atom));
                        }
                        Conclusion::Drop(_) => _ = (aims.remove(&atom), dropped.insert(atom)),
                        Conclusion::DropAll => {
                            aims.clear();
                            work.retain(|atom| !atom.starts_with("a-goal-"));
                            dropped.extend(local.goals.clone());
                        }
                        Conclusion::DeleteAll | Conclusion::DropAllGoals => {
                            deleted.extend(
                                local
                                    .beliefs
                                    .iter()
                                    .filter(|atom| is_service || !self.is_shared(atom))
                                    .cloned(),
                            );
                            gives_up = matches!(rule.conclusion, Conclusion::DropAllGoals);
                            break 'events;
                        }
                        _ => {}
                    }
                }
            }
        }
        let beliefs = &(&local.beliefs - &deleted) | &inserted;
        match gives_up {
            true => Local { beliefs, ..Local::default() },
            false => Local {
                beliefs,
                goals: &(&local.goals - &dropped) | &adopted,
                queue: local.queue.clone(),
                inbox: Vec::new(),
            },
        }
    }

    fn results(&self, action: &str, beliefs: &Atoms) -> BTreeSet<Atoms> {
        let mut results = BTreeSet::new();
        for rule in self
            .rules
            .of(Section::Effects)
            .filter(|r| r.label.iter().any(|label| label.text == name_of(action)))
        {
            let (first, Conclusion::Literals(changes)) = (&rule.body[0].atom, &rule.conclusion)
            else {
                continue;
            };
            let is_the_action = |binding: &Binding| {
                first.terms.is_empty() || named(name_of(action), first, binding) == action
            };
            for binding in self.rules.matches(rule, &self.model(beliefs), is_the_action) {
                let side = |negated| {
                    changes
                        .iter()
                        .filter(|l| l.negated == negated)
                        .map(|l| ground(&l.atom, &binding))
                        .collect()
                };
                results.insert(&(beliefs - &side(true)) | &side(false));
            }
        }
        results
    }

    fn weight(&self, action: &str) -> Rational {
        let declared =
            self.rules.spec.weights.iter().find(|weight| weight.name.text == name_of(action));
        declared.map_or(Rational::from_integer(1.into()), |weight| self.evaluate(&weight.value))
    }

    fn evaluate(&self, expression: &Expression) -> Rational {
        match expression {
            Expression::Number(number) => number.value().clone(),
            Expression::Binary(a, Operator::Subtract, b) => self.evaluate(a) - self.evaluate(b),
            Expression::Binary(a, Operator::Divide, b) => self.evaluate(a) / self.evaluate(b),
            Expression::Param(name) => {
                let params =
                    self.rules.spec.params.iter().filter(|param| param.name.text == name.text);
                params.filter_map(|param| param.value.as_ref()).map(|number| number.value()).sum()
            }
            other => unreachable!("random specifications do not have {other}"),
        }
    }
}

//! One agent's cycle, step by step as the manual tells it.

use std::collections::BTreeSet;

use vgoal_graph::Rational;
use vgoal_syntax::ast::{Agent, Conclusion, Fault, Rule, Section};

use super::rules::{Atoms, arguments, counted_literals, name_of};
use super::terms::Binding;
use super::{Local, Mail, Reference, one};

/// An action, with the beliefs that it adds and those that it removes.
type Deed = (String, Atoms, Atoms);

/// How a cycle ends: the agent, its deed, if any, and the probability.
type WeightedOutcome = (Local, Option<Deed>, Rational);

impl Reference<'_> {
    fn aims(&self, local: &Local) -> Atoms {
        if local.goals.is_empty() { Atoms::new() } else { self.model(&local.goals) }
    }

    pub(super) fn view(&self, local: &Local) -> Atoms {
        let known = self.model(&local.beliefs);
        &known | &self.aims(local).difference(&known).map(|aim| format!("a-goal-{aim}")).collect()
    }

    /// The outcomes of each alternative, and the messages sent.
    pub(super) fn cycle(
        &self,
        agent: &Agent,
        local: &Local,
    ) -> (Vec<Vec<WeightedOutcome>>, Vec<Mail>) {
        let rules = &self.rules;
        if self.believes(local, Fault::Halt) {
            return (
                vec![vec![(
                    Local { beliefs: local.beliefs.clone(), ..Local::default() },
                    None,
                    one(),
                )]],
                Vec::new(),
            );
        }
        let view = self.view(local);
        let (mut enabled, mut sent) = (Atoms::new(), Vec::new());
        if agent.is_service || agent.is_environment || !local.goals.is_empty() {
            let full = &view | &rules.conclude(rules.of(Section::Constraints), &view);
            let guards: Vec<_> = rules
                .of(Section::Constraints)
                .flat_map(|r| r.conclusion.atoms())
                .map(|a| &a.name.text)
                .collect();
            let is_guarded = |rule: &Rule| {
                rule.body
                    .iter()
                    .chain(counted_literals(rule))
                    .any(|literal| !literal.wanted && guards.contains(&&literal.atom.name.text))
            };
            for guarded in [true, false] {
                if enabled.is_empty() && !agent.is_service {
                    enabled = rules.conclude(
                        rules.of(Section::Actions).filter(|r| is_guarded(r) == guarded),
                        &full,
                    );
                }
            }
            for rule in rules.of(Section::Messages).filter(|_| enabled.is_empty()) {
                sent.extend(self.conclusions(rule, &full, None).into_iter().flatten());
            }
        }
        let revised = self.events(agent, local, view, self.aims(local), &mut sent);

        let possible = enabled.iter().filter(|action| self.weight(action) != Rational::default());
        let (free, others): (Vec<_>, Vec<_>) = possible.partition(|action| self.is_free(action));
        let alternatives =
            free.chunks(1).chain((free.is_empty() || !others.is_empty()).then_some(&others[..]));
        (alternatives.map(|actions| self.outcomes(actions, &revised)).collect(), sent)
    }

    fn outcomes(&self, actions: &[&String], revised: &Local) -> Vec<WeightedOutcome> {
        let mut outcomes: Vec<(Atoms, Option<String>, Rational)> = Vec::new();
        for &action in actions {
            let results = self.results(action, &revised.beliefs);
            let share = || self.weight(action) / Rational::from_integer(results.len().into());
            outcomes.extend(
                results.iter().map(|result| (result.clone(), Some(action.clone()), share())),
            );
        }
        if outcomes.is_empty() {
            outcomes.push((revised.beliefs.clone(), None, one()));
        }
        let total: Rational = outcomes.iter().map(|outcome| &outcome.2).sum();
        let finish = |(beliefs, action, weight): (Atoms, Option<String>, Rational)| {
            let before = &revised.beliefs;
            let deed = action.map(|action| (action, &beliefs - before, before - &beliefs));
            let mut next =
                Local { goals: &revised.goals - &self.model(&beliefs), beliefs, ..revised.clone() };
            next.take_next_base();
            (next, deed, weight / &total)
        };
        outcomes.into_iter().map(finish).collect()
    }

    /// The ground lists, in text order. Each conclusion in them is a receiver, a mood and an atom,
    /// any of which may be empty.
    fn conclusions(&self, rule: &Rule, atoms: &Atoms, mail: Option<&Mail>) -> BTreeSet<Vec<Mail>> {
        let terms = self.rules.terms;
        let as_mail = |m: &vgoal_syntax::ast::Message, b: &Binding| {
            Some((terms.value(&m.party, b)?, m.mood.to_string(), terms.ground(&m.atom, b)?))
        };
        let given =
            mail.iter().flat_map(|(sender, _, atom)| arguments(atom).chain([sender.clone()]));
        let bindings = self.rules.matches(rule, atoms, &Vec::from_iter(given), |b| {
            rule.trigger.as_ref().and_then(|t| as_mail(t, b)).as_ref() == mail
        });
        let conclusion = |part: &Conclusion, binding: &Binding| match part {
            Conclusion::Send(message) => as_mail(message, binding),
            other => {
                let atom = other.atoms().map(|atom| terms.ground(atom, binding));
                Some((String::new(), String::new(), atom.collect::<Option<_>>()?))
            }
        };
        let list = |binding| {
            rule.conclusion.parts().iter().map(|part| conclusion(part, binding)).collect()
        };
        bindings.iter().filter_map(list).collect()
    }

    fn events(
        &self,
        agent: &Agent,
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
                for list in self.conclusions(rule, &work, mail) {
                    if !self.conclusions(rule, &work, mail).contains(&list) {
                        continue;
                    }
                    let is_several = list.len() > 1;
                    for (part, conclusion) in rule.conclusion.parts().iter().zip(list) {
                        let atom = conclusion.2.clone();
                        match part {
                            Conclusion::Delete(_) if is_several => _ = inserted.remove(&atom),
                            Conclusion::Drop(_) if is_several => _ = adopted.remove(&atom),
                            _ => {}
                        }
                        match part {
                            Conclusion::Send(_) => sent.push(conclusion),
                            Conclusion::Insert(_) if work.insert(atom.clone()) => {
                                _ = inserted.insert(atom)
                            }
                            Conclusion::Delete(_) => _ = (work.remove(&atom), deleted.insert(atom)),
                            Conclusion::Adopt(_)
                                if !agent.is_service
                                    && !agent.is_environment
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
                                        .filter(|atom| agent.is_service || !self.is_shared(atom))
                                        .cloned(),
                                );
                                gives_up = matches!(part, Conclusion::DropAllGoals);
                                break 'events;
                            }
                            _ => {}
                        }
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
                first.terms.is_empty()
                    || self
                        .rules
                        .terms
                        .named(name_of(action), first, binding)
                        .is_some_and(|atom| atom == action)
            };
            for binding in self.rules.matches(
                rule,
                &self.model(beliefs),
                &Vec::from_iter(arguments(action)),
                is_the_action,
            ) {
                let side = |negated| {
                    changes
                        .iter()
                        .filter(|l| l.negated == negated)
                        .filter_map(|l| self.rules.terms.ground(&l.atom, &binding))
                        .collect()
                };
                results.insert(&(beliefs - &side(true)) | &side(false));
            }
        }
        results
    }
}

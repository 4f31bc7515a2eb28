//! One agent's turns: each way in which waiting, delay and loss can go, one by one.

use vgoal_graph::Rational;
use vgoal_syntax::ast::Hiccup;

use super::terms::Binding;
use super::{Local, Mail, Member, Reference, Turn, one};
use crate::runs::Told;

/// The items that pass and those that are held back, with the probability of that.
type Split<T> = (Vec<T>, Vec<T>, Rational);

/// `risk` is the probability that an item is held back, given those that have been.
fn splits<T: Clone>(items: &[T], risk: impl Fn(&T, &[T]) -> Rational) -> Vec<Split<T>> {
    let mut all = vec![(Vec::new(), Vec::new(), one())];
    for item in items {
        let with = |list: &[T]| [list, std::slice::from_ref(item)].concat();
        let both = |(passed, held, p): &Split<T>| {
            let risk = risk(item, held);
            [
                (with(passed), held.clone(), p * (one() - &risk)),
                (passed.clone(), with(held), p * risk),
            ]
        };
        all = all.iter().flat_map(both).filter(|(.., p)| *p != Rational::default()).collect();
    }
    all
}

impl Reference<'_> {
    /// That of the first entry that is for everybody, or names one of these agents.
    fn probability(&self, hiccup: Hiccup, names: &[&str]) -> Rational {
        let concerned = || self.agents.iter().filter(|agent| names.contains(&agent.name.as_str()));
        let mut entries = self.rules.spec.timing.iter().filter(|entry| entry.hiccup == hiccup);
        let first = entries.find(|entry| {
            entry.agents.is_empty()
                || entry.agents.iter().any(|name| concerned().any(|agent| agent.is_called(name)))
        });
        let value = first.and_then(|entry| entry.value.as_ref());
        value.map(|value| self.evaluate(value, &Binding::new())).unwrap_or_default()
    }

    pub(super) fn turns(
        &self,
        agent: &Member<'_>,
        local: &Local,
        alternative: usize,
    ) -> Vec<(Turn, Rational)> {
        let wait = self.probability(Hiccup::Wait, &[&agent.name]);
        let turn_mark =
            |is_taken| Vec::from_iter((wait < one()).then(|| ("turn".into(), is_taken)));
        let waiting = Turn {
            local: local.clone(),
            sent: Vec::new(),
            told: Told { waits: true, ..Told::default() },
            fairness: turn_mark(false),
        };
        let mut turns = vec![(waiting, wait.clone())];
        let delay = |(sender, ..): &Mail, late: &[Mail]| match late
            .iter()
            .any(|other| other.0 == *sender)
        {
            true => one(),
            false => self.probability(Hiccup::Delay, &[sender, &agent.name]),
        };
        let loss = |(receiver, _): &(usize, Mail), _: &[_]| {
            self.probability(Hiccup::Lose, &[&agent.name, &self.agents[*receiver].name])
        };
        for (taken, kept, p_taking) in splits(&local.inbox, delay) {
            let mut reading = turn_mark(true);
            for mail in local.inbox.iter().filter(|mail| delay(mail, &[]) < one()) {
                let is_read = taken.iter().any(|other| other.0 == mail.0);
                reading.push((format!("reading {}", mail.0), is_read));
            }
            let (outcomes, sent) =
                self.cycle(agent.declaration, &Local { inbox: taken, ..local.clone() });
            let sent = self.addressed(agent, sent);
            for (arriving, lost, p_arriving) in splits(&sent, loss) {
                for (next, deed, p_outcome) in &outcomes[alternative] {
                    let mut fairness = reading.clone();
                    for mail in sent.iter().filter(|mail| loss(mail, &[]) < one()) {
                        fairness.push((format!("arrival {mail:?}"), arriving.contains(mail)));
                    }
                    for (_, rival, _) in outcomes[alternative].iter().filter(|_| deed.is_some()) {
                        fairness.push((format!("outcome {rival:?}"), rival == deed));
                    }
                    let action = deed.as_ref().map(|(action, ..)| action.clone());
                    let turn = Turn {
                        local: Local { inbox: kept.clone(), ..next.clone() },
                        sent: arriving.clone(),
                        told: Told { waits: false, action, late: kept.len(), lost: lost.len() },
                        fairness,
                    };
                    turns.push((turn, (one() - &wait) * &p_taking * &p_arriving * p_outcome));
                }
            }
        }
        turns.retain(|(_, probability)| *probability != Rational::default());
        turns
    }
}

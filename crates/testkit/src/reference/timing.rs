//! One agent's turns: each way in which waiting, delay and loss can go, one by one.

use vgoal_graph::Rational;
use vgoal_syntax::ast::Hiccup;

use super::terms::Binding;
use super::{Local, Mail, Member, Reference, Turn, one};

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
        let mut turns =
            vec![(Turn { local: local.clone(), sent: Vec::new(), action: None }, wait.clone())];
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
            let (outcomes, sent) =
                self.cycle(agent.declaration, &Local { inbox: taken, ..local.clone() });
            for (arriving, _, p_arriving) in splits(&self.addressed(agent, sent), loss) {
                for (next, action, p_outcome) in &outcomes[alternative] {
                    let turn = Turn {
                        local: Local { inbox: kept.clone(), ..next.clone() },
                        sent: arriving.clone(),
                        action: action.clone(),
                    };
                    turns.push((turn, (one() - &wait) * &p_taking * &p_arriving * p_outcome));
                }
            }
        }
        turns.retain(|(_, probability)| *probability != Rational::default());
        turns
    }
}

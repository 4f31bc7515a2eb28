//! Messages that go nowhere, and triggers that nothing sets off.

use vgoal_syntax::Warning;

use super::Lint;
use crate::frontend::suggest::{Mend, Names};
use crate::hashing::Map;
use crate::index::Predicate;
use crate::lowered::{Message, Model, Rule};

const GROUPS: [&str; 2] = ["all", "allother"];

/// The sends, or the triggers, among which the other side looks for a partner.
struct Partners<'m> {
    by_predicate: Map<Predicate, Vec<&'m Message>>,
    names: Names<'m>,
    verb: &'static str,
}

impl<'m> Partners<'m> {
    fn new(model: &'m Model, side: impl Iterator<Item = &'m Message>, verb: &'static str) -> Self {
        let mut by_predicate: Map<_, Vec<_>> = Map::default();
        for message in side {
            by_predicate.entry(message.atom.predicate).or_default().push(message);
        }
        let names =
            by_predicate.keys().map(|&predicate| model.vocabulary.predicate_name(predicate));
        Self { names: Names::new(names), by_predicate, verb }
    }

    /// A mend, if the message has no partner.
    fn mend(&self, model: &Model, message: &Message, otherwise: &str) -> Option<Mend> {
        let candidates = self.by_predicate.get(&message.atom.predicate).into_iter().flatten();
        let mut fitting = candidates.filter(|other| {
            message.atom.terms().zip(other.atom.terms()).all(|(a, b)| a.may_equal(b))
        });
        if fitting.clone().any(|other| other.mood == message.mood) {
            return None;
        }
        Some(match fitting.next() {
            Some(other) => format!(
                "the signs must agree, and the other side has `{}{}`",
                self.verb, other.mood
            )
            .into(),
            None => {
                self.names.suggest(model.name_of(&message.atom), message.atom.name_span, otherwise)
            }
        })
    }
}

impl Lint<'_> {
    pub(super) fn messages(&mut self) {
        let model = self.model;
        let sends = Partners::new(model, model.rules.iter().flat_map(Rule::sent), "send");
        let triggers = Partners::new(model, model.rules.iter().filter_map(Rule::trigger), "sent");
        let agents = Names::new(model.agents.iter().map(|agent| model.vocabulary.name(agent.name)));
        for rule in &model.rules {
            let text = |message: &Message| {
                let party = model.term_text(message.party.term, &rule.variables);
                format!("{}({party}) {}", message.mood, model.text(&message.atom, &rule.variables))
            };
            for send in rule.sent() {
                if let Some(help) =
                    triggers.mend(model, send, "add an event that opens with a trigger for it")
                {
                    let message = format!("no rule receives the message `send{}`", text(send));
                    self.warn(Warning::UnreceivedMessage, send.span, message, help);
                }
                self.party(send, &GROUPS, &agents);
            }
            if let Some(trigger) = rule.trigger() {
                if let Some(help) =
                    sends.mend(model, trigger, "send it in some rule, or remove this one")
                {
                    let message = format!("no rule sends what `sent{}` waits for", text(trigger));
                    self.warn(Warning::UnsentMessage, trigger.span, message, help);
                }
                self.party(trigger, &[], &agents);
            }
        }
    }

    fn party(&mut self, message: &Message, groups: &[&str], agents: &Names<'_>) {
        let Some(symbol) = message.party.term.constant() else { return };
        let party = self.model.vocabulary.name(symbol);
        if !agents.contains(party) && !groups.contains(&party) {
            let mend = Names::new(GROUPS).suggest(
                party,
                message.party.span,
                "name an agent or a service, or quantify it",
            );
            let text = format!("`{party}` is no agent, so no message passes here");
            self.warn(
                Warning::UnknownReceiver,
                message.party.span,
                text,
                agents.suggest(party, message.party.span, mend),
            );
        }
    }
}

//! Messages that go nowhere, and triggers that nothing sets off.

use vgoal_syntax::ast::{Conclusion, Message, Rule, Spec};
use vgoal_syntax::{Diagnostic, Warning};

use crate::check::Names;
use crate::hashing::Map;
use crate::roles::variable_index;
use crate::walk::signature;

type Use<'s> = (&'s Rule, &'s Message);

fn sends(spec: &Spec) -> impl Iterator<Item = Use<'_>> {
    spec.rules.iter().filter_map(|rule| match &rule.conclusion {
        Conclusion::Send(message) => Some((rule, message)),
        _ => None,
    })
}

fn triggers(spec: &Spec) -> impl Iterator<Item = Use<'_>> {
    spec.rules.iter().filter_map(|rule| Some((rule, rule.trigger.as_ref()?)))
}

pub(super) fn all(spec: &Spec) -> impl Iterator<Item = &Message> {
    sends(spec).chain(triggers(spec)).map(|(_, message)| message)
}

pub(super) fn check(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    for (message, help) in unmatched(
        sends(spec),
        triggers(spec),
        "sent",
        "add an event that opens with a trigger for it",
    ) {
        let text = format!("no rule receives the message `send{message}`");
        diagnostics.push(Diagnostic::warning(Warning::UnreceivedMessage, message.span, text, help));
    }
    for (message, help) in
        unmatched(triggers(spec), sends(spec), "send", "send it in some rule, or remove this one")
    {
        let text = format!("no rule sends what `sent{message}` waits for");
        diagnostics.push(Diagnostic::warning(Warning::UnsentMessage, message.span, text, help));
    }
    let agents = Names::new(spec.agents.iter().map(|agent| &*agent.name.text));
    let addressed =
        sends(spec).filter(|(_, message)| !["all", "allother"].contains(&&*message.party.text));
    for (rule, Message { party, .. }) in addressed.chain(triggers(spec)) {
        if variable_index(rule, party).is_none() && !agents.contains(&party.text) {
            let groups = Names::new(["all", "allother"]);
            let help = agents.suggest(
                &party.text,
                &groups.suggest(&party.text, "name an agent or a service, or quantify it"),
            );
            let text = format!("`{party}` is no agent, so no message passes here");
            diagnostics.push(Diagnostic::warning(Warning::UnknownReceiver, party.span, text, help));
        }
    }
}

/// Those of `uses` that fit none of `partners`, each with a mend.
fn unmatched<'s>(
    uses: impl Iterator<Item = Use<'s>>,
    partners: impl Iterator<Item = Use<'s>>,
    partner_verb: &str,
    mend: &str,
) -> Vec<(&'s Message, String)> {
    let mut by_predicate: Map<_, Vec<Use<'s>>> = Map::default();
    partners.for_each(|partner| {
        by_predicate.entry(signature(&partner.1.atom)).or_default().push(partner)
    });
    let names = Names::new(by_predicate.keys().map(|predicate| predicate.0));
    let lonely = uses.filter_map(|(rule, message)| {
        let candidates = by_predicate.get(&signature(&message.atom)).into_iter().flatten();
        let mut fitting = candidates.filter(|(other_rule, other)| {
            message.atom.terms.iter().zip(&other.atom.terms).all(|(a, b)| {
                a.text == b.text
                    || variable_index(rule, a).or(variable_index(other_rule, b)).is_some()
            })
        });
        if fitting.clone().any(|(_, other)| other.mood == message.mood) {
            return None;
        }
        Some((
            message,
            match fitting.next() {
                Some((_, other)) => format!(
                    "the signs must agree, and the other side has `{partner_verb}{}`",
                    other.mood
                ),
                None => names.suggest(&message.atom.name.text, mend),
            },
        ))
    });
    lonely.collect()
}

//! Which constants can come to stand at which argument of which predicate. It errs towards "can".

use vgoal_syntax::ast::{Atom, Conclusion, Name, Rule, Spec};

use crate::hashing::{Map, Set};
use crate::roles::variable_index;
use crate::walk::{self, Signature, signature};

/// An argument of a predicate.
type Place<'s> = (Signature<'s>, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source<'s> {
    Place(Place<'s>),
    Domain(&'s str),
    Sender,
}

#[derive(Default)]
pub(super) struct Flow<'s> {
    /// Where each of the constants of interest is written.
    written: Set<(Source<'s>, &'s str)>,
    /// What each place gets through the variables of rules.
    feeds: Map<Place<'s>, Vec<Source<'s>>>,
}

fn places(atom: &Atom) -> impl Iterator<Item = (Place<'_>, &Name)> {
    atom.terms.iter().enumerate().map(move |(index, term)| ((signature(atom), index), term))
}

/// The atoms that a rule brings about, as a belief, a goal, an action or a message.
fn produced(rule: &Rule) -> Vec<&Atom> {
    match &rule.conclusion {
        Conclusion::Delete(_) | Conclusion::Drop(_) => Vec::new(),
        Conclusion::Literals(all) => {
            all.iter().filter(|literal| !literal.negated).map(|literal| &literal.atom).collect()
        }
        other => other.atoms().collect(),
    }
}

impl<'s> Flow<'s> {
    /// The data may be far larger than the rules, so only `constants` are followed.
    pub(super) fn of(spec: &'s Spec, constants: &Set<&str>) -> Self {
        let mut flow = Self::default();
        let data = walk::initial_beliefs(spec).chain(walk::goal_atoms(spec)).chain(&spec.facts);
        let in_data = data.flat_map(places).map(|(place, term)| (Source::Place(place), term));
        let in_domains = spec.domains.iter().flat_map(|domain| {
            domain.value.iter().map(|value| (Source::Domain(&domain.name.text), value))
        });
        let senders = spec.agents.iter().map(|agent| (Source::Sender, &agent.name));
        let all =
            in_data.chain(in_domains).chain(senders).map(|(source, name)| (source, &*name.text));
        flow.written.extend(all.filter(|(_, name)| constants.contains(name)));
        for rule in &spec.rules {
            for (place, term) in produced(rule).into_iter().flat_map(places) {
                match variable_index(rule, term) {
                    Some(variable) => {
                        flow.feeds.entry(place).or_default().extend(sources(rule, variable))
                    }
                    None => _ = flow.written.insert((Source::Place(place), &term.text)),
                }
            }
        }
        flow
    }

    /// Whether the atom's argument with this index, a constant, can ever stand there.
    pub(super) fn reaches(&self, atom: &'s Atom, index: usize) -> bool {
        let constant = &*atom.terms[index].text;
        let mut pending = vec![Source::Place((signature(atom), index))];
        let mut seen: Set<_> = pending.iter().copied().collect();
        while let Some(source) = pending.pop() {
            if self.written.contains(&(source, constant)) {
                return true;
            }
            if let Source::Place(place) = source {
                let feeds = self.feeds.get(&place).into_iter().flatten();
                pending.extend(feeds.filter(|&&source| seen.insert(source)));
            }
        }
        false
    }
}

/// Where a variable's values come from.
fn sources(rule: &Rule, variable: usize) -> Vec<Source<'_>> {
    let variable = &rule.variables[variable];
    if let Some(domain) = &variable.domain {
        return vec![Source::Domain(&domain.text)];
    }
    let is_it = |name: &Name| name.text == variable.name.text;
    let trigger = rule.trigger.iter();
    let positive = walk::conditions(rule).iter().filter(|literal| !literal.negated);
    let read =
        trigger.clone().map(|message| &message.atom).chain(positive.map(|literal| &literal.atom));
    let action = rule.label.iter().zip(&rule.body).flat_map(|(label, first)| {
        places(&first.atom)
            .map(|(((_, arity), index), term)| (((&*label.text, arity), index), term))
    });
    let read = read.flat_map(places).chain(action).filter(|(_, term)| is_it(term));
    let sender = trigger.filter(|message| is_it(&message.party)).map(|_| Source::Sender);
    read.map(|(place, _)| Source::Place(place)).chain(sender).collect()
}

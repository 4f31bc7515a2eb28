//! Which constants can come to stand at which argument of which predicate. It errs towards "can".

use crate::hashing::{Map, Set};
use crate::index::{DomainId, Predicate, Slot, Symbol, indexed};
use crate::lowered::{Expression, Model, Pattern, Purpose, Rule, Term};
use crate::whole::is_numeral;

pub(super) const WILDCARD: &str = "_";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Argument(Predicate, usize),
    Domain(DomainId),
    Sender,
    /// Any result of arithmetic.
    Arithmetic,
}

#[derive(Default)]
pub(super) struct Flow {
    /// Where each of the constants of interest is written.
    written: Set<(Place, Symbol)>,
    /// The places at which some number is written, and those at which some other name is.
    numeric: Set<Place>,
    named: Set<Place>,
    /// The places that each gets values from, through the variables of rules.
    feeds: Map<Place, Vec<Place>>,
}

fn places(atom: &Pattern) -> impl Iterator<Item = (Place, Term)> {
    atom.terms()
        .enumerate()
        .map(|(position, term)| (Place::Argument(atom.predicate, position), term))
}

fn is_producing(purpose: Purpose) -> bool {
    match purpose {
        Purpose::Derive
        | Purpose::Constrain
        | Purpose::Enable
        | Purpose::Send
        | Purpose::Believe
        | Purpose::Adopt => true,
        Purpose::Forget | Purpose::Drop => false,
    }
}

impl Flow {
    /// The data may be far larger than the rules, so only the constants that are asked for, and
    /// `_`, are followed.
    pub(super) fn of(model: &Model) -> Self {
        let asked = model.asked_atoms().flat_map(Pattern::terms).filter_map(Term::constant);
        let followed: Set<Symbol> = asked.chain(model.vocabulary.find(WILDCARD)).collect();
        let in_data = model
            .data()
            .flat_map(places)
            .filter_map(|(place, term)| Some((place, term.constant()?)));
        let in_domains = indexed(&model.domains).flat_map(|(domain, values)| {
            values.iter().map(move |value| (Place::Domain(domain), value.symbol))
        });
        let senders = model.agents.iter().map(|agent| (Place::Sender, agent.name));
        let written = in_data.chain(in_domains).chain(senders);
        let mut flow = Self::default();
        let computes = model.vocabulary.computes();
        for (place, symbol) in written {
            if computes {
                flow.note_kind(model, place, symbol);
            }
            if followed.contains(&symbol) {
                flow.written.insert((place, symbol));
            }
        }
        model.rules.iter().for_each(|rule| flow.add(model, rule));
        flow
    }

    fn note_kind(&mut self, model: &Model, place: Place, symbol: Symbol) {
        let is_number = is_numeral(model.vocabulary.name(symbol));
        if is_number { &mut self.numeric } else { &mut self.named }.insert(place);
    }

    fn add(&mut self, model: &Model, rule: &Rule) {
        let produced = rule.conclusions().into_iter().filter(|&(purpose, _)| is_producing(purpose));
        for (place, term) in produced.flat_map(|(_, atom)| places(atom)) {
            match term {
                Term::Constant(symbol) => {
                    self.written.insert((place, symbol));
                    self.note_kind(model, place, symbol);
                }
                Term::Variable(slot) => {
                    self.feeds.entry(place).or_default().extend(sources(rule, slot))
                }
            }
        }
    }

    /// Whether the atom's argument at this position can ever stand there.
    pub(super) fn reaches(&self, model: &Model, atom: &Pattern, position: usize) -> bool {
        let Some(symbol) = atom.arguments[position].term.constant() else { return true };
        let is_number = is_numeral(model.vocabulary.name(symbol));
        self.is_fed(vec![Place::Argument(atom.predicate, position)], |place| {
            self.written.contains(&(place, symbol)) || is_number && place == Place::Arithmetic
        })
    }

    /// Whether a variable gets values, and none is a number.
    pub(super) fn brings_only_names(&self, rule: &Rule, slot: Slot) -> bool {
        let is_numeric = |place| place == Place::Arithmetic || self.numeric.contains(&place);
        !self.is_fed(sources(rule, slot), is_numeric)
            && self.is_fed(sources(rule, slot), |place| self.named.contains(&place))
    }

    /// Whether one of the places, or one that they get values from, passes the test.
    fn is_fed(&self, mut pending: Vec<Place>, test: impl Fn(Place) -> bool) -> bool {
        let mut seen: Set<_> = pending.iter().copied().collect();
        while let Some(place) = pending.pop() {
            if test(place) {
                return true;
            }
            let feeds = self.feeds.get(&place).into_iter().flatten();
            pending.extend(feeds.filter(|&&source| seen.insert(source)));
        }
        false
    }
}

/// Where a variable's values come from.
fn sources(rule: &Rule, slot: Slot) -> Vec<Place> {
    match rule.variables[slot].definition {
        Some(Expression::Member(..)) => return vec![Place::Sender],
        Some(_) => return vec![Place::Arithmetic],
        None => {}
    }
    if let Some(domain) = rule.variables[slot].domain {
        return vec![Place::Domain(domain)];
    }
    let sender = rule.trigger().map(|message| (Place::Sender, message.party.term));
    let read = rule.positive_premises().flat_map(places).chain(sender);
    read.filter(|&(_, term)| term == Term::Variable(slot)).map(|(place, _)| place).collect()
}

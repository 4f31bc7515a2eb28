//! The weight of a ground action: the first entry that fits it, or else that of its bare name.

use num_traits::Zero;
use vgoal_syntax::{Diagnostic, Rational};

use super::evaluate;
use crate::index::{ActionId, Slot, Symbol, indexed};
use crate::lowered::{Arithmetic, Role, Selector, Term, Value, Weight};
use crate::product::each_assignment;
use crate::program::Compiled;
use crate::{Atom, Program};

impl Program {
    /// The first entry with a selector that fits, and the values of its variables.
    fn selected(&self, id: ActionId, action: Atom) -> Option<(&Weight, Vec<Symbol>)> {
        let compiled = &*self.compiled;
        let mut entries =
            compiled.book.actions[id].entries.iter().map(|&index| &compiled.weights[index]);
        entries.find_map(|entry| Some((entry, fit(compiled, entry.selector.as_ref()?, action)?)))
    }

    /// Whether some action has the weight `?`. Such a program has no probabilities.
    pub fn has_free_choices(&self) -> bool {
        self.weights.has_free
    }

    pub(crate) fn is_free(&self, action: Atom) -> bool {
        let compiled = &*self.compiled;
        let id = compiled.book.action_of[compiled.vocabulary.predicate_of(action)];
        let is_bare = |entry: &&Weight| {
            entry.selector.is_none() && entry.action.text == compiled.book.actions[id].name
        };
        let entry = || {
            self.selected(id, action)
                .map(|(entry, _)| entry)
                .or_else(|| compiled.weights.iter().rfind(is_bare))
        };
        self.has_free_choices()
            && entry().is_some_and(|entry| matches!(entry.value, Arithmetic::Free))
    }

    /// It is `None` if it is free, or depends on an open param.
    pub(crate) fn weight(&self, action: Atom) -> Result<Option<Rational>, Box<Diagnostic>> {
        let compiled = &*self.compiled;
        let id = compiled.book.action_of[compiled.vocabulary.predicate_of(action)];
        let Some((entry, values)) = self.selected(id, action) else {
            return Ok(self.weights.of(id).cloned());
        };
        let variable = |slot: Slot| match compiled.vocabulary.value(values[slot]) {
            Value::Number(number) => Ok(number.fraction()),
            Value::Name(symbol) => Err(compiled.vocabulary.name(symbol).to_owned()),
        };
        let what = format!("the weight of `{}`", self.text(action));
        evaluate::checked(&entry.value, &self.weights.params, &variable, &what, entry.action.span)
    }

    pub(crate) fn has_weight_zero(&self, action: Atom) -> Result<bool, Box<Diagnostic>> {
        Ok(self.weight(action)?.is_some_and(|weight| weight.is_zero()))
    }
}

/// The first values of the selector's variables, by slot, with which it is this action.
fn fit(compiled: &Compiled, selector: &Selector, action: Atom) -> Option<Vec<Symbol>> {
    let vocabulary = &compiled.vocabulary;
    if vocabulary.predicate_of(action) != selector.action.predicate {
        return None;
    }
    let mut values = vec![vocabulary.absent(); selector.variables.len()];
    for (term, symbol) in selector.action.terms().zip(vocabulary.arguments(action)) {
        let expected = match term {
            Term::Constant(constant) => constant,
            Term::Variable(slot) => std::mem::replace(&mut values[slot], symbol),
        };
        if expected != symbol && expected != vocabulary.absent() {
            return None;
        }
    }
    let mut searched: Vec<(Slot, &[Symbol])> = Vec::new();
    for (slot, variable) in indexed::<Slot, _>(&selector.variables) {
        match variable.domain.map(|domain| &compiled.domains[domain]) {
            Some(domain) if variable.role == Role::Ranging => searched.push((slot, domain)),
            Some(domain) if !domain.contains(&values[slot]) => return None,
            Some(_) | None => {}
        }
    }
    let sizes: Vec<usize> = searched.iter().map(|(_, domain)| domain.len()).collect();
    let none_fits = each_assignment(&sizes, |picks| {
        searched.iter().zip(picks).for_each(|(&(slot, domain), &pick)| values[slot] = domain[pick]);
        let value = |slot: Slot| vocabulary.value(values[slot]);
        indexed(&selector.variables).any(|(slot, variable)| {
            let computed = variable
                .definition
                .as_ref()
                .map(|own| own.evaluate(&vocabulary.fleets, &value).ok());
            computed.is_some_and(|computed| computed != Some(value(slot)))
        })
    });
    (!none_fits).then_some(values)
}

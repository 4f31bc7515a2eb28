//! The weight or the reward of a ground action: the first entry that fits it, or else that of its
//! bare name.

use num_traits::Zero;
use vgoal_syntax::{Diagnostic, Rational};

use crate::compiled::Compiled;
use crate::index::{ActionId, Slot, Symbol, indexed};
use crate::lowered::{Arithmetic, Role, Selector, Term, Weight};
use crate::product::each_assignment;
use crate::weights::evaluate;
use crate::whole::Undefined;
use crate::{Atom, Program};

type Checked<T> = Result<T, Box<Diagnostic>>;

impl Program {
    /// The first entry with a selector that fits, and the values of its variables.
    fn selected(&self, id: ActionId, action: Atom) -> Checked<Option<(&Weight, Vec<Symbol>)>> {
        let compiled = &*self.compiled;
        for entry in compiled.book.actions[id].entries.iter().map(|&index| &compiled.weights[index])
        {
            if let Some(values) = fit(compiled, entry, action)? {
                return Ok(Some((entry, values)));
            }
        }
        Ok(None)
    }

    /// Whether some action has the weight `?`. Such a program is no Markov chain.
    pub fn has_free_choices(&self) -> bool {
        self.compiled.has_free_choices
    }

    pub(crate) fn is_free(&self, action: Atom) -> bool {
        let compiled = &*self.compiled;
        let id = compiled.action_id(action);
        let is_bare = |entry: &&Weight| {
            entry.selector.is_none() && entry.action.text == compiled.book.actions[id].name
        };
        let entry = || {
            // Where that fails, so does the weight.
            self.selected(id, action)
                .ok()?
                .map(|(entry, _)| entry)
                .or_else(|| compiled.weights.iter().rfind(is_bare))
        };
        self.has_free_choices()
            && entry().is_some_and(|entry| matches!(entry.value, Arithmetic::Free))
    }

    /// It is `None` if it depends on an open param.
    pub(crate) fn weight(&self, action: Atom) -> Result<Option<Rational>, Box<Diagnostic>> {
        let compiled = &*self.compiled;
        let id = compiled.action_id(action);
        let Some((entry, values)) = self.selected(id, action)? else {
            return Ok(self.weights.of(id).cloned());
        };
        self.value_for(action, entry, &values, "weight")
    }

    fn value_for(
        &self,
        action: Atom,
        entry: &Weight,
        values: &[Symbol],
        kind: &str,
    ) -> Result<Option<Rational>, Box<Diagnostic>> {
        let variable = |slot: Slot| self.compiled.vocabulary.fraction(values[slot.0 as usize]);
        let what = format!("the {kind} of `{}`", self.text(action));
        evaluate::checked(
            &entry.value,
            &self.weights.params,
            &variable,
            (kind, &what),
            entry.action.span,
        )
    }

    /// What an action earns of the reward with this index. It is `None` if that depends on an open
    /// param. The ground action is needed only if some entry for it has a selector.
    pub(crate) fn reward(
        &self,
        reward: usize,
        id: ActionId,
        action: Option<Atom>,
    ) -> Result<Option<Rational>, Box<Diagnostic>> {
        let compiled = &*self.compiled;
        let name = &compiled.book.actions[id].name;
        for entry in
            compiled.rewards[reward].entries.iter().filter(|entry| entry.action.text == *name)
        {
            if entry.selector.is_none() {
                return evaluate::ahead(entry, "reward", &self.weights.params);
            }
            if let Some(action) = action
                && let Some(values) = fit(compiled, entry, action)?
            {
                return self.value_for(action, entry, &values, "reward");
            }
        }
        Ok(Some(Rational::zero()))
    }

    /// Fails if some reward of a ground action is negative, or has no value.
    pub(crate) fn check_rewards(&self, action: Atom) -> Result<(), Box<Diagnostic>> {
        let compiled = &*self.compiled;
        let id = compiled.action_id(action);
        (0..compiled.rewards.len())
            .try_for_each(|reward| self.reward(reward, id, Some(action)).map(drop))
    }

    /// The names of the rewards, in the order of their first entries.
    pub fn rewards(&self) -> impl Iterator<Item = &str> {
        self.compiled.rewards.iter().map(|reward| reward.name.as_str())
    }

    /// The most that one action earns of the reward with this index, if its entries show that.
    pub fn largest_reward(&self, reward: usize) -> Option<Rational> {
        let entries = self.compiled.rewards[reward].entries.iter();
        let mut values =
            entries.map(|entry| evaluate::ahead(entry, "reward", &self.weights.params).ok()?);
        values.try_fold(Rational::zero(), |most, value| Some(most.max(value?)))
    }

    pub(crate) fn has_weight_zero(&self, action: Atom) -> Result<bool, Box<Diagnostic>> {
        Ok(self.weight(action)?.is_some_and(|weight| weight.is_zero()))
    }
}

/// The first values of the variables of an entry's selector, by slot, with which it is this action.
fn fit(compiled: &Compiled, entry: &Weight, action: Atom) -> Checked<Option<Vec<Symbol>>> {
    let vocabulary = &compiled.vocabulary;
    let is_for_it =
        |selector: &&Selector| selector.action.predicate == vocabulary.predicate_of(action);
    let Some(selector) = entry.selector.as_ref().filter(is_for_it) else { return Ok(None) };
    let mut values = vec![vocabulary.absent(); selector.variables.len()];
    for (term, symbol) in selector.action.terms().zip(vocabulary.arguments(action)) {
        let expected = match term {
            Term::Constant(constant) => constant,
            Term::Variable(slot) => std::mem::replace(&mut values[slot], symbol),
        };
        if expected != symbol && expected != vocabulary.absent() {
            return Ok(None);
        }
    }
    let mut searched: Vec<(Slot, &[Symbol])> = Vec::new();
    for (slot, variable) in indexed::<Slot, _>(&selector.variables) {
        match variable.domain.map(|domain| &compiled.domains[domain]) {
            Some(domain) if variable.role == Role::Ranging => searched.push((slot, domain)),
            Some(domain) if !domain.contains(&values[slot]) => return Ok(None),
            Some(_) | None => {}
        }
    }
    let sizes: Vec<usize> = searched.iter().map(|(_, domain)| domain.len()).collect();
    let mut has_overflowed = false;
    let none_fits = each_assignment(&sizes, |picks| {
        searched.iter().zip(picks).for_each(|(&(slot, domain), &pick)| values[slot] = domain[pick]);
        let value = |slot: Slot| vocabulary.value(values[slot]);
        indexed(&selector.variables).any(|(slot, variable)| {
            let Some(definition) = &variable.definition else { return false };
            let computed = definition.evaluate(&vocabulary.fleets, &value);
            has_overflowed |= matches!(computed, Err(Undefined::TooLarge));
            computed.ok() != Some(value(slot))
        })
    });
    if has_overflowed {
        let message =
            format!("for `{}`, this computes too large a number", vocabulary.text(action));
        return Err(Box::new(Diagnostic::error(entry.action.span, message, "use smaller numbers")));
    }
    Ok((!none_fits).then_some(values))
}

//! How the outcomes of a cycle depend on the weights.

use num_traits::{One, Zero};
use vgoal_syntax::Rational;

use crate::index::ActionId;
use crate::{Atom, Program};

/// One part of the weight of an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Share {
    pub(crate) outcome: u32,
    pub(crate) action: ActionId,
    /// The ground action, if its weight may depend on its arguments.
    pub(crate) by_argument: Option<Atom>,
    /// How many results the ground action has.
    pub(crate) parts: u32,
}

/// How the outcomes of a [`Cycle`](crate::Cycle) depend on the weights of actions. It stays valid
/// when params change, as long as the same weights are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Odds {
    pub(crate) shares: Vec<Share>,
}

impl Odds {
    /// How many outcomes there are.
    pub fn outcome_count(&self) -> usize {
        self.shares.iter().map(|share| share.outcome as usize + 1).max().unwrap_or(1)
    }

    /// The probability of each outcome, or `None` while a weight uses an open param.
    pub fn probabilities(&self, program: &Program) -> Option<Vec<Rational>> {
        if self.shares.is_empty() {
            return Some(vec![Rational::one()]);
        }
        let mut probabilities = vec![Rational::zero(); self.outcome_count()];
        for (outcome, _, probability) in self.by_action(program)? {
            probabilities[outcome] += probability;
        }
        Some(probabilities)
    }

    /// The same in detail: an outcome's index, an action's name, and the probability of both.
    pub fn by_action<'p>(&self, program: &'p Program) -> Option<Vec<(usize, &'p str, Rational)>> {
        let weights = self.weights(program)?;
        let total: Rational = weights.iter().sum();
        let detail = self.shares.iter().zip(weights).map(|(share, weight)| {
            let name = &program.compiled.book.actions[share.action].name;
            (share.outcome as usize, name.as_str(), weight / &total)
        });
        Some(detail.collect())
    }

    /// The weight of each share, before they are rescaled.
    pub(crate) fn weights(&self, program: &Program) -> Option<Vec<Rational>> {
        let weight = |share: &Share| {
            let whole = match share.by_argument {
                Some(action) => program.weight(action).ok()??,
                None => program.weights.of(share.action)?.clone(),
            };
            Some(whole / Rational::from_integer(share.parts.into()))
        };
        self.shares.iter().map(weight).collect()
    }
}

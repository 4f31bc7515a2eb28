//! The weights of actions, in exact fractions, and the probabilities that they give to outcomes.

mod evaluate;
mod odds;

use num_traits::{One, Zero};
use vgoal_syntax::{Diagnostic, Rational};

pub(crate) use self::evaluate::evaluate;
pub use self::odds::Odds;
pub(crate) use self::odds::Share;
use crate::hashing::Map;
use crate::index::ActionId;
use crate::lowered::{Param, Weight};
use crate::rules::book::Action;

/// The params of one variation of a program, and what they make of the weights.
#[derive(Clone)]
pub(crate) struct Weights {
    pub(crate) params: Vec<Param>,
    /// `None` where a weight depends on an open param.
    by_action: Vec<Option<Rational>>,
}

impl Weights {
    pub(crate) fn new(
        params: Vec<Param>,
        declared: &[Weight],
        actions: &[Action],
    ) -> Result<Self, Box<Diagnostic>> {
        let mut values = Map::default();
        for weight in declared {
            values.insert(&weight.action.text, evaluate(weight, &params)?);
        }
        let weight = |action: &Action| {
            values.get(&action.name).cloned().unwrap_or_else(|| Some(Rational::one()))
        };
        Ok(Self { by_action: actions.iter().map(weight).collect(), params })
    }

    pub(crate) fn of(&self, action: ActionId) -> Option<&Rational> {
        self.by_action[action].as_ref()
    }

    pub(crate) fn is_zero(&self, action: ActionId) -> bool {
        self.of(action).is_some_and(Zero::is_zero)
    }

    pub(crate) fn are_all_known(&self) -> bool {
        self.by_action.iter().all(Option::is_some)
    }

    pub(crate) fn have_same_zeros(&self, other: &Self) -> bool {
        (0..self.by_action.len())
            .map(ActionId::from)
            .all(|action| self.is_zero(action) == other.is_zero(action))
    }
}

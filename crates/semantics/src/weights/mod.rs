//! The weights of actions, in exact fractions, and the probabilities that they give to outcomes.

mod by_argument;
pub(crate) mod evaluate;
mod odds;

use num_traits::{One, Zero};
use vgoal_syntax::{Diagnostic, Rational};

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
    /// Those of the bare names; `None` where one depends on an open param.
    by_action: Vec<Option<Rational>>,
    /// The values of the params that the entries with a selector use.
    selected_params: Vec<Option<Rational>>,
}

impl Weights {
    pub(crate) fn new(
        params: Vec<Param>,
        declared: &[Weight],
        actions: &[Action],
    ) -> Result<Self, Box<Diagnostic>> {
        let mut values = Map::default();
        for weight in declared {
            let value = evaluate::ahead(weight, &params)?;
            if weight.selector.is_none() {
                values.insert(&weight.action.text, value);
            }
        }
        let entries =
            || actions.iter().flat_map(|action| &action.entries).map(|&index| &declared[index]);
        let is_used = |id| entries().any(|entry| entry.value.uses_param(|param| param == id));
        let used = crate::index::indexed(&params).filter(|&(id, _)| is_used(id));
        let selected_params = used.map(|(_, param)| param.value.clone()).collect();
        let weight = |action: &Action| {
            values.get(&action.name).cloned().unwrap_or_else(|| Some(Rational::one()))
        };
        Ok(Self { by_action: actions.iter().map(weight).collect(), selected_params, params })
    }

    pub(crate) fn of(&self, action: ActionId) -> Option<&Rational> {
        self.by_action[action].as_ref()
    }

    pub(crate) fn is_zero(&self, action: ActionId) -> bool {
        self.of(action).is_some_and(Zero::is_zero)
    }

    pub(crate) fn are_all_known(&self) -> bool {
        self.by_action.iter().chain(&self.selected_params).all(Option::is_some)
    }

    /// Whether the entries with a selector give the same weights.
    pub(crate) fn select_alike(&self, other: &Self) -> bool {
        self.selected_params == other.selected_params
    }

    pub(crate) fn have_same_zeros(&self, other: &Self) -> bool {
        (0..self.by_action.len())
            .map(ActionId::from)
            .all(|action| self.is_zero(action) == other.is_zero(action))
    }
}

//! The weights of actions and the probabilities of timing in one scenario, as exact fractions.

pub(crate) mod evaluate;

use num_traits::{One, Zero};
use vgoal_syntax::{Diagnostic, Rational};

use crate::compiled::Compiled;
use crate::hashing::Map;
use crate::index::{ActionId, TimingId};
use crate::lowered::{Param, Weight};
use crate::rules::book::Action;

/// Whether a probability is 0, 1 or in between, which alone decides what states are reachable. One
/// without a value counts as in between.
#[derive(Clone, Copy, PartialEq)]
pub enum Likelihood {
    /// 0
    Never,
    /// Above 0 and below 1.
    Sometimes,
    /// 1
    Always,
}

/// The params of one variation of a program, and what they make of the weights.
#[derive(Clone)]
pub(crate) struct Weights {
    pub(crate) params: Vec<Param>,
    /// The weights of entries without a selector; `None` where one depends on an open param.
    by_action: Vec<Option<Rational>>,
    /// The values of the params that the entries with a selector use.
    selected_params: Vec<Option<Rational>>,
    /// The values of the params that rewards with a selector use.
    reward_params: Vec<Option<Rational>>,
    /// For each entry of timing.
    pub(crate) timing: Vec<Option<Rational>>,
    likelihoods: Vec<Likelihood>,
    is_lockstep: bool,

    /// Whether the scenario asks for lockstep, whatever the entries of timing say.
    pub(crate) ignores_timing: bool,
}

impl Weights {
    pub(crate) fn new(
        params: Vec<Param>,
        compiled: &Compiled,
        ignores_timing: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let (declared, actions) = (&compiled.weights, &compiled.book.actions);
        let mut values = Map::default();
        for weight in declared {
            let value = evaluate::ahead(weight, "weight", &params)?;
            if weight.selector.is_none() {
                values.insert(&weight.action.text, value);
            }
        }
        let mut selected_rewards = Vec::new();
        for entry in compiled.rewards.iter().flat_map(|reward| &reward.entries) {
            evaluate::ahead(entry, "reward", &params)?;
            selected_rewards.extend(entry.selector.as_ref().map(|_| entry));
        }
        let selected: Vec<_> = actions
            .iter()
            .flat_map(|action| &action.entries)
            .map(|&index| &declared[index])
            .collect();
        let params_in = |entries: &[&Weight]| {
            let is_used =
                |id| entries.iter().any(|entry| entry.value.uses_param(|param| param == id));
            let used = crate::index::indexed(&params).filter(|&(id, _)| is_used(id));
            used.map(|(_, param)| param.value.clone()).collect()
        };
        let weight = |action: &Action| {
            values.get(&action.name).cloned().unwrap_or_else(|| Some(Rational::one()))
        };
        let probability = |entry| {
            if ignores_timing {
                Ok(Some(Rational::zero()))
            } else {
                evaluate::probability(entry, &params)
            }
        };
        let timing: Vec<_> =
            compiled.timing.entries.iter().map(probability).collect::<Result<_, _>>()?;
        let likelihood = |probability: &Option<Rational>| match probability {
            Some(probability) if probability.is_zero() => Likelihood::Never,
            Some(probability) if probability.is_one() => Likelihood::Always,
            Some(_) | None => Likelihood::Sometimes,
        };
        let likelihoods: Vec<_> = timing.iter().map(likelihood).collect();
        Ok(Self {
            by_action: actions.iter().map(weight).collect(),

            selected_params: params_in(&selected),
            reward_params: params_in(&selected_rewards),
            timing,
            is_lockstep: likelihoods.iter().all(|&hiccup| hiccup == Likelihood::Never),
            likelihoods,
            ignores_timing,
            params,
        })
    }

    #[inline]
    pub(crate) fn is_lockstep(&self) -> bool {
        self.is_lockstep
    }

    pub(crate) fn rounded_timing(&self, entry: TimingId) -> f64 {
        self.timing[entry].as_ref().and_then(num_traits::ToPrimitive::to_f64).unwrap_or(f64::NAN)
    }

    pub(crate) fn likelihood(&self, entry: Option<TimingId>) -> Likelihood {
        entry.map_or(Likelihood::Never, |entry| self.likelihoods[entry])
    }

    pub(crate) fn of(&self, action: ActionId) -> Option<&Rational> {
        self.by_action[action].as_ref()
    }

    pub(crate) fn is_zero(&self, action: ActionId) -> bool {
        self.of(action).is_some_and(Zero::is_zero)
    }

    pub(crate) fn are_all_known(&self) -> bool {
        self.by_action.iter().chain(&self.selected_params).chain(&self.timing).all(Option::is_some)
    }

    /// The values of the params that weights and rewards with a selector use.
    pub(crate) fn selectors(&self) -> impl PartialEq {
        (&self.selected_params, &self.reward_params)
    }

    /// Which of the other weights are 0, and the likelihoods of timing. These decide what states
    /// are reachable.
    pub(crate) fn zeros(&self) -> impl PartialEq {
        let actions = (0..self.by_action.len()).map(ActionId::from);
        (&self.likelihoods, actions.map(|action| self.is_zero(action)).collect::<Vec<_>>())
    }
}

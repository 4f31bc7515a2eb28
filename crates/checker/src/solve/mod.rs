//! Solves the equations of a Markov chain or decision process, one strongly connected component
//! at a time.
//!
//! Sums and products of numbers that are not negative keep their relative accuracy, so 1e-12 is as
//! easy as 0.5, and rounding errors can be bounded by counting. A method that subtracts is trusted
//! only as far as a check of its result goes.

mod ascend;
mod average;
mod bias;
mod component;
mod deadlines;
mod eliminate;
mod enclose;
mod end_components;
mod exact;
mod horizon;
mod iterate;
mod krylov;
mod lifting;
mod linear;
mod multigrid;
mod policies;
mod solution;
mod squaring;
mod stay;
mod step;
mod unbounded;

use fasthash::FxHashMap;
use num_traits::ToPrimitive;
use vgoal_graph::{
    DecisionProcess, Graph, Probabilities, Rational, Rewards, StateId, StateSet, weighted_sum,
};
use vgoal_logic::Extreme;

pub(crate) use self::deadlines::Deadlines;
pub(crate) use self::end_components::end_components;
pub(crate) use self::exact::ExactValues;
pub(crate) use self::horizon::Stepping;
pub(crate) use self::solution::Solution;
use crate::meter::Meter;
use crate::reach::Reach;
use crate::{CheckError, Checker};

/// Bounds what underflow can take from all the operations on one visit to a component.
const UNDERFLOW: f64 = 1e-290;

/// Up to so many states, elimination is the quickest method, whatever their shape.
const SMALL_COMPONENT: usize = 48;

/// How long a method may go on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// About as long as it takes to find the quotient.
    Quick,
    /// Some tens of seconds, or longer on a very large model.
    Full,
}

/// What a step is worth.
#[derive(Clone)]
pub(crate) enum Gain<'a> {
    Nothing,
    Steps,
    /// 1 in these states.
    In(StateSet),
    Rewards(String, Rewards),
    Floats(&'a [f64]),
}

impl Gain<'_> {
    #[inline(always)]
    pub(crate) fn of(&self, state: StateId, choice: usize) -> f64 {
        match self {
            Self::Nothing => 0.0,
            Self::Steps => 1.0,
            Self::In(states) => f64::from(states.contains(state)),
            Self::Rewards(_, rewards) => rewards.of(state)[choice],
            Self::Floats(floats) => floats[state as usize],
        }
    }

    fn exactly(&self, state: StateId, choice: usize) -> Rational {
        match self {
            Self::Rewards(_, rewards) => rewards.exactly(state)[choice].clone(),
            Self::Floats(_) => unreachable!("floats are only solved with floats"),
            _ => Rational::from_integer(self.of(state, choice).to_u8().unwrap_or(0).into()),
        }
    }

    fn rounding(&self) -> f64 {
        if let Self::Rewards(_, rewards) = self { rewards.rounding() } else { 0.0 }
    }
}

/// States with one more choice: to stop, and have a value at once.
#[derive(Default)]
struct Stops {
    /// With its relative error.
    rounded: FxHashMap<StateId, (f64, f64)>,
    exact: ExactValues,
}

/// The value of an `unknown` state is its gain plus the mean of its successors' values, for the
/// choice that makes this least or greatest. A choice that never leads out of them does not count.
#[derive(Clone, Copy)]
pub(crate) struct Equations<'a> {
    graph: &'a Graph,
    reach: &'a Reach<'a>,
    meter: &'a Meter<'a>,
    process: &'a DecisionProcess,
    /// Without choices, the same numbers for the quicker methods.
    chain: Option<&'a Probabilities>,
    extreme: Extreme,
    unknown: &'a StateSet,
    gain: &'a Gain<'a>,
    stops: Option<&'a Stops>,
    /// As in the [`Checker`].
    spare_bytes: usize,
    free_bytes: usize,
    effort: Effort,
}

impl<'a> Equations<'a> {
    pub(crate) fn new(
        checker: &'a Checker<'a>,
        meter: &'a Meter<'a>,
        extreme: Extreme,
        unknown: &'a StateSet,
        gain: &'a Gain<'a>,
        effort: Effort,
    ) -> Result<Self, CheckError> {
        Ok(Self {
            graph: checker.graph,
            reach: &checker.reach,
            meter,
            process: checker.numbers.as_ref().ok_or(CheckError::NoProbabilities)?,
            chain: checker.graph.probabilities(),
            extreme,
            unknown,
            gain,
            stops: None,
            spare_bytes: checker.spare_bytes,
            free_bytes: checker.free_bytes,
            effort,
        })
    }

    /// The relative error of a gain plus a weighted sum over a row with this many entries.
    fn row_error(&self, entries: usize) -> f64 {
        self.process.rounding().max(self.gain.rounding())
            + (entries + 2) as f64 * f64::EPSILON / 2.0
    }

    #[inline]
    fn stop(&self, state: StateId) -> Option<(f64, f64)> {
        self.stops?.rounded.get(&state).copied()
    }

    /// The most that one step from any of these states is off, relatively.
    fn step_error(&self, states: &[StateId]) -> f64 {
        let longest = states.iter().map(|&state| self.graph.successors(state).len()).max();
        self.row_error(longest.unwrap_or(0) + 2)
    }

    fn entries(&self, states: &[StateId]) -> usize {
        if self.chain.is_some() {
            return states.iter().map(|&state| self.graph.successors(state).len()).sum();
        }
        let choices = states.iter().flat_map(|&state| self.process.choices(state));
        choices.map(|choice| choice.successors().len()).sum()
    }
}

/// The least or the greatest of some values.
fn best<T: PartialOrd>(extreme: Extreme, values: impl Iterator<Item = T>) -> Option<T> {
    values.reduce(|kept, other| {
        let is_better = if extreme == Extreme::Max { other > kept } else { other < kept };
        if is_better { other } else { kept }
    })
}

/// The mean of `values` over a state's successors in a chain.
#[inline(always)]
fn mean(graph: &Graph, chain: &Probabilities, state: StateId, values: &[f64]) -> f64 {
    weighted_sum(graph.successors(state), chain.of(state), values)
}

#[inline(always)]
fn transitions<'g>(
    graph: &'g Graph,
    chain: &'g Probabilities,
    state: StateId,
) -> impl Iterator<Item = (StateId, f64)> {
    graph.successors(state).iter().copied().zip(chain.of(state).iter().copied())
}

//! A probability or an expected number of steps, as a function of the state. The graph settles
//! it where it can, floats with error bounds do most of the rest, and fractions the remainder.

use std::cmp::Ordering;

use num_traits::{One, ToPrimitive, Zero};
use vgoal_graph::{Graph, Rational, StateId, StateSet};
use vgoal_logic::Bound;

use crate::reach::PathSets;
use crate::solve::{Equations, ExactValues, Solution};
use crate::{CheckError, Checker, DEFAULT_PRECISION};

enum Method {
    /// The probability of reaching the top states.
    Reaching,
    /// The expected number of steps among the unknown states.
    Counting,
    /// Start with 1 on `start`, and `steps` times give each `moving` state the mean of its
    /// successors. The values then move monotonically towards those of `limit`.
    Stepping { start: StateSet, moving: StateSet, steps: u64, limit: Option<Box<Quantity>> },
}

pub(crate) struct Quantity {
    graph: Graph,
    spare_bytes: usize,
    /// Where the value is 1 for a probability, and infinite for a number of steps.
    top: StateSet,
    /// Where it lies strictly between that and 0.
    unknown: StateSet,
    method: Method,
}

impl Quantity {
    pub(crate) fn probability(checker: &Checker<'_>, path: PathSets) -> Self {
        const LONG_HORIZON: u64 = 1000;
        let reach = &checker.reach;
        let (possible, top) = reach.possible_and_certain(&path);
        let stepping = |start: &StateSet, moving, steps, endless| {
            let limit =
                (steps > LONG_HORIZON).then(|| Box::new(Self::probability(checker, endless)));
            Method::Stepping { start: start.clone(), moving, steps, limit }
        };
        let method = match &path {
            PathSets::Next(a) => stepping(a, reach.everywhere(), 1, path.clone()),
            PathSets::Until(a, b, Some(k)) => stepping(
                b,
                (a & &possible).without(b),
                *k,
                PathSets::Until(a.clone(), b.clone(), None),
            ),
            PathSets::Always(a, Some(k)) => {
                stepping(a, a.without(&top), *k, PathSets::Always(a.clone(), None))
            }
            PathSets::Until(.., None) | PathSets::Always(_, None) => Method::Reaching,
        };
        Self {
            graph: checker.graph.clone(),
            spare_bytes: checker.spare_bytes,
            unknown: possible.without(&top),
            top,
            method,
        }
    }

    pub(crate) fn steps(checker: &Checker<'_>, goal: StateSet) -> Self {
        let reach = &checker.reach;
        let on_the_way = !&goal;
        let (_, certain) =
            reach.possible_and_certain(&PathSets::Until(reach.everywhere(), goal, None));
        let unknown = &certain & &on_the_way;
        Self {
            graph: checker.graph.clone(),
            spare_bytes: checker.spare_bytes,
            top: !&certain,
            unknown,
            method: Method::Counting,
        }
    }

    fn top_value(&self) -> f64 {
        if matches!(self.method, Method::Counting) { f64::INFINITY } else { 1.0 }
    }

    pub(crate) fn value(&self, state: StateId, precision: f64) -> Result<f64, CheckError> {
        if !self.unknown.contains(state) {
            return Ok(if self.top.contains(state) { self.top_value() } else { 0.0 });
        }
        let wanted = StateSet::of(self.graph.state_count(), &[state]);
        // The other half is left for rounding the number to print it.
        let allowed = precision / 2.0;
        let rounded = self.approximate(&wanted, allowed)?.and_then(|solution| {
            let value = solution.values[state as usize];
            let (low, high) = solution.bounds(state);
            ((high - value).max(value - low) <= allowed * low).then_some(value)
        });
        let value = match rounded {
            Some(value) => Some(value),
            None if precision < f64::EPSILON => None,
            None => self.exact(&wanted)?.and_then(|values| values[&state].to_f64()),
        };
        // The graph has shown that the value is below the top, so it must not round to that.
        let value =
            value.filter(|value| value.is_normal()).ok_or(CheckError::Imprecise(precision))?;
        Ok(value.min(self.top_value().next_down()))
    }

    /// A set that tells, for the `needed` states, whether the value meets the bound.
    pub(crate) fn meets(&self, bound: &Bound, needed: &StateSet) -> Result<StateSet, CheckError> {
        const SECOND_TRY: f64 = 1e-10;
        let threshold = bound.threshold.value();
        let top_side = match self.method {
            Method::Counting => Ordering::Greater,
            Method::Reaching | Method::Stepping { .. } => Rational::one().cmp(threshold),
        };
        let zero_side = Rational::zero().cmp(threshold);
        let unknown_side = match (zero_side, top_side) {
            (Ordering::Equal | Ordering::Greater, _) => Some(Ordering::Greater),
            (_, Ordering::Equal | Ordering::Less) => Some(Ordering::Less),
            _ => None,
        };
        let mut meeting = StateSet::from_fn(self.graph.state_count(), |state| {
            let known_side = if self.top.contains(state) { top_side } else { zero_side };
            let side = if self.unknown.contains(state) { unknown_side } else { Some(known_side) };
            side.is_some_and(|side| bound.comparison.accepts(side))
        });
        let mut open = &self.unknown & needed;
        if unknown_side.is_some() {
            return Ok(meeting);
        }
        let mut settle = |state, side| {
            if bound.comparison.accepts(side) {
                meeting.insert(state);
            }
        };
        let rounded = threshold.to_f64().unwrap_or(f64::NAN);
        for precision in [DEFAULT_PRECISION, SECOND_TRY] {
            if open.is_empty() {
                break;
            }
            let Some(solution) = self.approximate(&open, precision)? else { break };
            for state in open.clone().iter() {
                match solution.bounds(state) {
                    (low, _) if low > rounded.next_up() => settle(state, Ordering::Greater),
                    (_, high) if high < rounded.next_down() => settle(state, Ordering::Less),
                    _ => continue,
                }
                open.remove(state);
            }
        }
        if !open.is_empty() {
            let values =
                self.exact(&open)?.ok_or_else(|| CheckError::TooClose(bound.to_string()))?;
            open.iter().for_each(|state| settle(state, values[&state].cmp(threshold)));
        }
        Ok(meeting)
    }

    fn equations(&self) -> Result<Equations<'_>, CheckError> {
        let chain = self.graph.probabilities().ok_or(CheckError::NoProbabilities)?;
        let unknown = match &self.method {
            Method::Stepping { moving, .. } => moving,
            Method::Reaching | Method::Counting => &self.unknown,
        };
        Ok(Equations { graph: &self.graph, chain, unknown, spare_bytes: self.spare_bytes })
    }

    /// The states whose constant, in the sense of [`Equations`], is 1 rather than 0.
    fn ones(&self) -> &StateSet {
        match &self.method {
            Method::Reaching => &self.top,
            Method::Counting => &self.unknown,
            Method::Stepping { start, .. } => start,
        }
    }

    fn approximate(
        &self,
        wanted: &StateSet,
        precision: f64,
    ) -> Result<Option<Solution>, CheckError> {
        let equations = self.equations()?;
        let ones = self.ones();
        let constants = self.graph.states().map(|state| f64::from(ones.contains(state))).collect();
        Ok(match &self.method {
            Method::Stepping { steps, limit, .. } => {
                let limit = limit.as_ref().map(|limit| limit.approximate(wanted, precision / 4.0));
                equations.step(constants, *steps, limit.transpose()?.flatten(), wanted, precision)
            }
            Method::Reaching | Method::Counting => equations.solve(constants, wanted, precision),
        })
    }

    fn exact(&self, wanted: &StateSet) -> Result<Option<ExactValues>, CheckError> {
        Ok(match self.method {
            Method::Stepping { steps, .. } => {
                self.equations()?.step_exactly(self.ones(), steps, wanted)
            }
            Method::Reaching | Method::Counting => {
                self.equations()?.solve_exactly(self.ones(), wanted)
            }
        })
    }
}

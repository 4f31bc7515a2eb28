//! A probability or an expected reward, as a function of the state. The graph settles it where it
//! can, floats with error bounds do most of the rest, and fractions the remainder.

mod decide;
mod settle;

use num_traits::One;
use vgoal_graph::{Rational, StateId, StateSet};
use vgoal_logic::Extreme;

pub(crate) use self::decide::Solved;
use crate::meter::Meter;
use crate::paths::Until;
use crate::solve::{Effort, Equations, ExactValues, Gain, Solution, Stepping};
use crate::{CheckError, Checker};

/// A measure whose operands have been evaluated.
#[derive(Clone)]
pub(crate) enum Question {
    Probability(Until),
    /// What is gained until a set is reached.
    Until(Gain<'static>, StateSet),
    Within(Gain<'static>, u64),
    LongRun(Gain<'static>),
}

enum Method<'c> {
    /// A run gains until it leaves the unknown states, and then gets the value of where it is.
    Solving,
    /// From the values of `start`, give each `moving` state its gain and the mean of its successors,
    /// `steps` times. The others get 1 if they are among `ones`, and else 0. The values move
    /// monotonically towards those of `limit`.
    Stepping {
        start: Box<Quantity<'c>>,
        moving: StateSet,
        ones: StateSet,
        steps: u64,
        limit: Option<Box<Quantity<'c>>>,
    },
    /// The gain of a step in the long run.
    Averaging,
}

pub(crate) struct Quantity<'c> {
    checker: &'c Checker<'c>,
    meter: &'c Meter<'c>,
    extreme: Extreme,
    /// Whether the greatest value that it can have is 1, and not infinity.
    is_probability: bool,
    /// Where it has that value.
    top: StateSet,
    /// Where it lies strictly between that and 0.
    pub(crate) unknown: StateSet,
    gain: Gain<'static>,
    method: Method<'c>,
}

impl Quantity<'_> {
    fn top_value(&self) -> f64 {
        if self.is_probability { 1.0 } else { f64::INFINITY }
    }

    /// The values that the graph has settled, and 0 for the others.
    fn settled(&self) -> Solution {
        let mut values = vec![0.0; self.checker.graph.state_count()];
        self.top.iter().for_each(|state| values[state as usize] = self.top_value());
        Solution::new(values)
    }

    /// `None` stands for infinity.
    pub(crate) fn settled_exactly(&self, state: StateId) -> Option<Rational> {
        match self.top.contains(state) {
            true => self.is_probability.then(Rational::one),
            false => Some(Rational::default()),
        }
    }

    fn equations<'e>(
        &'e self,
        unknown: &'e StateSet,
        effort: Effort,
    ) -> Result<Equations<'e>, CheckError> {
        Equations::new(self.checker, self.meter, self.extreme, unknown, &self.gain, effort)
    }

    /// Values for the `wanted` states, which must be unknown ones. It aims at `precision`, but
    /// the caller must look at the bounds.
    pub(crate) fn approximate(
        &self,
        wanted: &StateSet,
        precision: f64,
        effort: Effort,
    ) -> Result<Option<Solution>, CheckError> {
        if wanted.is_empty() {
            return Ok(Some(self.settled()));
        }
        Ok(match &self.method {
            Method::Solving => {
                self.equations(&self.unknown, effort)?.solve(self.settled(), wanted, precision)
            }
            Method::Averaging => {
                self.equations(&self.unknown, effort)?.average(self.settled(), wanted, precision)
            }
            Method::Stepping { start, moving, ones, steps, limit } => {
                let Some(values) = start.approximate_all(precision / 2.0, effort)? else {
                    return Ok(None);
                };
                let limit = || {
                    let limit = limit.as_ref()?;
                    limit.approximate(&(wanted & &limit.unknown), precision / 4.0, effort).ok()?
                };
                let stepping = Stepping { ones, steps: *steps, wanted };
                self.equations(moving, effort)?.step(values, &stepping, &limit, precision)
            }
        })
    }

    /// The same for all states.
    pub(crate) fn approximate_all(
        &self,
        precision: f64,
        effort: Effort,
    ) -> Result<Option<Solution>, CheckError> {
        let mut solution = self.approximate(&self.unknown, precision, effort)?;
        // Stepping may have stopped before the other states had their values.
        if let Some(solution) = solution.as_mut().filter(|_| !self.unknown.is_empty()) {
            let settled = self.settled().values;
            (!&self.unknown)
                .iter()
                .for_each(|state| solution.values[state as usize] = settled[state as usize]);
        }
        Ok(solution)
    }

    pub(crate) fn exact(
        &self,
        wanted: &StateSet,
        effort: Effort,
    ) -> Result<Option<ExactValues>, CheckError> {
        let settled = |state| self.settled_exactly(state);
        Ok(match &self.method {
            _ if wanted.is_empty() => Some(ExactValues::default()),
            Method::Solving => {
                self.equations(&self.unknown, effort)?.solve_exactly(&settled, wanted)
            }
            Method::Averaging => {
                self.equations(&self.unknown, effort)?.average_exactly(&settled, wanted)
            }
            Method::Stepping { start, moving, ones, steps, .. } => {
                let Some(values) = start.exact(&start.unknown, effort)? else { return Ok(None) };
                let value =
                    |state| values.get(&state).cloned().or_else(|| start.settled_exactly(state));
                let stepping = Stepping { ones, steps: *steps, wanted };
                self.equations(moving, effort)?.step_exactly(&value, &stepping)
            }
        })
    }
}

//! Solves the linear equations of a Markov chain, one strongly connected component at a time.
//!
//! No method here subtracts. Sums and products of numbers that are not negative keep their
//! relative accuracy, so 1e-12 is as easy as 0.5, and rounding errors can be bounded by counting.

mod eliminate;
mod exact;
mod horizon;
mod iterate;

use std::ops::ControlFlow;

use vgoal_graph::{Graph, Probabilities, StateId, StateSet};

use self::eliminate::Elimination;
pub(crate) use self::exact::ExactValues;
use crate::components::for_each_component;

/// Bounds what underflow can take from all the operations on one visit to a component.
const UNDERFLOW: f64 = 1e-290;

/// Each state has a constant. The value of an `unknown` state is its constant plus the mean of
/// its successors' values, and that of any other state is just its constant.
pub(crate) struct Equations<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) chain: &'a Probabilities,
    pub(crate) unknown: &'a StateSet,
    /// The memory that elimination and fractions may take.
    pub(crate) spare_bytes: usize,
}

/// The values of all states, with bounds on their errors.
pub(crate) struct Solution {
    pub(crate) values: Vec<f64>,
    relative_errors: Vec<f32>,
    /// What underflow may add to the error of any value.
    absolute_error: f64,
}

impl Solution {
    fn new(values: Vec<f64>) -> Self {
        Self { relative_errors: vec![0.0; values.len()], values, absolute_error: 0.0 }
    }

    /// An interval that holds the true value.
    pub(crate) fn bounds(&self, state: StateId) -> (f64, f64) {
        let value = self.values[state as usize];
        // Errors are summed to first order; the factor covers the higher ones.
        let relative = f64::from(self.relative_errors[state as usize]);
        let error =
            value * (relative * (1.0 + 2.0 * relative) + f64::EPSILON) + self.absolute_error;
        (value - error, value + error)
    }

    fn set(&mut self, state: StateId, value: f64, relative_error: f64) {
        self.values[state as usize] = value;
        self.relative_errors[state as usize] = (relative_error as f32).next_up();
    }
}

/// The values of one component's states, in its order.
struct ComponentValues {
    values: Vec<f64>,
    /// The relative error that solving added.
    error: f64,
    /// The most steps that a run is expected to spend in the component, where underflow matters.
    stay: f64,
}

/// What each state of a component gets from outside it.
struct Constants {
    values: Vec<f64>,
    /// The largest value of a state that the component leads to.
    largest_outside: f64,
}

/// The index of a state within its component.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position(u32);

impl Position {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where the states of the component at hand are listed.
struct Positions<'c> {
    component: &'c [StateId],
    of_state: &'c [u32],
}

impl<'c> Positions<'c> {
    fn new(component: &'c [StateId], scratch: &'c mut [u32]) -> Self {
        component.iter().zip(0..).for_each(|(&state, position)| scratch[state as usize] = position);
        Self { component, of_state: scratch }
    }

    /// Entries left by earlier components fail the comparison, so they need no clearing.
    fn get(&self, state: StateId) -> Option<Position> {
        let position = Position(self.of_state[state as usize]);
        (self.component.get(position.index()) == Some(&state)).then_some(position)
    }
}

impl Equations<'_> {
    #[inline]
    fn transitions(&self, state: StateId) -> impl Iterator<Item = (StateId, f64)> {
        self.graph.successors(state).iter().copied().zip(self.chain.of(state).iter().copied())
    }

    /// The relative error of a weighted sum over a row with this many entries.
    fn row_error(&self, entries: usize) -> f64 {
        self.chain.rounding() + (entries + 2) as f64 * f64::EPSILON / 2.0
    }

    /// Solves for the `wanted` states and all that they depend on, aiming at `precision`.
    /// Rounding may exceed it, so the caller must look at the bounds.
    pub(crate) fn solve(
        &self,
        constants: Vec<f64>,
        wanted: &StateSet,
        precision: f64,
    ) -> Option<Solution> {
        let mut solution = Solution::new(constants);
        let mut positions = vec![0; self.graph.state_count()];
        let mut increments = vec![0.0; self.graph.state_count()];
        let mut stays = 0.0;
        let mut largest = solution.values.iter().copied().fold(1.0, f64::max);
        let outcome = for_each_component(self.graph, self.unknown, wanted.iter(), |component| {
            let stay = match *component {
                [state] => Some(self.solve_single(state, &mut solution)),
                _ => {
                    // Most transitions lead upwards, so a sweep from the top reuses most values.
                    component.sort_unstable_by(|a, b| b.cmp(a));
                    let positions = Positions::new(component, &mut positions);
                    self.solve_component(&positions, &mut increments, &mut solution, precision)
                }
            };
            stays += stay.unwrap_or(f64::INFINITY);
            largest =
                component.iter().fold(largest, |most, &s| most.max(solution.values[s as usize]));
            if (stays + largest).is_finite() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        solution.absolute_error = UNDERFLOW * stays * largest;
        outcome.is_continue().then_some(solution)
    }

    /// Gives the expected stay.
    fn solve_single(&self, state: StateId, solution: &mut Solution) -> f64 {
        let mut sum = solution.values[state as usize];
        let mut leaving = 0.0;
        let mut inherited = 0.0f32;
        for (next, probability) in self.transitions(state).filter(|&(next, _)| next != state) {
            sum += probability * solution.values[next as usize];
            leaving += probability;
            inherited = inherited.max(solution.relative_errors[next as usize]);
        }
        let own = 2.0 * self.row_error(self.graph.successors(state).len());
        solution.set(state, sum / leaving, f64::from(inherited) + own);
        1.0 / leaving
    }

    /// Gives the expected stay.
    fn solve_component(
        &self,
        positions: &Positions<'_>,
        increments: &mut [f64],
        solution: &mut Solution,
        precision: f64,
    ) -> Option<f64> {
        let mut inherited = 0.0f64;
        let mut largest_outside = 0.0f64;
        let mut constant = |&state: &StateId| {
            let exits = self.transitions(state).filter(|&(next, _)| positions.get(next).is_none());
            exits.fold(solution.values[state as usize], |sum, (next, probability)| {
                inherited = inherited.max(f64::from(solution.relative_errors[next as usize]));
                largest_outside = largest_outside.max(solution.values[next as usize]);
                sum + probability * solution.values[next as usize]
            })
        };
        let values = positions.component.iter().map(&mut constant).collect();
        let constants = Constants { values, largest_outside };
        // Squaring what is left of the allowance lets any number of components in a row share it.
        let left = (1.0 - inherited / precision).max(1e-3);
        let solved =
            self.choose_method(positions, &constants, increments, precision * left * left / 4.0)?;
        for (&state, value) in positions.component.iter().zip(solved.values) {
            solution.set(state, value, inherited + solved.error);
        }
        Some(solved.stay)
    }

    /// Iteration is quick on components that mix well, and elimination on those that are thin,
    /// however slowly they mix. Which kind this is shows only by trying both with growing effort.
    fn choose_method(
        &self,
        positions: &Positions<'_>,
        constants: &Constants,
        increments: &mut [f64],
        allowance: f64,
    ) -> Option<ComponentValues> {
        const SMALL: usize = 48;
        const LEAST_EFFORT: usize = 100_000;
        const MOST_EFFORT: usize = 10_000_000_000;
        /// A step of elimination takes as long as about this many of iteration.
        const ELIMINATION_COST: usize = 8;
        let component = positions.component;
        if component.len() <= SMALL {
            return self.eliminate(positions, &constants.values, usize::MAX);
        }
        let entries: usize = component.iter().map(|&s| self.graph.successors(s).len()).sum();
        let mut sweeps = (LEAST_EFFORT / entries).max(200);
        let mut damping = 0.0;
        loop {
            let mut solved =
                self.iterate(component, constants, increments, damping, sweeps, allowance);
            if solved.is_none() && entries <= self.spare_bytes / 128 {
                let effort = sweeps * entries / ELIMINATION_COST;
                solved = self.eliminate(positions, &constants.values, effort);
            }
            let is_last_try = damping > 0.0 && sweeps * entries * 4 > MOST_EFFORT;
            if solved.is_some() || is_last_try {
                return solved;
            }
            sweeps *= 6;
            damping = 0.1;
        }
    }

    fn eliminate(
        &self,
        positions: &Positions<'_>,
        constants: &[f64],
        effort: usize,
    ) -> Option<ComponentValues> {
        let mut system = Elimination::new(constants.len(), effort);
        let mut error = 0.0;
        for (&state, &constant) in positions.component.iter().zip(constants) {
            system.add_row(
                self.transitions(state).map(|(next, p)| (positions.get(next), p)),
                constant,
            );
            error += 2.0 * self.row_error(self.graph.successors(state).len());
        }
        let eliminated = system.solve(self.spare_bytes)?;
        let stay = eliminated.stays.iter().sum();
        let error = error + eliminated.roundings as f64 * f64::EPSILON;
        Some(ComponentValues { values: eliminated.values, error, stay })
    }
}

//! One step of the equations, in a form that threads can share.

use rayon::prelude::*;
use vgoal_graph::{DecisionProcess, StateId};
use vgoal_logic::Extreme;

use super::{Equations, Gain};

/// Fewer states are not worth another thread.
const STATES_OF_A_TASK: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    process: &'a DecisionProcess,
    extreme: Extreme,
    gain: &'a Gain<'a>,
}

impl<'a> Equations<'a> {
    pub(super) fn one_step(&self) -> Step<'a> {
        Step { process: self.process, extreme: self.extreme, gain: self.gain }
    }
}

impl Step<'_> {
    /// The value of one step from a state.
    #[inline(always)]
    pub(super) fn from(&self, state: StateId, values: &[f64]) -> f64 {
        let is_greatest = self.extreme == Extreme::Max;
        let mut best = if is_greatest { 0.0 } else { f64::INFINITY };
        self.process.for_each_mean(
            state,
            values,
            #[inline(always)]
            |index, mean| {
                let value = self.gain.of(state, index) + mean;
                best = if (value > best) == is_greatest { value } else { best };
            },
        );
        best
    }

    /// The same for each of some descending states, on all threads.
    pub(super) fn each(&self, states: &[StateId], values: &[f64], results: &mut [f64]) {
        let task = |(states, results): (&[StateId], &mut [f64])| {
            // The graph is quicker to read upwards.
            for (&state, result) in states.iter().zip(results).rev() {
                *result = self.from(state, values);
            }
        };
        if states.len() <= STATES_OF_A_TASK {
            return task((states, results));
        }
        let tasks = states.par_chunks(STATES_OF_A_TASK);
        tasks.zip(results.par_chunks_mut(STATES_OF_A_TASK)).for_each(task);
    }

    /// Puts the value of each of some ascending states into its own place in `results`.
    pub(super) fn in_place_of(&self, states: &[StateId], values: &[f64], results: &mut [f64]) {
        self.split(states, values, results, 0);
    }

    fn split(&self, states: &[StateId], values: &[f64], results: &mut [f64], first: usize) {
        if states.len() <= 4 * STATES_OF_A_TASK {
            for &state in states {
                results[state as usize - first] = self.from(state, values);
            }
            return;
        }
        let (lower, upper) = states.split_at(states.len() / 2);
        let middle = upper[0] as usize;
        let (of_lower, of_upper) = results.split_at_mut(middle - first);
        rayon::join(
            || self.split(lower, values, of_lower, first),
            || self.split(upper, values, of_upper, middle),
        );
    }
}

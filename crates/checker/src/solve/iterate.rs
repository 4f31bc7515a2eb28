//! Solves a large component by Gauss-Seidel sweeps, with bounds that enclose the answer.
//!
//! From zero, each sweep adds an increment `d`, and the next increment is `M d` for a fixed matrix
//! `M` without negative entries. If one sweep scales every state's increment by a factor between
//! `low` and `high`, so does every later sweep. With `high < 1`, all that is still to come lies
//! between two geometric series. The iteration stops when those agree, not when little changes.

use vgoal_graph::StateId;

use super::{ComponentValues, Constants, Equations};

/// Underflow takes up to 1e-323 from a product, or that share of a value from a probability. A
/// row whose sum is above this share of every value loses nothing to it that matters, however
/// many sweeps there are.
const SMALLEST_ROW_SUM: f64 = 1e-250;

impl Equations<'_> {
    /// `increments` is zero for every state of the graph, before and after. `damping` keeps that
    /// share of each increment in place, without which a periodic component never settles.
    pub(super) fn iterate(
        &self,
        component: &[StateId],
        constants: &Constants,
        increments: &mut [f64],
        damping: f64,
        sweeps: usize,
        allowance: f64,
    ) -> Option<ComponentValues> {
        let Constants { values: constants, largest_outside } = constants;
        let largest_outside = *largest_outside;
        let sweep_error = self.sweep_error(component, increments);
        let scale = |&state: &StateId| {
            let leaving = self.transitions(state).filter(|&(next, _)| next != state);
            (1.0 - damping) / leaving.map(|(_, probability)| probability).sum::<f64>()
        };
        let scales: Vec<f64> = component.iter().map(scale).collect();
        let mut sums = Vec::with_capacity(component.len());
        for ((&state, scale), constant) in component.iter().zip(&scales).zip(constants) {
            increments[state as usize] = scale * (constant + self.mean(state, increments));
            sums.push(increments[state as usize]);
        }
        let mut solved = None;
        for sweep in 2..sweeps {
            let rounding = sweep as f64 * sweep_error;
            if rounding > allowance {
                break;
            }
            let mut low = f64::INFINITY;
            let mut high = 0.0f64;
            // The largest share that an increment has in its state's sum.
            let mut share = 0.0f64;
            for ((&state, scale), sum) in component.iter().zip(&scales).zip(&mut sums) {
                // With its own increment at zero, a state's loop to itself drops out of the mean.
                let old = std::mem::take(&mut increments[state as usize]);
                let new = damping * old + scale * self.mean(state, increments);
                increments[state as usize] = new;
                *sum += new;
                // 0/0 is NaN, which `min` and `max` pass over, as they should.
                low = low.min(new / old);
                high = high.max(new / old);
                share = share.max(new / *sum);
            }
            let low = low.min(high) * (1.0 - sweep_error);
            let high = high * (1.0 + sweep_error);
            if high >= 1.0 {
                continue;
            }
            let least = low / (1.0 - low);
            let most = high / (1.0 - high);
            let error = rounding + (most - least) / 2.0 * share / (1.0 + least * share);
            if error <= allowance {
                let tail = |state: &StateId| increments[*state as usize] * (least + most) / 2.0;
                let values: Vec<f64> =
                    component.iter().zip(sums).map(|(s, sum)| sum + tail(s)).collect();
                let is_sound = Self::is_clear_of_underflow(&values, &scales, largest_outside);
                solved = is_sound.then_some(ComponentValues { values, error, stay: 0.0 });
                break;
            }
        }
        component.iter().for_each(|&state| increments[state as usize] = 0.0);
        solved
    }

    /// A row is summed before it is scaled, so a value may be large and still rest on a tiny sum.
    fn is_clear_of_underflow(values: &[f64], scales: &[f64], largest_outside: f64) -> bool {
        let largest = values.iter().copied().fold(largest_outside.max(1.0), f64::max);
        let mut row_sums = values.iter().zip(scales).map(|(value, scale)| value / scale);
        largest.is_finite() && row_sums.all(|sum| sum >= SMALLEST_ROW_SUM * largest)
    }

    /// The relative rounding error of one sweep. It builds up along the longest chain of states
    /// that each read the one before.
    fn sweep_error(&self, component: &[StateId], scratch: &mut [f64]) -> f64 {
        let mut worst = 0.0f64;
        for &state in component {
            let successors = self.graph.successors(state);
            let read =
                successors.iter().fold(0.0f64, |most, &next| most.max(scratch[next as usize]));
            scratch[state as usize] = read + 2.0 * self.row_error(successors.len() + 2);
            worst = worst.max(scratch[state as usize]);
        }
        component.iter().for_each(|&state| scratch[state as usize] = 0.0);
        worst
    }

    /// The mean of `values` over a state's successors.
    #[inline]
    pub(super) fn mean(&self, state: StateId, values: &[f64]) -> f64 {
        let (successors, last_successors) = self.graph.successors(state).as_chunks::<4>();
        let (probabilities, last_probabilities) = self.chain.of(state).as_chunks::<4>();
        // Four separate sums, so that one addition need not wait for the one before.
        let mut sums = [0.0; 4];
        for (next, probability) in successors.iter().zip(probabilities) {
            for lane in 0..4 {
                sums[lane] += probability[lane] * values[next[lane] as usize];
            }
        }
        let last = last_successors.iter().zip(last_probabilities);
        last.fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (&next, p)| {
            sum + p * values[next as usize]
        })
    }
}

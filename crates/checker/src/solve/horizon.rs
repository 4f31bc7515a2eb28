//! Probabilities within a number of steps.

use vgoal_graph::{StateId, StateSet};

use super::{Equations, Solution, UNDERFLOW};

/// The most transitions to follow, unless that allows fewer than [`LEAST_STEPS`].
const MOST_EFFORT: u64 = 5_000_000_000;
const LEAST_STEPS: u64 = 10_000;
/// Values that fall towards 0 never get relatively near it, so they may stop at this distance.
const NEGLIGIBLE: f64 = 1e-250;

impl Equations<'_> {
    /// Replaces the value of each unknown state by the mean of its successors', `steps` times.
    /// The values move monotonically towards `limit`, so once the `wanted` ones are near it, the
    /// remaining steps cannot matter.
    pub(crate) fn step(
        &self,
        start: Vec<f64>,
        steps: u64,
        limit: Option<Solution>,
        wanted: &StateSet,
        precision: f64,
    ) -> Option<Solution> {
        let moving: Vec<StateId> = self.unknown.iter().collect();
        let lengths = || moving.iter().map(|&state| self.graph.successors(state).len());
        let step_error = self.row_error(lengths().max().unwrap_or(0));
        let affordable = (MOST_EFFORT / (lengths().sum::<usize>() as u64 + 1)).max(LEAST_STEPS);
        let mut next = start.clone();
        let mut now = Solution::new(start);
        for step in 1..=steps.min(affordable) {
            moving.iter().for_each(|&state| next[state as usize] = self.mean(state, &now.values));
            std::mem::swap(&mut now.values, &mut next);
            let compares_with_limit = limit.is_some() && step.is_power_of_two();
            if step != steps && !compares_with_limit {
                continue;
            }
            now.relative_errors.fill(((step as f64 * step_error) as f32).next_up());
            now.absolute_error = UNDERFLOW * step as f64;
            let Some(limit) = limit.as_ref().filter(|_| step != steps) else { return Some(now) };
            let gap = |state| {
                let (low, high) = now.bounds(state);
                let (limit_low, limit_high) = limit.bounds(state);
                let width = high.max(limit_high) - low.min(limit_low);
                (width - NEGLIGIBLE) / now.values[state as usize]
            };
            if wanted.iter().all(|state| gap(state) <= 0.9 * precision) {
                now.relative_errors.fill((0.91 * precision) as f32);
                now.absolute_error = NEGLIGIBLE;
                return Some(now);
            }
        }
        (steps == 0).then_some(now)
    }
}

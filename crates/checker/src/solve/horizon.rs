//! Values after a number of steps.

use std::cell::LazyCell;

use vgoal_graph::{StateId, StateSet};

use super::{Effort, Equations, Solution, UNDERFLOW};

/// Values that fall towards 0 never get relatively near it, so they may stop at this distance.
const NEGLIGIBLE: f64 = 1e-250;

pub(crate) struct Stepping<'s> {
    /// From the first step on, a state that is not unknown has the value 1 if it is among these,
    /// and else 0.
    pub(crate) ones: &'s StateSet,
    /// At least one.
    pub(crate) steps: u64,
    pub(crate) wanted: &'s StateSet,
}

impl Equations<'_> {
    /// Takes one step from each unknown state, again and again. If there is a `limit`, the values
    /// move monotonically towards it, so once the wanted ones are near it the rest cannot matter.
    pub(crate) fn step(
        &self,
        start: Solution,
        stepping: &Stepping<'_>,
        limit: &dyn Fn() -> Option<Solution>,
        precision: f64,
    ) -> Option<Solution> {
        let Stepping { ones, steps, wanted } = *stepping;
        let moving: Vec<StateId> = self.unknown.iter().collect();
        let longest = moving.iter().map(|&state| self.graph.successors(state).len()).max();
        let step_error = self.row_error(longest.unwrap_or(0));
        let (most_entries, least_steps) = match self.effort {
            Effort::Quick => (300_000_000, if steps <= 2_000 { steps } else { 0 }),
            Effort::Full => (5_000_000_000, 10_000),
        };
        let entries = self.entries(&moving) as u64 + 1;
        let affordable = (most_entries / entries).max(least_steps).max(1);

        let start_error = f64::from(start.relative_errors.iter().copied().fold(0.0, f32::max));
        let underflow = |now: &Solution, step: u64| {
            start.absolute_error + UNDERFLOW * step as f64 * now.largest()
        };
        let mut now = Solution::new(
            self.graph.states().map(|state| f64::from(ones.contains(state))).collect(),
        );
        self.one_step().in_place_of(&moving, &start.values, &mut now.values);
        let finish = |now: &mut Solution, step: u64, error: f64| {
            now.relative_errors.fill(((start_error + error) as f32).next_up());
            now.absolute_error = underflow(now, step);
        };
        let is_too_long = steps > affordable || steps as f64 * step_error > precision / 2.0;
        let worth = if is_too_long { most_entries } else { steps * entries };
        if let Some(error) = self.square(&moving, &mut now.values, steps - 1, worth) {
            finish(&mut now, steps, step_error + error);
            return Some(now);
        }

        let limit = LazyCell::new(limit);
        let mut next = now.values.clone();
        for step in 1..=steps.min(affordable) {
            self.meter.work(entries as usize)?;
            if step == steps {
                finish(&mut now, step, step as f64 * step_error);
                return Some(now);
            } else if step.is_power_of_two()
                && let Some(limit) = &*limit
            {
                finish(&mut now, step, step as f64 * step_error);
                if wanted.iter().all(|state| gap(&now, limit, state) <= 0.9 * precision) {
                    now.relative_errors.fill((0.91 * precision) as f32);
                    now.absolute_error = NEGLIGIBLE;
                    return Some(now);
                }
            } else if steps > affordable && limit.is_none() {
                break;
            }
            self.one_step().in_place_of(&moving, &now.values, &mut next);
            std::mem::swap(&mut now.values, &mut next);
        }
        None
    }
}

/// The relative width of an interval that holds both true values.
fn gap(now: &Solution, limit: &Solution, state: StateId) -> f64 {
    let ((low, high), (limit_low, limit_high)) = (now.bounds(state), limit.bounds(state));
    let width = high.max(limit_high) - low.min(limit_low);
    if width <= NEGLIGIBLE { 0.0 } else { (width - NEGLIGIBLE) / now.values[state as usize] }
}

//! Solves a large component with choices by value iteration, which needs no copy of it.
//!
//! Sweeps from 0 that round down stay below the true values. When they have nearly settled, slightly
//! higher values are guessed. If a sweep that rounds up lowers every one of those, they lie above
//! the true values: the choices that lower them cannot keep a run inside for ever.

use vgoal_graph::StateId;

use super::Equations;
use super::solution::ComponentValues;

/// A sweep goes stage by stage. The threads share a stage, whose states read only the values from
/// before it, so the result does not depend on the threads.
const STAGES: usize = 128;
/// Underflow takes nothing that matters from a value above this share of the largest.
const SMALLEST: f64 = 1e-250;
/// After so many sweeps it shows whether the component mixes well enough.
const PATIENCE: usize = 16;
/// Policy iteration takes about as long as so many sweeps.
const MOST_SWEEPS: usize = 400;

impl Equations<'_> {
    /// Multiplies each new value by `rounding`, and writes down how much it has risen.
    fn sweep(
        &self,
        component: &[StateId],
        values: &mut [f64],
        rounding: f64,
        rises: &mut [f64],
    ) -> Option<()> {
        let length = component.len().div_ceil(STAGES);
        for (stage, rises) in component.chunks(length).zip(rises.chunks_mut(length)) {
            self.meter.work(stage.len())?;
            self.one_step().each(stage, values, rises);
            for (&state, rise) in stage.iter().zip(rises) {
                let new = *rise * rounding;
                *rise = new - std::mem::replace(&mut values[state as usize], new);
            }
        }
        Some(())
    }

    /// `values` has those of the states outside, and 0 for the component. It is left like that.
    pub(super) fn ascend(
        &self,
        component: &[StateId],
        values: &mut [f64],
        largest_outside: f64,
        allowance: f64,
    ) -> Option<ComponentValues> {
        largest_outside.is_finite().then_some(())?;
        self.meter.reserve(3 * size_of::<f64>() * component.len())?;
        let solved = self.sweep_until_enclosed(component, values, allowance);
        component.iter().for_each(|&state| values[state as usize] = 0.0);
        solved.filter(|ComponentValues { values, .. }| {
            let largest = values.iter().copied().fold(largest_outside.max(1.0), f64::max);
            values.iter().all(|&value| value >= SMALLEST * largest)
        })
    }

    fn sweep_until_enclosed(
        &self,
        component: &[StateId],
        values: &mut [f64],
        allowance: f64,
    ) -> Option<ComponentValues> {
        let error = 2.0 * self.step_error(component);
        (allowance > 1e4 * error).then_some(())?;
        let mut rises = vec![0.0; component.len()];
        let mut shares: Vec<f64> = Vec::new();
        let mut next_guess = 0;
        for sweep in 0..MOST_SWEEPS {
            self.sweep(component, values, 1.0 - error, &mut rises)?;
            // The largest share that a rise has in its value. One that is still 0 counts in full.
            let parts =
                component.iter().zip(&rises).map(|(&state, rise)| rise / values[state as usize]);
            let share =
                parts.fold(0.0, |most, part| if part <= most { most } else { part.min(1.0) });
            let ratio = share / shares.last().unwrap_or(&1.0);
            shares.push(share);
            let is_near = share * ratio < 1.5 * allowance * (1.0 - ratio) || share < 100.0 * error;
            if is_near && sweep >= next_guess {
                let lower: Vec<f64> =
                    component.iter().map(|&state| values[state as usize]).collect();
                if let Some(solved) =
                    self.guess_above(component, values, &lower, &mut rises, share, allowance)
                {
                    return Some(solved);
                }
                (next_guess == 0).then_some(())?;
                next_guess = sweep + PATIENCE / 2;
                component
                    .iter()
                    .zip(lower)
                    .for_each(|(&state, value)| values[state as usize] = value);
            } else if sweep >= 2 * PATIENCE && sweep % PATIENCE == 0 {
                is_promising(sweep, share, shares[sweep - PATIENCE]).then_some(())?;
            }
        }
        None
    }

    /// What is still to come is mostly a multiple of the last `rises`.
    fn guess_above(
        &self,
        component: &[StateId],
        values: &mut [f64],
        lower: &[f64],
        rises: &mut [f64],
        share: f64,
        allowance: f64,
    ) -> Option<ComponentValues> {
        const TRIES: usize = 8;
        let multiple = 1.7 * allowance / share.max(f64::EPSILON);
        for ((&state, lower), rise) in component.iter().zip(lower).zip(&*rises) {
            values[state as usize] = lower * (1.0 + 0.2 * allowance) + multiple * rise.max(0.0);
        }
        let rounding = 1.0 + 2.0 * self.step_error(component);
        for _ in 0..TRIES {
            self.sweep(component, values, rounding, rises)?;
            if rises.iter().all(|&rise| rise < 0.0) {
                let ends = || component.iter().map(|&state| values[state as usize]).zip(lower);
                let widest =
                    ends().map(|(upper, lower)| (upper - lower) / lower).fold(0.0, f64::max);
                let error = widest / 2.0 + 2.0 * f64::EPSILON;
                let values = ends().map(|(upper, lower)| (upper + lower) / 2.0).collect();
                return (error <= allowance).then_some(ComponentValues {
                    values,
                    error,
                    stay: 0.0,
                });
            }
        }
        None
    }
}

/// Where a run stays very long, the values rise evenly, and the share falls only like 1 / sweeps.
fn is_promising(sweep: usize, share: f64, earlier: f64) -> bool {
    share < earlier / (1.2 + sweep as f64 / 128.0)
}

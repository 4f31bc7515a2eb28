//! For each state, the step at which the probability of an until passes a threshold. One series of
//! steps serves every bound that a search tries.

use vgoal_graph::{StateId, StateSet};

use super::{Equations, UNDERFLOW};

pub(crate) struct Deadlines {
    threshold: f64,
    /// The probabilities within so many steps.
    steps: u64,
    values: Vec<f64>,
    next: Vec<f64>,
    /// From which step on the probability may have reached the threshold, and is surely above it.
    possibly: Vec<u64>,
    surely: Vec<u64>,
}

impl Deadlines {
    /// The threshold lies strictly between 0 and 1.
    pub(crate) fn new(goal: &StateSet, states: usize, threshold: f64) -> Self {
        let is_goal = |state: usize| goal.contains(state as StateId);
        let values = Vec::from_iter((0..states).map(|state| f64::from(is_goal(state))));
        let surely =
            Vec::from_iter((0..states).map(|state| if is_goal(state) { 0 } else { u64::MAX }));
        Self { threshold, steps: 0, next: values.clone(), values, possibly: surely.clone(), surely }
    }

    /// The states that surely pass the threshold within so many steps, and those too near to tell.
    /// The unknown states of `equations` are those whose probability can change.
    pub(crate) fn within(
        &mut self,
        equations: &Equations<'_>,
        steps: u64,
    ) -> Option<(StateSet, StateSet)> {
        if self.steps < steps {
            self.advance(equations, steps)?;
        }
        let by = |firsts: &[u64]| {
            StateSet::from_fn(firsts.len(), |state| firsts[state as usize] <= steps)
        };
        let surely = by(&self.surely);
        let near = by(&self.possibly).without(&surely);
        Some((surely, near))
    }

    fn advance(&mut self, equations: &Equations<'_>, steps: u64) -> Option<()> {
        let moving: Vec<StateId> = equations.unknown.iter().collect();
        let (step_error, entries) = (equations.step_error(&moving), equations.entries(&moving));
        let mut open = moving.clone();
        while self.steps < steps {
            equations.meter.work(entries + 1)?;
            equations.one_step().in_place_of(&moving, &self.values, &mut self.next);
            std::mem::swap(&mut self.values, &mut self.next);
            self.steps += 1;
            let margin = self.steps as f64 * (2.0 * step_error * self.threshold + UNDERFLOW);
            open.retain(|&state| {
                let (index, excess) =
                    (state as usize, self.values[state as usize] - self.threshold);
                if excess >= -margin {
                    self.possibly[index] = self.possibly[index].min(self.steps);
                }
                if excess > margin {
                    self.surely[index] = self.surely[index].min(self.steps);
                }
                excess <= margin
            });
        }
        Some(())
    }
}

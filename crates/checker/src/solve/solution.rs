//! Values with bounds on their errors.

use vgoal_graph::StateId;

/// The values of all states, with bounds on their errors.
pub(crate) struct Solution {
    pub(crate) values: Vec<f64>,
    pub(super) relative_errors: Vec<f32>,
    /// What underflow may add to the error of any value.
    pub(super) absolute_error: f64,
}

impl Solution {
    /// Values without any error.
    pub(crate) fn new(values: Vec<f64>) -> Self {
        Self { relative_errors: vec![0.0; values.len()], values, absolute_error: 0.0 }
    }

    /// An interval that holds the true value.
    pub(crate) fn bounds(&self, state: StateId) -> (f64, f64) {
        const FIRST_ORDER: f64 = 0.25;
        let (value, relative) = (self.values[state as usize], self.relative_error(state));
        if relative > FIRST_ORDER {
            return (0.0, f64::INFINITY);
        }
        // Errors are summed to first order; the factor covers the higher ones.
        let error =
            value * (relative * (1.0 + 2.0 * relative) + f64::EPSILON) + self.absolute_error;
        debug_assert!(error >= 0.0 || error.is_nan(), "an enclosure must have low <= high");
        (value - error, value + error)
    }

    #[inline]
    pub(crate) fn relative_error(&self, state: StateId) -> f64 {
        f64::from(self.relative_errors[state as usize])
    }

    #[inline]
    pub(super) fn set(&mut self, state: StateId, value: f64, relative_error: f64) {
        self.values[state as usize] = value;
        self.relative_errors[state as usize] = (relative_error as f32).next_up();
    }

    /// The largest finite value, and at least 1.
    pub(super) fn largest(&self) -> f64 {
        self.values
            .iter()
            .fold(1.0, |most, &value| if value > most && value.is_finite() { value } else { most })
    }
}

/// The values of one component's states, in its order.
pub(super) struct ComponentValues {
    pub(super) values: Vec<f64>,
    /// The relative error that solving added.
    pub(super) error: f64,
    /// The most steps that a run is expected to spend in the component, where underflow matters.
    pub(super) stay: f64,
}

//! Transition probabilities. Most states of a large chain repeat a few rows of numbers, so a state
//! stores only the index of its row.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use num_traits::ToPrimitive;

use crate::{Rational, StateId};

type ExactRows = LazyLock<Vec<Rational>, Box<dyn FnOnce() -> Vec<Rational> + Send>>;

/// The probability of every transition of a graph: as a float and, on demand, exactly.
#[derive(Clone, Debug)]
pub struct Probabilities {
    row_of_state: Arc<Vec<u32>>,
    starts: Arc<[usize]>,
    rounded: Arc<[f64]>,
    rounding: f64,
    exact: Arc<ExactRows>,
}

impl Probabilities {
    /// State `s` has row `r = row_of_state[s]`, which is `rounded[starts[r]..starts[r + 1]]`.
    ///
    /// `exact` gives the same numbers as fractions, and is called at most once. Each of its rows
    /// must be positive and sum to 1. Each float must be within a relative `rounding` of its
    /// fraction, unless it underflowed.
    pub fn new(
        row_of_state: Arc<Vec<u32>>,
        starts: Vec<usize>,
        rounded: Vec<f64>,
        rounding: f64,
        exact: impl FnOnce() -> Vec<Rational> + Send + 'static,
    ) -> Self {
        let exact: ExactRows = LazyLock::new(Box::new(exact));
        Self {
            row_of_state,
            starts: starts.into(),
            rounded: rounded.into(),
            rounding,
            exact: exact.into(),
        }
    }

    pub(crate) fn one_row_each(starts: Vec<usize>, exact: Vec<Rational>) -> Self {
        let rows = Arc::new((0..starts.len() as u32 - 1).collect());
        let rounded = exact.iter().map(|p| p.to_f64().unwrap_or(0.0)).collect();
        Self::new(rows, starts, rounded, f64::EPSILON, || exact)
    }

    #[inline]
    pub(crate) fn positions(&self, state: StateId) -> Range<usize> {
        let row = self.row_of_state[state as usize] as usize;
        self.starts[row]..self.starts[row + 1]
    }

    pub(crate) fn all_exact(&self) -> &[Rational] {
        &self.exact
    }

    /// The probabilities of a state's successors, in their order.
    #[inline]
    pub fn of(&self, state: StateId) -> &[f64] {
        &self.rounded[self.positions(state)]
    }

    /// The same, exactly.
    pub fn exactly(&self, state: StateId) -> &[Rational] {
        &self.exact[self.positions(state)]
    }

    /// A bound on the relative error of the floats.
    pub fn rounding(&self) -> f64 {
        self.rounding
    }
}

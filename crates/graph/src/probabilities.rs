//! Transition probabilities. Most states of a large chain repeat a few rows of numbers, so a state
//! stores only the index of its row.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use num_traits::ToPrimitive;

use crate::{Rational, StateId};

/// What a short fraction takes, with the two blocks that hold its digits.
const FRACTION_BYTES: usize = size_of::<Rational>() + 64;

pub(crate) fn fraction_bytes(value: &Rational) -> usize {
    FRACTION_BYTES + (value.numer().bits() + value.denom().bits()) as usize / 8
}

type LazyFractions = LazyLock<Vec<Rational>, Box<dyn FnOnce() -> Vec<Rational> + Send>>;

/// The probability of every transition of a graph: as a float and, on demand, exactly.
#[derive(Clone, Debug)]
pub struct Probabilities {
    row_of_state: Arc<Vec<u32>>,
    // Not `Arc<[_]>`, which would copy the list and so need its memory twice.
    starts: Arc<Vec<usize>>,
    rounded: Arc<Vec<f64>>,
    rounding: f64,
    exact: Arc<LazyFractions>,
    pending_exact_bytes: Arc<AtomicUsize>,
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
        let pending_exact_bytes = Arc::new(AtomicUsize::new(rounded.len() * FRACTION_BYTES));
        let pending = pending_exact_bytes.clone();
        let exact: LazyFractions = LazyLock::new(Box::new(move || {
            let numbers = exact();
            pending.store(0, Ordering::Relaxed);
            numbers
        }));
        Self {
            row_of_state,
            starts: starts.into(),
            rounded: rounded.into(),
            rounding,
            exact: exact.into(),
            pending_exact_bytes,
        }
    }

    /// Says how many bytes the digits of all fractions will take, where that is much.
    #[must_use]
    pub fn with_digit_bytes(self, bytes: usize) -> Self {
        self.pending_exact_bytes.fetch_add(bytes, Ordering::Relaxed);
        self
    }

    /// The memory that the floats take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.rounded[..]) + size_of_val(&self.starts[..])
    }

    /// About the memory that the first call of [`Self::exactly`] will take; afterwards 0.
    pub fn pending_exact_bytes(&self) -> usize {
        self.pending_exact_bytes.load(Ordering::Relaxed)
    }

    /// How many numbers all rows have together.
    pub(crate) fn len(&self) -> usize {
        self.rounded.len()
    }

    /// Like [`Self::new`], from fractions that are at hand.
    pub(crate) fn from_fractions(
        row_of_state: Vec<u32>,
        starts: Vec<usize>,
        exact: Vec<Rational>,
    ) -> Self {
        let rounded = exact.iter().map(|p| p.to_f64().unwrap_or(0.0)).collect();
        let probabilities = Self::new(row_of_state.into(), starts, rounded, f64::EPSILON, || exact);
        LazyLock::force(&probabilities.exact);
        probabilities
    }

    #[inline]
    pub(crate) fn positions(&self, state: StateId) -> Range<usize> {
        let row = self.row(state);
        self.starts[row]..self.starts[row + 1]
    }

    #[inline]
    pub(crate) fn row(&self, state: StateId) -> usize {
        self.row_of_state[state as usize] as usize
    }

    #[inline]
    pub(crate) fn all_rounded(&self) -> &[f64] {
        &self.rounded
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
    #[inline]
    pub fn exactly(&self, state: StateId) -> &[Rational] {
        &self.exact[self.positions(state)]
    }

    /// A bound on the relative error of the floats.
    #[inline]
    pub fn rounding(&self) -> f64 {
        self.rounding
    }
}

/// The sum of the successors' values, each times its probability.
#[doc(hidden)]
#[inline(always)]
pub fn weighted_sum(successors: &[StateId], probabilities: &[f64], values: &[f64]) -> f64 {
    let (successors, last_successors) = successors.as_chunks::<4>();
    let (probabilities, last_probabilities) = probabilities.as_chunks::<4>();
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

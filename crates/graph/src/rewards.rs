//! What a step is expected to earn.

use std::sync::Arc;

use num_traits::{Signed, ToPrimitive, Zero};

use crate::{Probabilities, Rational, StateId};

/// The expected reward of a step: one number for each state of a chain, or for each choice of a
/// [`DecisionProcess`](crate::DecisionProcess). None is negative.
#[derive(Clone, Debug)]
pub struct Rewards(pub(crate) Probabilities);

impl Rewards {
    /// The rewards of each state in turn, one for each of its choices.
    ///
    /// # Panics
    /// If one is negative.
    pub fn new<R: IntoIterator<Item = Rational>>(states: impl IntoIterator<Item = R>) -> Self {
        let mut starts = vec![0];
        let mut exact = Vec::new();
        for of_state in states {
            exact.extend(of_state);
            starts.push(exact.len());
        }
        assert!(!exact.iter().any(Signed::is_negative), "a reward is negative");
        let rounded = exact.iter().map(Self::rounded).collect();
        let rows = (0..starts.len() as u32 - 1).collect();
        Self::from_rows(Arc::new(rows), starts, rounded, f64::EPSILON, || exact)
    }

    /// Rewards in rows that states share, as for [`Probabilities::new`]. A float must be 0 only
    /// where its fraction is.
    pub fn from_rows(
        row_of_state: Arc<Vec<u32>>,
        starts: Vec<usize>,
        rounded: Vec<f64>,
        rounding: f64,
        exact: impl FnOnce() -> Vec<Rational> + Send + 'static,
    ) -> Self {
        Self(Probabilities::new(row_of_state, starts, rounded, rounding, exact))
    }

    /// The nearest float, but 0 only for 0.
    pub fn rounded(reward: &Rational) -> f64 {
        if reward.is_zero() { 0.0 } else { reward.to_f64().unwrap_or(0.0).max(f64::MIN_POSITIVE) }
    }

    /// The reward of each choice of a state. In a chain there is one.
    #[inline]
    pub fn of(&self, state: StateId) -> &[f64] {
        self.0.of(state)
    }

    /// The same, exactly.
    pub fn exactly(&self, state: StateId) -> &[Rational] {
        self.0.exactly(state)
    }

    /// A bound on the relative error of the floats.
    pub fn rounding(&self) -> f64 {
        self.0.rounding()
    }
}

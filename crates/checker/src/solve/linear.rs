//! Guesses the values of one policy, for any constants.
//!
//! An agent's cycle often takes several steps of which one is left to chance, and a policy leaves
//! many states that nothing leads to. Those would mislead aggregation, and are cheap to eliminate.

use super::component::Component;
use super::eliminate::Factors;
use super::krylov::{Guess, Method};
use super::multigrid::{Level, Matrix};
use super::policies::Policy;
use crate::meter::Meter;

pub(super) struct LinearSolver {
    factors: Factors<f64>,
    /// What each row of the rest has been scaled by.
    weights: Vec<f64>,
    rest: Level,
}

impl LinearSolver {
    /// There is none if the policy is improper, or the budget too small.
    pub(super) fn new(
        component: &Component<f64>,
        policy: &Policy,
        spare_bytes: usize,
        meter: &Meter<'_>,
    ) -> Option<Self> {
        const MOST_FILL_IN: usize = 8;
        /// A rest this small may well be eliminated too, which does not mind how slowly it mixes.
        const FEW: usize = 3_000;
        const EFFORT: usize = 1_000_000;
        let system = component.elimination(policy, |&probability| probability, meter)?;
        let factors = system.factorise_partly(usize::MAX, spare_bytes, MOST_FILL_IN, meter)?;
        let mut matrix = Matrix::default();
        for (within, exit) in factors.rest() {
            meter.work(1)?;
            matrix.add_row(within, exit);
        }
        let weights = matrix.balance();
        let effort = if weights.len() <= FEW { EFFORT } else { 0 };
        Some(Self { factors, weights, rest: Level::new(matrix, effort, spare_bytes, meter)? })
    }

    pub(super) fn solve(
        &self,
        method: Method,
        constants: Vec<f64>,
        tolerance: f64,
        most_steps: usize,
        meter: &Meter<'_>,
    ) -> Guess {
        let mut guess = Guess::exactly(Vec::new());
        guess.values = self.factors.solve_with(constants, |rest| {
            let scaled = rest.iter().zip(&self.weights).map(|(constant, weight)| constant * weight);
            guess = self.rest.solve(method, scaled.collect(), tolerance, most_steps, meter);
            std::mem::take(&mut guess.values)
        });
        guess
    }
}

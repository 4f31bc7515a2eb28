//! Takes billions of steps on a small chain, by squaring its matrix.
//!
//! A relative error in one step is multiplied by their number, which would use up a float's digits.
//! So each number here is the sum of two floats, and starts from the exact probabilities.

use num_traits::ToPrimitive;
use vgoal_graph::{Rational, StateId};

use super::Equations;
use crate::meter::Meter;

/// Bounds the relative error of one operation.
const ROUNDING: f64 = 1e-30;

/// A number that is not negative, to about 32 digits.
#[derive(Clone, Copy, Default)]
struct Double {
    high: f64,
    low: f64,
}

impl Double {
    fn of(exact: &Rational) -> Option<Self> {
        let high = exact.to_f64()?;
        Some(Self { high, low: (exact - Rational::from_float(high)?).to_f64()? })
    }

    /// `self + a * b`
    #[inline]
    fn plus_product(self, a: Self, b: Self) -> Self {
        let product = a.high * b.high;
        let rest = a.high.mul_add(b.high, -product) + (a.high * b.low + a.low * b.high);
        let sum = self.high + product;
        let lost = self.high.min(product) - (sum - self.high.max(product));
        let low = lost + rest + self.low;
        let high = sum + low;
        Self { high, low: low - (high - sum) }
    }
}

/// Its last row and column stand for the number 1, and so hold the constants.
type Square = Vec<Vec<Double>>;

fn squared(matrix: &Square, meter: &Meter<'_>) -> Option<Square> {
    let times_matrix = |row: &Vec<Double>| {
        meter.work(row.len() * row.len())?;
        let mut sums = vec![Double::default(); row.len()];
        for (&factor, other) in row.iter().zip(matrix).filter(|(factor, _)| factor.high > 0.0) {
            sums.iter_mut()
                .zip(other)
                .for_each(|(sum, &entry)| *sum = sum.plus_product(factor, entry));
        }
        Some(sums)
    };
    matrix.iter().map(times_matrix).collect()
}

impl Equations<'_> {
    /// Takes more steps from the `moving` states, and gives the relative error that this adds. The
    /// other values must be 0 or 1. It declines if it would take longer than to follow `worth`
    /// transitions.
    pub(super) fn square(
        &self,
        moving: &[StateId],
        values: &mut [f64],
        steps: u64,
        worth: u64,
    ) -> Option<f64> {
        const OPERATION_COST: f64 = 4.0;
        const SETUP_COST: f64 = 100_000.0;
        let chain = self.chain?;
        let (size, bits) = (moving.len() + 1, u64::BITS - steps.leading_zeros());
        let cost = SETUP_COST + OPERATION_COST * f64::from(bits) * (size as f64).powi(3);
        (cost <= worth as f64 && chain.pending_exact_bytes() <= self.spare_bytes).then_some(())?;
        self.meter.reserve(2 * size * size * size_of::<Double>())?;
        let one = Double { high: 1.0, low: 0.0 };
        let mut matrix: Square = vec![vec![Double::default(); size]; size];
        for (row, &state) in matrix.iter_mut().zip(moving) {
            let mut constant = self.gain.exactly(state, 0);
            for (next, probability) in self.graph.successors(state).iter().zip(chain.exactly(state))
            {
                match moving.binary_search(next) {
                    Ok(column) => row[column] = Double::of(probability)?,
                    Err(_) if values[*next as usize] > 0.0 => constant += probability,
                    Err(_) => {}
                }
            }
            row[size - 1] = Double::of(&constant)?;
        }
        matrix[size - 1][size - 1] = one;
        let starting =
            moving.iter().map(|&state| Double { high: values[state as usize], low: 0.0 });
        let mut vector: Vec<Double> = starting.chain([one]).collect();
        for bit in 0..bits {
            if steps >> bit & 1 == 1 {
                let times_vector = |row: &Vec<Double>| {
                    row.iter()
                        .zip(&vector)
                        .fold(Double::default(), |sum, (&a, &b)| sum.plus_product(a, b))
                };
                vector = matrix.iter().map(times_vector).collect();
            }
            if bit + 1 < bits {
                matrix = squared(&matrix, self.meter)?;
            }
        }
        moving.iter().zip(vector).for_each(|(&state, result)| values[state as usize] = result.high);
        Some(f64::EPSILON + ROUNDING * 4.0 * (size + 1) as f64 * steps as f64)
    }
}

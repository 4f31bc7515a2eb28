//! Markov chains from floats, and the fractions that such a chain stands for.

use crate::chain::{GivenRows, Term, UncheckedChain, by_successor};
use crate::{Graph, GraphError, Probabilities, Rational, StateId};

/// How far from 1 the floats out of a state may sum in [`Graph::markov_chain_from_floats`].
pub const ROW_SUM_TOLERANCE: f64 = 1e-9;

/// A positive float, in a form that can be hashed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FloatBits(u64);

impl Term<FloatBits> {
    fn float(&self) -> f64 {
        f64::from_bits(self.number.0)
    }

    /// The shortest decimal that reads back as the float.
    fn decimal(&self) -> Rational {
        let text = format!("{:e}", self.float());
        let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: u64 = format!("{whole}{fraction}").parse().expect("there are at most 17");
        let exponent: i32 = exponent.parse().expect("it is a small whole number");
        let scale = Rational::from_integer(10.into()).pow(exponent - fraction.len() as i32);
        Rational::from_integer(digits.into()) * scale
    }
}

impl Graph {
    /// A Markov chain from a state, a successor and a probability each, in any order. Repeated
    /// pairs add up, and a probability of 0 is no transition. The floats out of a state must sum
    /// to 1 within [`ROW_SUM_TOLERANCE`], and none may be negative, infinite or NaN.
    ///
    /// The chain's exact probabilities are these: each float stands for the shortest decimal that
    /// reads back as it, which is the one that Rust prints, and the decimals out of each state are
    /// divided by their sum. Verdicts and error bounds refer to that chain. The fractions are made
    /// only when something asks for them.
    ///
    /// ```
    /// use vgoal_graph::Graph;
    ///
    /// let third = 1.0 / 3.0;
    /// let first = [(0, 0, 0.1), (0, 1, 0.9)];
    /// let second = [(1, 0, third), (1, 1, third), (1, 1, third)];
    /// let chain = Graph::markov_chain_from_floats(0, first.into_iter().chain(second))?;
    ///
    /// let probabilities = chain.probabilities().unwrap();
    /// assert_eq!(probabilities.exactly(0)[0].to_string(), "1/10");
    /// assert_eq!(probabilities.exactly(1)[1].to_string(), "2/3");
    /// # Ok::<(), vgoal_graph::GraphError>(())
    /// ```
    pub fn markov_chain_from_floats(
        initial: StateId,
        transitions: impl IntoIterator<Item = (StateId, StateId, f64)>,
    ) -> Result<Self, GraphError> {
        let mut positive = Vec::new();
        let mut last_source = 0;
        for (from, to, probability) in transitions {
            if !probability.is_finite() || probability < 0.0 {
                return Err(GraphError::NotAProbability { from, to });
            }
            if probability > 0.0 {
                positive.push((from, to, FloatBits(probability.to_bits())));
            }
            last_source = last_source.max(from);
        }
        let chain = UncheckedChain::new(initial, positive)?;
        if !chain.graph.states().contains(&last_source) {
            return Err(GraphError::DeadEnd(last_source));
        }

        let mut starts = vec![0];
        let mut rounded = Vec::new();
        for (index, row) in chain.rows.iter().enumerate() {
            let total = compensated_sum(row);
            if !(1.0 - ROW_SUM_TOLERANCE..=1.0 + ROW_SUM_TOLERANCE).contains(&total) {
                return Err(chain.refuse_row(index));
            }
            rounded.extend(by_successor(row).map(|terms| compensated_sum(terms) / total));
            starts.push(rounded.len());
        }

        let UncheckedChain { graph, row_of_state, rows } = chain;
        let rounding = rounding(rows.iter().map(<[_]>::len).max().unwrap_or(0));
        let digit_bytes = rows.iter().map(digit_bytes).sum();
        let exact = move || fractions(&rows);
        let probabilities =
            Probabilities::new(row_of_state.into(), starts, rounded, rounding, exact);
        Ok(graph.with_probabilities(probabilities.with_digit_bytes(digit_bytes)))
    }
}

/// Ogita, Rump and Oishi's `Sum2`. A plain sum's error grows with the row, and one long row would
/// then widen the error bound of the whole chain.
fn compensated_sum(terms: &[Term<FloatBits>]) -> f64 {
    let mut sum = 0.0;
    let mut lost = 0.0;
    for term in terms.iter().map(Term::float) {
        let next = sum + term;
        lost += term.min(sum) - (next - term.max(sum));
        sum = next;
    }
    sum + lost
}

/// Bounds the relative error of a quotient of two compensated sums of at most `n` floats.
///
/// With `u = EPSILON / 2`, each sum is off by `u` for the floats' distance from their decimals, and
/// by about `u + (n u)²` for the adding. The division makes it `5 u + 2 (n u)²` to first order.
fn rounding(n: usize) -> f64 {
    3.0 * f64::EPSILON + (n as f64 * f64::EPSILON).powi(2)
}

/// Dividing by the sum can make both halves of each fraction as long as the row's longest decimal.
fn digit_bytes(row: &[Term<FloatBits>]) -> usize {
    let smallest = row.iter().map(Term::float).fold(1.0, f64::min);
    let bits = 64 + smallest.log2().abs() as usize;
    row.len() * 2 * bits / 8
}

fn fractions(rows: &GivenRows<FloatBits>) -> Vec<Rational> {
    let mut exact = Vec::new();
    for row in rows.iter() {
        let sums: Vec<Rational> =
            by_successor(row).map(|terms| terms.iter().map(Term::decimal).sum()).collect();
        let total: Rational = sums.iter().sum();
        exact.extend(sums.into_iter().map(|sum| sum / &total));
    }
    exact
}

//! Solves a large component of a chain by Gauss-Seidel sweeps, with bounds that enclose the answer.
//!
//! From zero, each sweep adds an increment `d`, and the next increment is `M d` for a fixed matrix
//! `M` without negative entries. If one sweep scales every state's increment by a factor between
//! `low` and `high`, so does every later sweep. With `high < 1`, all that is still to come lies
//! between two geometric series. The iteration stops when those agree, not when little changes.

use vgoal_graph::{Probabilities, StateId};

use super::component::Positions;
use super::solution::ComponentValues;
use super::{Equations, krylov, weighted_sum};

/// Underflow takes up to 1e-323 from a product, or that share of a value from a probability. A
/// row whose sum is above this share of every value loses nothing to it that matters, however
/// many sweeps there are.
const SMALLEST_ROW_SUM: f64 = 1e-250;

/// What a sweep reads of a state, in one place.
struct Row<'a> {
    /// Where its increment is, and where those of its successors are.
    slot: u32,
    successors: &'a [u32],
    probabilities: &'a [f64],
    /// The share of an increment that is not kept in place, over the probability of leaving.
    scale: f64,
}

/// What the sweeps of all components use in turn.
pub(super) struct SweepSpace {
    /// One more than there are states. All are 0 between components.
    increments: Vec<f64>,
    successors: Vec<u32>,
}

impl SweepSpace {
    pub(super) fn new(states: usize) -> Self {
        Self { increments: vec![0.0; states + 1], successors: Vec::new() }
    }
}

pub(super) struct Sweeps<'a> {
    equations: &'a Equations<'a>,
    /// The transitions out of the component's states.
    pub(super) entries: usize,
    increments: &'a mut [f64],
    /// The largest value of a state that the component leads to.
    largest_outside: f64,
    /// The share of each increment that is kept in place. Without it a periodic component may
    /// never settle.
    damping: f64,
    rows: Vec<Row<'a>>,
    /// The relative rounding error of one sweep.
    error: f64,
}

/// The rows of a component. If memory allows, its states get slots next to each other, and all
/// others share the one after those: such a copy is quicker to sweep than the graph.
fn rows<'a>(
    equations: &Equations<'a>,
    chain: &'a Probabilities,
    positions: &Positions<'_>,
    entries: usize,
    copy: &'a mut Vec<u32>,
) -> Vec<Row<'a>> {
    let (graph, component) = (equations.graph, positions.component);
    let is_copied = entries * size_of::<u32>() <= equations.spare_bytes / 4;
    copy.clear();
    if is_copied {
        copy.reserve_exact(entries);
        let outside = component.len() as u32;
        let slot = |&next: &StateId| positions.get(next).map_or(outside, |position| position.0);
        component.iter().for_each(|&state| copy.extend(graph.successors(state).iter().map(slot)));
    }
    let mut copied = &copy[..];
    let row = |(&state, position)| {
        let (in_graph, probabilities) = (graph.successors(state), chain.of(state));
        let (slot, successors) = match copied.split_off(..in_graph.len()) {
            Some(successors) => (position, successors),
            None => (state, in_graph),
        };
        Row { slot, successors, probabilities, scale: 0.0 }
    };
    component.iter().zip(0..).map(row).collect()
}

impl<'a> Sweeps<'a> {
    pub(super) fn new(
        equations: &'a Equations<'a>,
        chain: &'a Probabilities,
        positions: &Positions<'_>,
        space: &'a mut SweepSpace,
        largest_outside: f64,
    ) -> Self {
        let entries = equations.entries(positions.component);
        Self {
            equations,
            entries,
            increments: &mut space.increments,
            largest_outside,
            damping: 0.0,
            rows: rows(equations, chain, positions, entries, &mut space.successors),
            error: 0.0,
        }
    }

    pub(super) fn iterate(
        &mut self,
        constants: &[f64],
        damping: f64,
        count: usize,
        allowance: f64,
    ) -> Option<ComponentValues> {
        self.equations.meter.work(self.entries)?;
        self.prepare(damping);
        let solved = self.sum_up(constants, count, allowance);
        self.load(std::iter::repeat(0.0));
        solved.filter(|solved| self.is_clear_of_underflow(&solved.values))
    }

    /// A rounding error builds up along the longest chain of states that each read the one before.
    fn prepare(&mut self, damping: f64) {
        let errors = &mut *self.increments;
        self.damping = damping;
        for row in &mut self.rows {
            let (mut leaving, mut read) = (0.0, 0.0);
            for (&next, probability) in row.successors.iter().zip(row.probabilities) {
                leaving += if next == row.slot { 0.0 } else { *probability };
                read = if errors[next as usize] > read { errors[next as usize] } else { read };
            }
            row.scale = (1.0 - damping) / leaving;
            let built_up = read + 2.0 * self.equations.row_error(row.successors.len() + 2);
            errors[row.slot as usize] = built_up;
            self.error = self.error.max(built_up);
        }
        self.load(std::iter::repeat(0.0));
    }

    /// Replaces the increments by the next ones, and gives those.
    fn sweep(&mut self) -> Vec<f64> {
        let (damping, increments) = (self.damping, &mut *self.increments);
        let next = |row: &Row<'_>| {
            // With its own increment at zero, a state's loop to itself drops out of the mean.
            let old = std::mem::take(&mut increments[row.slot as usize]);
            let new = damping * old
                + row.scale * weighted_sum(row.successors, row.probabilities, increments);
            increments[row.slot as usize] = new;
            new
        };
        self.rows.iter().map(next).collect()
    }

    fn load(&mut self, increments: impl Iterator<Item = f64>) {
        for (row, increment) in self.rows.iter().zip(increments) {
            self.increments[row.slot as usize] = increment;
        }
    }

    fn sum_up(
        &mut self,
        constants: &[f64],
        count: usize,
        allowance: f64,
    ) -> Option<ComponentValues> {
        /// A smaller component is done in no time anyway.
        const WORTH_A_LEAP: usize = 1_000;
        let mut sums = Vec::with_capacity(constants.len());
        for (row, constant) in self.rows.iter().zip(constants) {
            let first = row.scale
                * (constant + weighted_sum(row.successors, row.probabilities, self.increments));
            self.increments[row.slot as usize] = first;
            sums.push(first);
        }
        let mut old = sums.clone();
        let mut may_leap = constants.len() > WORTH_A_LEAP;
        for sweep in 2..count {
            let rounding = sweep as f64 * self.error;
            if rounding > allowance {
                break;
            }
            self.equations.meter.work(self.entries)?;
            let new = self.sweep();
            // `share` is the largest that an increment has in its state's sum.
            let (mut low, mut high, mut share) = (f64::INFINITY, 0.0f64, 0.0f64);
            for ((sum, new), old) in sums.iter_mut().zip(&new).zip(&old) {
                *sum += new;
                // 0/0 is NaN, which these pass over, as they should.
                let (ratio, part) = (new / old, new / *sum);
                low = if ratio < low { ratio } else { low };
                high = if ratio > high { ratio } else { high };
                share = if part > share { part } else { share };
            }
            old = new;
            let low = low.min(high) * (1.0 - self.error);
            let high = high * (1.0 + self.error);
            if high >= 1.0 {
                continue;
            }
            let (least, most) = (low / (1.0 - low), high / (1.0 - high));
            let error = rounding + (most - least) / 2.0 * share / (1.0 + least * share);
            if error <= allowance {
                let values =
                    sums.iter().zip(&old).map(|(sum, last)| sum + last * (least + most) / 2.0);
                return Some(ComponentValues { values: values.collect(), error, stay: 0.0 });
            }
            if std::mem::take(&mut may_leap) {
                match self.leap(&sums, &old, high, allowance - rounding) {
                    Some(solved) => {
                        return Some(ComponentValues { error: solved.error + rounding, ..solved });
                    }
                    None => self.load(old.iter().copied()),
                }
            }
        }
        None
    }

    /// Guesses all that is still to come, `y = M d + M y`, by a Krylov method. If the guess misses
    /// this equation by at most `c d`, then it is off by at most `c d / (1 - high)`.
    fn leap(
        &mut self,
        sums: &[f64],
        last: &[f64],
        high: f64,
        allowance: f64,
    ) -> Option<ComponentValues> {
        const MOST_SWEEPS: usize = 40;
        const ROUNDS: usize = 3;
        /// More would cost more than the sweeps that they save.
        const KEPT: usize = 3;
        let fits = krylov::bytes(last.len()) <= self.equations.spare_bytes;
        (fits && last.iter().all(|&increment| increment > SMALLEST_ROW_SUM)).then_some(())?;
        // The unknowns are multiples of the last increments, so that small values count in full.
        let mut multiples = vec![0.0; last.len()];
        for round in 0..=ROUNDS {
            self.load(last.iter().zip(&multiples).map(|(last, multiple)| last * (1.0 + multiple)));
            let tails = self.sweep();
            let mut misses = Vec::with_capacity(last.len());
            let (mut miss, mut noise, mut share) = (0.0f64, 0.0f64, 0.0f64);
            for (((tail, last), multiple), sum) in tails.iter().zip(last).zip(&multiples).zip(sums)
            {
                misses.push(tail / last - multiple);
                miss = miss.max((tail / last - multiple).abs());
                noise = noise.max(2.0 * self.error * (1.0 + multiple));
                share = share.max(last / (sum + tail));
            }
            let tolerance = allowance * (1.0 - high) / share;
            if miss + noise <= tolerance {
                let values = sums.iter().zip(tails).map(|(sum, tail)| sum + tail).collect();
                return Some(ComponentValues {
                    values,
                    error: (miss + noise) * share / (1.0 - high),
                    stay: 0.0,
                });
            }
            (round < ROUNDS && noise < tolerance / 2.0).then_some(())?;
            let meter = self.equations.meter;
            let mut apply = |direction: &[f64]| {
                self.load(direction.iter().zip(last).map(|(multiple, last)| multiple * last));
                let mut image = self.sweep();
                image
                    .iter_mut()
                    .zip(last)
                    .zip(direction)
                    .for_each(|((entry, last), multiple)| *entry = multiple - *entry / last);
                (direction.to_vec(), image)
            };
            let correction = krylov::solve(
                krylov::Method::LeastResidual,
                misses,
                tolerance / 2.0,
                (MOST_SWEEPS, KEPT),
                meter,
                &mut apply,
            );
            correction.is_converged.then_some(())?;
            multiples
                .iter_mut()
                .zip(correction.values)
                .for_each(|(multiple, more)| *multiple = (*multiple + more).max(0.0));
        }
        None
    }

    /// A row is summed before it is scaled, so a value may be large and still rest on a tiny sum.
    fn is_clear_of_underflow(&self, values: &[f64]) -> bool {
        let largest = values.iter().copied().fold(self.largest_outside.max(1.0), f64::max);
        let mut row_sums = values.iter().zip(&self.rows).map(|(value, row)| value / row.scale);
        largest.is_finite() && row_sums.all(|sum| sum >= SMALLEST_ROW_SUM * largest)
    }
}

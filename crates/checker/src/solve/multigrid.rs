//! Guesses the values of a large chain that mixes slowly, by aggregation (Notay's multigrid).
//!
//! Sweeps soon even out the error between neighbours, and then hardly move. So neighbours are merged
//! into a smaller chain, in which what is left is rough again, and so on until one can be eliminated.

use super::component::Position;
use super::eliminate::{Elimination, Factors};
use super::krylov::{self, Guess, Method};
use crate::meter::Meter;

/// A level of at most so many states is eliminated.
const COARSEST: usize = 100;

/// The rates from each state to the others, and out of them all.
#[derive(Default)]
pub(super) struct Matrix {
    /// Where each row ends.
    ends: Vec<usize>,
    targets: Vec<Position>,
    rates: Vec<f64>,
    exits: Vec<f64>,
    /// For each state, 1 over the sum of its rates and its exit.
    stays: Vec<f64>,
}

impl Matrix {
    pub(super) fn add_row(&mut self, rates: impl Iterator<Item = (Position, f64)>, exit: f64) {
        let mut leaving = exit;
        for (target, rate) in rates {
            self.targets.push(target);
            self.rates.push(rate);
            leaving += rate;
        }
        self.ends.push(self.targets.len());
        self.exits.push(exit);
        self.stays.push(1.0 / leaving);
    }

    fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = state.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[state];
        self.targets[range.clone()]
            .iter()
            .map(|target| target.index())
            .zip(self.rates[range].iter().copied())
    }

    /// The left side of the equations. Differences keep what is accurate about a nearly level vector.
    fn times(&self, values: &[f64]) -> Vec<f64> {
        let side = |(state, here): (usize, &f64)| {
            self.row(state).fold(self.exits[state] * here, |sum, (next, rate)| {
                sum + rate * (here - values[next])
            })
        };
        values.iter().enumerate().map(side).collect()
    }

    fn sweep(&self, order: impl Iterator<Item = usize>, constants: &[f64], values: &mut [f64]) {
        for state in order {
            let sum = self
                .row(state)
                .fold(constants[state], |sum, (next, rate)| sum + rate * values[next]);
            values[state] = sum * self.stays[state];
        }
    }

    /// Scales each row by about how often a run is in its state, and gives those weights. Then about
    /// as much flows into a state as out of it, and a group stands for those of its states that matter.
    pub(super) fn balance(&mut self) -> Vec<f64> {
        const STEPS: usize = 8;
        const KEPT: f64 = 0.3;
        const LEAST: f64 = 1e-3;
        let mut weights = vec![1.0; self.len()];
        for _ in 0..STEPS {
            let mut next: Vec<f64> = weights.iter().map(|weight| weight * KEPT).collect();
            for (state, weight) in weights.iter().enumerate() {
                let share = (1.0 - KEPT) * weight * self.stays[state];
                self.row(state).for_each(|(target, rate)| next[target] += share * rate);
            }
            weights = next;
        }
        let mut start = 0;
        for (state, weight) in weights.iter_mut().enumerate() {
            *weight = weight.max(LEAST) * self.stays[state];
            self.rates[start..self.ends[state]].iter_mut().for_each(|rate| *rate *= *weight);
            self.exits[state] *= *weight;
            self.stays[state] /= *weight;
            start = self.ends[state];
        }
        weights
    }

    fn eliminated(
        &self,
        effort: usize,
        spare_bytes: usize,
        meter: &Meter<'_>,
    ) -> Option<Factors<f64>> {
        let mut system = Elimination::new(self.len());
        for state in 0..self.len() {
            let within = self.row(state).map(|(next, rate)| (Some(Position(next as u32)), rate));
            system.add_row(within.chain([(None, self.exits[state])]));
        }
        system.factorise(effort, spare_bytes, meter)
    }

    /// Pairs each state with a likely successor, or else adds it to the group of its likeliest.
    /// One that mostly exits needs no help, and gets no group.
    fn groups(&self) -> Groups {
        const STRONG: f64 = 0.25;
        const MOSTLY: f64 = 0.8;
        let needs_help = |state: usize| self.exits[state] * self.stays[state] < MOSTLY;
        let mut groups = Groups { of_state: vec![None; self.len()], count: 0 };
        for state in (0..self.len()).filter(|&state| needs_help(state)) {
            if groups.of_state[state].is_some() {
                continue;
            }
            let likeliest = |is_fit: &dyn Fn(usize) -> bool| {
                let fit = self.row(state).filter(|&(next, _)| needs_help(next) && is_fit(next));
                fit.reduce(|kept, other| if other.1 > kept.1 * 1.01 { other } else { kept })
            };
            let any = likeliest(&|_| true);
            let single = likeliest(&|next| groups.of_state[next].is_none());
            let partner = single
                .filter(|candidate| any.is_some_and(|any| candidate.1 >= STRONG * any.1))
                .or(any);
            let group = partner.and_then(|(next, _)| groups.of_state[next]).unwrap_or_else(|| {
                groups.count += 1;
                Position(groups.count as u32 - 1)
            });
            groups.of_state[state] = Some(group);
            partner.into_iter().for_each(|(next, _)| groups.of_state[next] = Some(group));
        }
        groups
    }

    fn merged(&self, groups: &Groups) -> Self {
        let mut members: Vec<(Position, u32)> = groups
            .of_state
            .iter()
            .zip(0..)
            .filter_map(|(&group, state)| Some((group?, state)))
            .collect();
        members.sort_by_key(|&(group, _)| group);
        let mut merged = Self::default();
        let mut sums = vec![0.0; groups.count];
        let mut reached = Vec::new();
        for of_group in members.chunk_by(|a, b| a.0 == b.0) {
            let mut exit = 0.0;
            for &(group, state) in of_group {
                exit += self.exits[state as usize];
                for (next, rate) in self.row(state as usize).filter(|&(_, rate)| rate > 0.0) {
                    match groups.of_state[next] {
                        None => exit += rate,
                        Some(other) if other == group => {}
                        Some(other) => {
                            reached.extend((sums[other.index()] == 0.0).then_some(other));
                            sums[other.index()] += rate;
                        }
                    }
                }
            }
            merged.add_row(
                reached.drain(..).map(|other| (other, std::mem::take(&mut sums[other.index()]))),
                exit,
            );
        }
        merged
    }
}

struct Groups {
    of_state: Vec<Option<Position>>,
    count: usize,
}

enum Rest {
    Eliminated(Factors<f64>),
    Coarser(Groups, Box<Level>),
    /// Sweeps must do it alone.
    Nothing,
}

/// One level, with all that are coarser.
pub(super) struct Level {
    matrix: Matrix,
    rest: Rest,
}

impl Level {
    /// It eliminates the whole matrix if that takes at most `effort`.
    pub(super) fn new(
        matrix: Matrix,
        effort: usize,
        spare_bytes: usize,
        meter: &Meter<'_>,
    ) -> Option<Self> {
        let effort = if matrix.len() <= COARSEST { usize::MAX } else { effort };
        if effort > 0
            && let Some(factors) = matrix.eliminated(effort, spare_bytes, meter)
        {
            return Some(Self { matrix, rest: Rest::Eliminated(factors) });
        }
        // The groups, and two matrices that are together about as large as this one.
        meter.reserve(12 * matrix.rates.len() + 40 * matrix.len())?;
        let mut groups = matrix.groups();
        let halved = matrix.merged(&groups);
        let again = halved.groups();
        groups.of_state.iter_mut().for_each(|membership| {
            *membership = membership.and_then(|pair| again.of_state[pair.index()])
        });
        groups.count = again.count;
        if groups.count == 0 || groups.count > matrix.len() * 9 / 10 {
            return Some(Self { matrix, rest: Rest::Nothing });
        }
        let coarser = Self::new(halved.merged(&again), 0, spare_bytes, meter)?;
        Some(Self { matrix, rest: Rest::Coarser(groups, Box::new(coarser)) })
    }

    /// The values for these constants, with no equation missed by more than `tolerance` if it goes well.
    pub(super) fn solve(
        &self,
        method: Method,
        constants: Vec<f64>,
        tolerance: f64,
        most_steps: usize,
        meter: &Meter<'_>,
    ) -> Guess {
        if let Rest::Eliminated(factors) = &self.rest {
            return Guess::exactly(factors.solve(constants));
        }
        krylov::solve(
            method,
            constants,
            tolerance,
            (most_steps, krylov::MOST_KEPT),
            meter,
            &mut |residual| {
                let direction = self.cycle(method, residual, meter);
                let image = self.matrix.times(&direction);
                (direction, image)
            },
        )
    }

    fn cycle(&self, method: Method, constants: &[f64], meter: &Meter<'_>) -> Vec<f64> {
        let matrix = &self.matrix;
        let mut values = vec![0.0; constants.len()];
        matrix.sweep(0..matrix.len(), constants, &mut values);
        if let Rest::Coarser(groups, coarser) = &self.rest {
            let mut left = vec![0.0; groups.count];
            for ((group, constant), side) in
                groups.of_state.iter().zip(constants).zip(matrix.times(&values))
            {
                group.iter().for_each(|group| left[group.index()] += constant - side);
            }
            // Two steps on each level keep the number of cycles from growing with the size, as long
            // as the level is so much smaller that it costs less.
            let steps =
                if 5 * coarser.matrix.rates.len() <= 2 * matrix.rates.len() { 2 } else { 1 };
            let correction = coarser.solve(method, left, 0.0, steps, meter).values;
            for (value, group) in values.iter_mut().zip(&groups.of_state) {
                *value += group.map_or(0.0, |group| correction[group.index()]);
            }
        }
        matrix.sweep((0..matrix.len()).rev(), constants, &mut values);
        values
    }
}

//! The gain of a step in the long run. Each bottom component of a chain has one, and any other
//! state the mean of those that it ends up in.
//!
//! A run starts afresh whenever it is back at some state, the pivot. So the gain of a step is that
//! of one such round over its length, whatever the period.

use vgoal_graph::{Rational, StateId, StateSet};

use super::component::Positions;
use super::exact::Known;
use super::{Equations, ExactValues, Gain, SMALL_COMPONENT, Solution, mean, transitions};

/// Bottom components, each with its pivot.
type Rounds<'a> = Vec<(&'a [StateId], StateId)>;

impl<'a> Equations<'a> {
    /// The bottom components that the wanted states depend on, and the unknown states outside them.
    fn bottoms_for(&self, wanted: &StateSet) -> Option<(Vec<&'a [StateId]>, StateSet)> {
        let mut transient = self.meter.note(self.reach.onwards(wanted, self.unknown))?;
        let bottoms: Vec<_> = self
            .meter
            .note(self.reach.bottoms())?
            .filter(|bottom| transient.contains(bottom[0]))
            .collect();
        bottoms.iter().copied().flatten().for_each(|&state| transient.remove(state));
        Some((bottoms, transient))
    }

    fn away_from_pivots(&self, rounds: &Rounds<'_>) -> StateSet {
        let others = rounds
            .iter()
            .flat_map(|&(bottom, pivot)| bottom.iter().filter(move |&&state| state != pivot));
        StateSet::of(self.graph.state_count(), &Vec::from_iter(others.copied()))
    }

    /// Like [`Self::solve`].
    pub(crate) fn average(
        &self,
        mut solution: Solution,
        wanted: &StateSet,
        precision: f64,
    ) -> Option<Solution> {
        if self.chain.is_none() {
            return self.average_with_choices(solution, wanted, precision);
        }
        let (bottoms, transient) = self.bottoms_for(wanted)?;
        let mut scratch = vec![0.0; self.graph.state_count()];
        let mut positions = vec![0; self.graph.state_count()];
        let mut rounds = Rounds::new();
        for bottom in bottoms {
            // Any pivot will do for what is eliminated.
            if bottom.len() <= SMALL_COMPONENT {
                rounds.push((bottom, bottom[0]));
            } else if let Some((value, error)) = self
                .rate(&Positions::new(bottom, &mut positions), &mut scratch, precision / 4.0)
                .or_else(|| self.level_out(bottom, &mut scratch, precision / 4.0))
            {
                bottom.iter().for_each(|&state| solution.set(state, value, error));
            } else {
                rounds.push((bottom, self.busy_state(bottom, &mut scratch)?));
            }
        }
        let away = self.away_from_pivots(&rounds);
        let per_round = |gain: &Gain<'_>| -> Option<Vec<(f64, f64)>> {
            if rounds.is_empty() {
                return Some(Vec::new());
            }
            let equations = Equations { unknown: &away, gain, ..*self };
            let gaining = StateSet::from_fn(scratch.len(), |state| {
                away.contains(state) && gain.of(state, 0) > 0.0
            });
            let unknown = self.meter.note(self.reach.exists_until(&away, &gaining))?;
            let rest = Equations { unknown: &unknown, ..equations }.solve(
                Solution::new(vec![0.0; scratch.len()]),
                &unknown,
                precision / 4.0,
            )?;
            let of_round = |&(_, pivot): &(_, StateId)| {
                let (value, successors) =
                    (equations.one_step().from(pivot, &rest.values), self.graph.successors(pivot));
                let inherited =
                    successors.iter().map(|&next| rest.relative_error(next)).fold(0.0, f64::max);
                let underflow = (rest.absolute_error + super::UNDERFLOW * rest.largest()) / value;
                (value, inherited + self.row_error(successors.len()) + underflow)
            };
            Some(rounds.iter().map(of_round).collect())
        };
        for ((&(bottom, _), gain), length) in
            rounds.iter().zip(per_round(self.gain)?).zip(per_round(&Gain::Steps)?)
        {
            let (value, error) = (gain.0 / length.0, gain.1 + length.1 + f64::EPSILON);
            (value.is_normal() && error < 1.0).then_some(())?;
            bottom.iter().for_each(|&state| solution.set(state, value, error));
        }
        Equations { unknown: &transient, gain: &Gain::Nothing, ..*self }.solve(
            solution,
            &(wanted & &transient),
            precision,
        )
    }

    /// Averaging over a step keeps the long-run mean, which therefore always lies between the least
    /// and the greatest value. That is quick if the component mixes well, however small the gain is.
    fn level_out(
        &self,
        bottom: &[StateId],
        values: &mut [f64],
        allowance: f64,
    ) -> Option<(f64, f64)> {
        const PATIENCE: usize = 64;
        /// Without it the values of a periodic component would go round for ever.
        const KEPT: f64 = 0.25;
        let chain = self.chain?;
        let step_error = self.step_error(bottom);
        let mut next: Vec<f64> = bottom.iter().map(|&state| self.gain.of(state, 0)).collect();
        let mut earlier_width = f64::INFINITY;
        for sweep in 1.. {
            self.meter.work(bottom.len())?;
            bottom.iter().zip(&next).for_each(|(&state, &value)| values[state as usize] = value);
            let (low, high) = next.iter().fold((f64::INFINITY, 0.0f64), |(low, high), &value| {
                (low.min(value), high.max(value))
            });
            let error = (high - low) / (high + low) + sweep as f64 * step_error;
            if error <= allowance && low > 1e-200 * high.max(1.0) {
                return Some(((low + high) / 2.0, error));
            } else if sweep % PATIENCE == 0 {
                (high - low < earlier_width / 2.0 && sweep < 64 * PATIENCE).then_some(())?;
                earlier_width = high - low;
            }
            for (updated, &state) in next.iter_mut().zip(bottom) {
                *updated = KEPT * *updated + (1.0 - KEPT) * mean(self.graph, chain, state, values);
            }
        }
        None
    }

    /// One that runs are often in, so that rounds are short.
    fn busy_state(&self, bottom: &[StateId], shares: &mut [f64]) -> Option<StateId> {
        const SWEEPS: usize = 100;
        let chain = self.chain?;
        bottom.iter().for_each(|&state| shares[state as usize] = 1.0);
        for _ in 0..SWEEPS {
            self.meter.work(bottom.len())?;
            let moved: Vec<f64> =
                bottom.iter().map(|&state| shares[state as usize] / 2.0).collect();
            bottom.iter().for_each(|&state| shares[state as usize] /= 2.0);
            for (&state, share) in bottom.iter().zip(moved) {
                transitions(self.graph, chain, state)
                    .for_each(|(next, p)| shares[next as usize] += p * share);
            }
        }
        bottom.iter().copied().max_by(|&a, &b| shares[a as usize].total_cmp(&shares[b as usize]))
    }

    /// Like [`Self::solve_exactly`].
    pub(crate) fn average_exactly(
        &self,
        known: Known<'_>,
        wanted: &StateSet,
    ) -> Option<ExactValues> {
        let Some(chain) = self.chain else {
            return self.average_with_choices_exactly(known, wanted);
        };
        let (bottoms, transient) = self.bottoms_for(wanted)?;
        let rounds: Rounds<'_> = bottoms.into_iter().map(|bottom| (bottom, bottom[0])).collect();
        let away = self.away_from_pivots(&rounds);
        let per_round = |gain: &Gain<'_>| -> Option<Vec<Rational>> {
            let rest = Equations { unknown: &away, gain, ..*self }
                .solve_exactly(&|_| Some(Rational::default()), &away)?;
            let of_round = |&(_, pivot): &(_, StateId)| {
                let steps = self.graph.successors(pivot).iter().zip(chain.exactly(pivot));
                gain.exactly(pivot, 0)
                    + steps.filter_map(|(next, p)| Some(p * rest.get(next)?)).sum::<Rational>()
            };
            Some(rounds.iter().map(of_round).collect())
        };
        let mut values = ExactValues::default();
        for (((bottom, _), gain), length) in
            rounds.iter().zip(per_round(self.gain)?).zip(per_round(&Gain::Steps)?)
        {
            self.meter.reserve(bottom.len() * size_of::<Rational>() * 4)?;
            let value = gain / length;
            values.extend(bottom.iter().map(|&state| (state, value.clone())));
        }
        let known = |state| values.get(&state).cloned().or_else(|| known(state));
        let rest = Equations { unknown: &transient, gain: &Gain::Nothing, ..*self }
            .solve_exactly(&known, &(wanted & &transient))?;
        values.extend(rest);
        Some(values)
    }
}

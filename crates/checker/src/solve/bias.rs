//! The gain of a step in the long run, within an end component, from a guess at each state's bias.
//!
//! Give the states any values. Over a long run, the changes of value cancel out. So the long-run
//! gain lies between the least and the greatest of what the best step from a state gains, if its
//! change of value is counted in. For the true bias, that is the same in all states.

use vgoal_graph::{Choice, StateId};
use vgoal_logic::Extreme;

use super::component::Positions;
use super::{Effort, Equations, best, krylov};

/// What the best steps gain, with their changes of value.
struct Inspection {
    /// By position.
    gains: Vec<f64>,
    choices: Vec<u32>,
    /// The long-run gain is proved to lie between these.
    low: f64,
    high: f64,
}

impl<'a> Equations<'a> {
    /// The choices of a state that stay within an end component, with their indexes.
    pub(super) fn staying(
        &self,
        state: StateId,
        positions: &Positions<'_>,
    ) -> impl Iterator<Item = (usize, Choice<'a>)> {
        let stays =
            |choice: &Choice<'_>| choice.successors().all(|next| positions.get(next).is_some());
        let is_chain = self.chain.is_some();
        self.process.choices(state).enumerate().filter(move |(_, choice)| is_chain || stays(choice))
    }

    /// The best long-run gain of a run that stays, and its relative error.
    pub(super) fn rate(
        &self,
        positions: &Positions<'_>,
        bias: &mut [f64],
        allowance: f64,
    ) -> Option<(f64, f64)> {
        /// Without it the values of a periodic component would go round for ever.
        const KEPT: f64 = 0.25;
        const FEW_LEAPS: usize = 3;
        let states = positions.component;
        (krylov::bytes(states.len()) / 2 <= self.free_bytes)
            .then_some(())
            .or_else(|| self.meter.lack_memory())?;
        self.meter.reserve(krylov::bytes(states.len()) / 2)?;
        states.iter().for_each(|&state| bias[state as usize] = 0.0);
        // A chain has other methods to turn to, and no choices that sweeps would have to find.
        let mut rounds = match (self.chain, self.effort) {
            (Some(_), _) => FEW_LEAPS,
            (None, Effort::Quick) => 200,
            (None, Effort::Full) => (2_000_000_000 / (self.entries(states) + 10_000)).max(2_000),
        };
        let (mut low, mut high) = (0.0f64, f64::INFINITY);
        let (mut until_leap, mut pause) = (0, 1);
        loop {
            let inspection = self.inspect_bias(positions, bias)?;
            (low, high) = (low.max(inspection.low), high.min(inspection.high));
            let error = (high - low) / (high + low) + 2.0 * f64::EPSILON;
            if error <= allowance && low > 1e-200 {
                return Some(((low + high) / 2.0, error));
            }
            rounds = rounds.checked_sub(1)?;
            if until_leap == 0 {
                let has_leapt = self.leap_to_bias(states, &inspection, bias, allowance).is_some();
                (has_leapt || self.chain.is_none()).then_some(())?;
                // A choice of several closed parts has no bias, and sweeps must lead away from it.
                pause = if has_leapt { pause + 1 } else { pause * 4 };
                until_leap = if self.chain.is_some() { 0 } else { pause };
                if has_leapt {
                    continue;
                }
            }
            until_leap -= 1;
            for (&state, gain) in states.iter().zip(&inspection.gains) {
                bias[state as usize] += (1.0 - KEPT) * (gain - inspection.gains[0]);
            }
        }
    }

    /// The probabilities of a choice sum to 1 exactly, so only differences need to be weighted.
    fn inspect_bias(&self, positions: &Positions<'_>, bias: &[f64]) -> Option<Inspection> {
        let states = positions.component;
        let rounding = 2.0 * self.step_error(states);
        let (mut gains, mut choices) =
            (Vec::with_capacity(states.len()), Vec::with_capacity(states.len()));
        let (mut low, mut high, mut largest) = (f64::INFINITY, 0.0f64, 0.0f64);
        for &state in states {
            self.meter.work(1)?;
            let (here, mut slack) = (bias[state as usize], 0.0f64);
            let by_choice = self.staying(state, positions).map(|(index, choice)| {
                let (mut gain, mut size) = (self.gain.of(state, index), self.gain.of(state, index));
                for (next, probability) in choice.transitions() {
                    let change = probability * (bias[next as usize] - here);
                    gain += change;
                    size += change.abs();
                }
                slack = slack.max(size * rounding);
                // On a tie the first choice wins.
                (gain, if self.extreme == Extreme::Max { !(index as u32) } else { index as u32 })
            });
            let (gain, index) = best(self.extreme, by_choice)?;
            (gain.is_finite() && here.is_finite()).then_some(())?;
            (low, high) = (low.min(gain - slack), high.max(gain + slack));
            largest = largest.max(here.abs());
            gains.push(gain);
            choices.push(if self.extreme == Extreme::Max { !index } else { index });
        }
        let underflow = super::UNDERFLOW * (1.0 + largest);
        Some(Inspection { gains, choices, low: low - underflow, high: high + underflow })
    }

    /// Corrects the bias to that of the best choices, by a Krylov method over Gauss-Seidel sweeps.
    /// The last state's correction stands for that of the long-run gain.
    fn leap_to_bias(
        &self,
        states: &[StateId],
        inspection: &Inspection,
        bias: &mut [f64],
        allowance: f64,
    ) -> Option<()> {
        const MOST_SWEEPS: usize = 300;
        let Inspection { gains, choices, .. } = inspection;
        let (last, usual) = (states.len() - 1, gains.iter().sum::<f64>() / gains.len() as f64);
        let before: Vec<f64> = states.iter().map(|&state| bias[state as usize]).collect();
        let mut sweep = |start: &[f64], constant: &dyn Fn(usize) -> f64, result: &mut [f64]| {
            states.iter().zip(start).for_each(|(&state, &value)| bias[state as usize] = value);
            for (position, (&state, result)) in states.iter().zip(result).enumerate() {
                self.process.for_each_mean(
                    state,
                    bias,
                    #[inline(always)]
                    |index, mean| {
                        if index == choices[position] as usize {
                            *result = constant(position) + mean;
                        }
                    },
                );
                bias[state as usize] = *result;
            }
        };
        let mut constants = vec![0.0; states.len()];
        sweep(&vec![0.0; states.len()], &|position| gains[position] - usual, &mut constants);
        let mut apply = |vector: &[f64], image: &mut [f64]| {
            sweep(vector, &|_| -vector[last], image);
            image.iter_mut().zip(vector).for_each(|(image, own)| *image = own - *image);
        };
        let tolerance = |correction: &[f64]| allowance / 2.0 * (usual + correction[last]).abs();
        let correction =
            krylov::stabilised(constants, &tolerance, MOST_SWEEPS, self.meter, &mut apply);
        for (position, (&state, before)) in states.iter().zip(before).enumerate() {
            bias[state as usize] = before + correction.as_ref().map_or(0.0, |all| all[position]);
        }
        correction.map(|_| ())
    }
}

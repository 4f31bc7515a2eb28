//! Long-run averages, from the second half of each run.

use serde::{Deserialize, Serialize};
use vgoal_semantics::Property;

use crate::OwnEstimate;
use crate::monitor::Sighting;
use crate::spread::Spread;
use crate::tallies::Amounts;

/// How a long-run average has moved within the second half of the runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LongRun {
    /// The average in the third quarter.
    pub third_quarter: f64,
    /// That in the fourth.
    pub fourth_quarter: f64,
    /// Whether they differ by more than chance explains, so that the runs are too short.
    pub drifts: bool,
}

pub(crate) enum Source {
    /// The index of a lit.
    State(usize),
    /// The index of a reward. Without one, each step counts 1.
    Reward(Option<usize>),
}

pub(crate) struct Average<'p> {
    pub(crate) property: &'p Property,
    pub(crate) source: Source,
}

impl Average<'_> {
    pub(crate) fn gain(&self, sighting: &Sighting) -> f64 {
        match self.source {
            Source::State(lit) => f64::from(sighting.values[lit]),
            Source::Reward(index) => index.map_or(1.0, |index| sighting.earned[index]),
        }
    }
}

/// What one run has gained.
#[derive(Clone, Copy)]
pub(crate) enum Quarters {
    /// In its third and its fourth quarter, each with the number of steps.
    Sums([(f64, u64); 2]),
    /// It has ended or repeats, and so gains just this a step, for ever.
    Exactly(f64),
}

impl Default for Quarters {
    fn default() -> Self {
        Self::Sums([(0.0, 0); 2])
    }
}

impl Quarters {
    #[inline]
    pub(crate) fn add(&mut self, step: u64, cycles: u64, gain: f64) {
        if let (Self::Sums(sums), true) = (self, step > cycles / 2) {
            let (sum, steps) = &mut sums[usize::from(step > cycles - cycles / 4)];
            (*sum, *steps) = (*sum + gain, *steps + 1);
        }
    }
}

/// The averages of many runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Averages {
    pub(crate) halves: Amounts,
    thirds: Spread,
    /// From the third quarter to the fourth.
    changes: Spread,
}

impl Averages {
    pub(crate) fn count(&mut self, quarters: Quarters) {
        let [half, third, fourth] = match quarters {
            Quarters::Exactly(gain) => [gain; 3],
            Quarters::Sums([(a, m), (b, n)]) => {
                [(a + b) / (m + n) as f64, a / m as f64, b / n as f64]
            }
        };
        self.halves.count(half, true);
        self.thirds.count(third);
        self.changes.count(fourth - third);
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.halves.merge(&other.halves);
        self.thirds.merge(&other.thirds);
        self.changes.merge(&other.changes);
    }

    /// No finite run bounds the long run, so the guaranteed interval is all that is possible.
    pub(crate) fn estimate(&self, average: &Average<'_>) -> OwnEstimate {
        /// A false alarm in one of twenty estimates would be too many.
        const CONFIDENCE: f64 = 0.99;
        let high = if matches!(average.source, Source::State(_)) { 1.0 } else { f64::INFINITY };
        let (third_quarter, change) = (self.thirds.mean(), self.changes.mean());
        let rounding = 1e-9 * third_quarter;
        let drifts =
            self.changes.margin(CONFIDENCE).is_some_and(|margin| change.abs() > margin + rounding);
        OwnEstimate {
            name: average.property.name.clone(),
            value: self.halves.mean(),
            low: 0.0,
            high,
            high_if_at_most: None,
            approximate: self.halves.approximate(high),
            long_run: Some(LongRun {
                third_quarter,
                fourth_quarter: third_quarter + change,
                drifts,
            }),
        }
    }
}

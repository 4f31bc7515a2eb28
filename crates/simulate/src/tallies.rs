//! What many runs have shown of one number.

use std::collections::BTreeMap;

use crate::intervals;

/// How many runs have shown something, and how many might have if they had gone on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(crate) sure: usize,
    pub(crate) open: usize,
}

impl Tally {
    pub(crate) fn count(&mut self, happened: bool, still_could: bool) {
        self.sure += usize::from(happened);
        self.open += usize::from(!happened && still_could);
    }

    /// The share, and its interval, widened over the open runs.
    pub(crate) fn interval(self, runs: usize) -> [f64; 3] {
        let low = intervals::least_share(self.sure, runs);
        let high = intervals::greatest_share(self.sure + self.open, runs);
        [self.sure as f64 / runs as f64, low, high]
    }
}

/// The amounts that runs have earned.
#[derive(Clone, Default)]
pub(crate) struct Amounts {
    /// How many lay from each float up to the next that has this few digits. Those that were cut off
    /// have the end infinity.
    counts: BTreeMap<(u64, u64), usize>,
    sum: f64,
}

impl Amounts {
    /// `is_whole` says that the run would not have earned more.
    pub(crate) fn count(&mut self, amount: f64, is_whole: bool) {
        const DROPPED_BITS: u64 = (1 << 38) - 1;
        let (low, high) =
            (amount.to_bits() & !DROPPED_BITS, (amount.to_bits() + DROPPED_BITS) & !DROPPED_BITS);
        *self
            .counts
            .entry((low, if is_whole { high } else { f64::INFINITY.to_bits() }))
            .or_default() += 1;
        self.sum += amount;
    }

    /// The mean, and the lower end of its interval.
    pub(crate) fn mean_and_least(&self) -> [f64; 2] {
        if self.sum.is_infinite() {
            return [f64::INFINITY; 2];
        }
        let seen: Vec<_> =
            self.counts.iter().map(|(&(low, _), &count)| (f64::from_bits(low), count)).collect();
        [self.sum / self.counts.values().sum::<usize>() as f64, intervals::least_mean(&seen)]
    }

    pub(crate) fn are_whole_and_finite(&self) -> bool {
        self.counts.keys().all(|&(_, high)| f64::from_bits(high).is_finite())
    }

    /// The upper end, if no run earns over `most`.
    pub(crate) fn greatest(&self, most: f64) -> f64 {
        let seen =
            self.counts.iter().map(|(&(_, high), &count)| (f64::from_bits(high).min(most), count));
        intervals::greatest_mean(&Vec::from_iter(seen), most)
    }
}

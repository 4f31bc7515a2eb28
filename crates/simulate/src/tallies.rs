//! What many runs have shown of one number.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::spread::{Approximate, Spread};
use crate::{CONFIDENCE, intervals};

/// How many runs have shown something, and how many might have if they had gone on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(crate) sure: usize,
    pub(crate) open: usize,
}

impl Tally {
    pub(crate) fn count(&mut self, happened: bool, still_could: bool) {
        self.sure += usize::from(happened);
        self.open += usize::from(!happened && still_could);
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.sure += other.sure;
        self.open += other.open;
    }

    /// The share, and its interval, widened over the open runs.
    pub(crate) fn interval(self, runs: usize) -> [f64; 3] {
        let low = intervals::least_share(self.sure, runs);
        let high = intervals::greatest_share(self.sure + self.open, runs);
        [self.sure as f64 / runs as f64, low, high]
    }
}

/// The amounts that runs have earned.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Amounts {
    /// How many lay from each float up to the next that has this few digits. Those that were cut off
    /// have the end infinity.
    #[serde(with = "as_list")]
    counts: BTreeMap<(u64, u64), usize>,
    /// Of the finite ones.
    sum: f64,
    spread: Spread,
    is_infinite: bool,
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
        // JSON has no infinity.
        if (self.sum + amount).is_finite() {
            self.sum += amount;
            self.spread.count(amount);
        } else {
            self.is_infinite = true;
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        other
            .counts
            .iter()
            .for_each(|(&ends, count)| *self.counts.entry(ends).or_default() += count);
        self.sum += other.sum;
        self.spread.merge(&other.spread);
        self.is_infinite |= other.is_infinite;
    }

    pub(crate) fn runs(&self) -> usize {
        self.counts.values().copied().fold(0, usize::saturating_add)
    }

    pub(crate) fn mean(&self) -> f64 {
        if self.is_infinite { f64::INFINITY } else { self.sum / self.runs() as f64 }
    }

    /// There is none if a run was cut off, since that would have earned more.
    pub(crate) fn approximate(&self, most: f64) -> Option<Approximate> {
        const FEW: usize = 10;
        let margin = self.spread.margin(CONFIDENCE).filter(|_| self.are_whole_and_finite())?;
        let (low, high) = ((self.mean() - margin).max(0.0), (self.mean() + margin).min(most));
        Some(Approximate {
            low,
            high,
            is_doubtful: self.runs() - self.counts.values().max()? < FEW,
        })
    }

    /// The mean, and the lower end of its interval.
    pub(crate) fn mean_and_least(&self) -> [f64; 2] {
        if self.is_infinite {
            return [f64::INFINITY; 2];
        }
        let seen: Vec<_> =
            self.counts.iter().map(|(&(low, _), &count)| (f64::from_bits(low), count)).collect();
        [self.mean(), intervals::least_mean(&seen)]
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

/// The keys of an object in JSON cannot be pairs.
mod as_list {
    use serde::{Deserialize, Deserializer, Serializer};

    type Counts = std::collections::BTreeMap<(u64, u64), usize>;

    pub(super) fn serialize<S: Serializer>(counts: &Counts, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(counts)
    }

    pub(super) fn deserialize<'d, D: Deserializer<'d>>(input: D) -> Result<Counts, D::Error> {
        Vec::deserialize(input).map(Counts::from_iter)
    }
}

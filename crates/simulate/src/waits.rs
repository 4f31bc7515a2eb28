//! Times the waits of a `response`, run by run.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use vgoal_semantics::Property;

use crate::monitor::Sighting;

pub(crate) struct Response<'p> {
    pub(crate) property: &'p Property,
    /// For each instance, the indexes of the lits that begin a wait and end it.
    pub(crate) pairs: Vec<[usize; 2]>,
}

/// How many waits there were, by their lengths.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Waits {
    pub(crate) ended: BTreeMap<u64, u64>,
    /// Those that were open when their run was cut off.
    pub(crate) open: BTreeMap<u64, u64>,
    /// Those that were open when their run had ended, or repeated without ending them.
    pub(crate) endless: u64,
    /// The endless ones, and those that were open for all the second half of their run.
    pub(crate) unending: u64,
}

impl Waits {
    pub(crate) fn merge(&mut self, other: &Self) {
        for (own, others) in [(&mut self.ended, &other.ended), (&mut self.open, &other.open)] {
            for (&length, &count) in others {
                let sum = own.entry(length).or_default();
                *sum = sum.saturating_add(count);
            }
        }
        self.endless = self.endless.saturating_add(other.endless);
        self.unending = self.unending.saturating_add(other.unending);
    }
}

/// One instance in one run.
pub(crate) struct Stopwatch {
    pair: [usize; 2],
    /// The step at which the open wait began, and the last that was seen.
    began: Option<u64>,
    now: u64,
    waits: Waits,
}

impl Stopwatch {
    pub(crate) fn new(pair: [usize; 2]) -> Self {
        Self { pair, began: None, now: 0, waits: Waits::default() }
    }

    #[inline]
    pub(crate) fn see(&mut self, step: u64, sighting: &Sighting) {
        let [begins, ends] = self.pair.map(|lit| sighting.values[lit]);
        self.now = step;
        self.began = self.began.or(begins.then_some(step));
        if let Some(began) = self.began.take_if(|_| ends) {
            *self.waits.ended.entry(step - began).or_default() += 1;
        }
    }

    /// For a run that goes on with this lap for ever. `steps` are those up to where it is cut off.
    pub(crate) fn finish(&mut self, lap: &[Sighting], steps: Range<u64>) {
        /// Further laps would hardly change a percentile.
        const MOST_STEPS: usize = 100_000;
        for (step, sighting) in steps.zip(lap.iter().cycle()).take(MOST_STEPS.max(2 * lap.len())) {
            self.see(step, sighting);
        }
        if lap.iter().all(|sighting| !sighting.values[self.pair[1]]) && self.began.take().is_some()
        {
            (self.waits.endless, self.waits.unending) = (1, 1);
        }
    }

    pub(crate) fn into_waits(mut self) -> Waits {
        if let Some(began) = self.began {
            self.waits.open.insert(self.now - began, 1);
            self.waits.unending = u64::from(began < self.now.div_ceil(2));
        }
        self.waits
    }
}

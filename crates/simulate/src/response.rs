//! Response times: the percentiles of waits, of which some have not ended.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::waits::{Response, Waits};

/// The length of a wait, in cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Length {
    /// So many.
    Exactly(u64),
    /// The runs were cut off too soon to tell more.
    AtLeast(u64),
    /// The wait never ends.
    Infinite,
}

impl Length {
    /// The least that it can be.
    pub fn least(self) -> f64 {
        match self {
            Self::Exactly(cycles) | Self::AtLeast(cycles) => cycles as f64,
            Self::Infinite => f64::INFINITY,
        }
    }

    fn rank(self) -> (u64, bool) {
        (self.least() as u64, !matches!(self, Self::Exactly(_)))
    }
}

/// The waits of one instance, or of all.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaitTimes {
    /// How many began; at least one.
    pub count: u64,
    /// How many of them did not end in their run.
    pub open: u64,
    /// How many of those can never end, or were open for all the second half of their run.
    pub unending: u64,
    /// The median, and the 90th and the 99th percentile.
    pub percentiles: [Length; 3],
    /// The longest.
    pub longest: Length,
    /// Each length at which waits ended, with the share of all that end by then.
    pub distribution: Vec<(u64, f64)>,
}

/// The response times of one property.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResponseTimes {
    /// The property's name.
    pub name: String,
    /// Of all instances together.
    pub all: WaitTimes,
    /// Under a quantifier, each instance in which a wait began, like `r = R1`. The worst comes first.
    pub instances: Vec<(String, WaitTimes)>,
}

impl ResponseTimes {
    /// There are none if no wait began.
    pub(crate) fn of(response: &Response<'_>, by_instance: &[Waits]) -> Option<Self> {
        let mut all = Waits::default();
        by_instance.iter().for_each(|waits| all.merge(waits));
        let names = response.property.responses().map(|(name, ..)| name);
        let named = names.zip(by_instance).filter(|(name, _)| !name.is_empty());
        let mut instances = Vec::from_iter(
            named.filter_map(|(name, waits)| Some((name.to_owned(), WaitTimes::of(waits)?))),
        );
        instances.sort_by_key(|(_, own)| {
            Reverse((own.unending, own.percentiles[2].rank(), own.longest.rank()))
        });
        Some(Self { name: response.property.name.clone(), all: WaitTimes::of(&all)?, instances })
    }
}

fn total(counts: &BTreeMap<u64, u64>) -> u64 {
    counts.values().copied().fold(0, u64::saturating_add)
}

impl WaitTimes {
    /// By Kaplan and Meier: at each length, the waits that end are set against all that got so far.
    fn of(waits: &Waits) -> Option<Self> {
        let open = total(&waits.open).saturating_add(waits.endless);
        let count = total(&waits.ended).saturating_add(open);
        let lengths: BTreeSet<u64> = waits.ended.keys().chain(waits.open.keys()).copied().collect();
        let (mut left, mut waiting, mut distribution) = (count, 1.0, Vec::new());
        for length in &lengths {
            let [ended, cut_off] =
                [&waits.ended, &waits.open].map(|all| all.get(length).copied().unwrap_or(0));
            if ended > 0 {
                waiting *= 1.0 - ended as f64 / left as f64;
                distribution.push((*length, 1.0 - waiting));
            }
            left = left.saturating_sub(ended).saturating_sub(cut_off);
        }
        let longest = match lengths.last() {
            _ if waits.endless > 0 => Length::Infinite,
            Some(length) if waits.open.contains_key(length) => Length::AtLeast(*length),
            length => Length::Exactly(*length?),
        };
        let percentile = |share: f64| {
            let first = distribution.iter().find(|&&(_, ended)| ended >= share - 1e-12);
            first.map_or(longest, |&(length, _)| Length::Exactly(length))
        };
        let percentiles = [0.5, 0.9, 0.99].map(percentile);
        Some(Self { count, open, unending: waits.unending, percentiles, longest, distribution })
    }
}

#[test]
fn an_open_wait_counts_as_at_least_that_long() {
    let (ended, open) = ([(1, 2), (4, 1)].into(), [(2, 2), (9, 1)].into());
    let times = WaitTimes::of(&Waits { ended, open, ..Waits::default() }).unwrap();
    // Two of six end at 1. Of the two that are known to get to 4, one ends there.
    let shares =
        Vec::from_iter(times.distribution.iter().map(|&(at, share)| (at, (share * 6.0).round())));
    assert_eq!(shares, [(1, 2.0), (4, 4.0)]);
    assert_eq!(times.percentiles, [Length::Exactly(4), Length::AtLeast(9), Length::AtLeast(9)]);
}

//! One part of a numbered list of independent jobs.

use std::num::NonZeroU64;

/// Every `of`-th job, from the one with the number `index`. Indexes that differ by `of` mean the
/// same part, so the parts may be counted from 0 or from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Which part.
    pub index: u64,
    /// Of how many.
    pub of: NonZeroU64,
}

impl Shard {
    /// All jobs.
    pub const WHOLE: Self = Self { index: 1, of: NonZeroU64::MIN };

    /// The numbers of its jobs, which count from 1.
    pub fn numbers(self) -> impl Iterator<Item = u128> {
        let step = u128::from(self.of.get());
        let first = (u128::from(self.index) + step - 1) % step + 1;
        std::iter::successors(Some(first), move |number| number.checked_add(step))
    }

    /// The indexes of its jobs, from 0, in a list of so many.
    pub fn indexes(self, count: usize) -> impl Iterator<Item = usize> {
        self.numbers()
            .take_while(move |&number| number <= count as u128)
            .map(|number| number as usize - 1)
    }
}

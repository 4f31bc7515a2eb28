//! Asks the limits of an exploration from within its work, since one step can be very large.

use std::time::Duration;

use vgoal_budget::Budget;

use crate::{Options, StopReason};

/// The memory in use is looked up whenever about this much has been added.
pub(crate) const BYTES_BETWEEN_CHECKS: usize = 4 << 20;

#[derive(Clone)]
pub(crate) struct Watch<'a> {
    pub(crate) budget: Budget,
    is_cancelled: Option<&'a (dyn Fn() -> bool + Sync)>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(options: &Options<'a>) -> Self {
        Self { budget: options.whole_budget(), is_cancelled: options.is_cancelled }
    }

    /// Slightly wider limits, for looking at the states found when the search has met one.
    pub(crate) fn for_last_look(&self) -> Self {
        const GRACE: Duration = Duration::from_millis(250);
        let budget = Budget::default()
            .within_memory(self.budget.max_bytes().map(|bytes| bytes.saturating_add(bytes / 32)));
        let budget = match self.budget.time_left() {
            Some(left) => budget.within(left.saturating_add(GRACE)),
            None => budget,
        };
        Self { budget, is_cancelled: None }
    }

    #[inline]
    pub(crate) fn check_cancelled(&self) -> Result<(), StopReason> {
        match self.is_cancelled {
            Some(is_cancelled) if is_cancelled() => Err(StopReason::Cancelled),
            _ => Ok(()),
        }
    }

    pub(crate) fn check(&self) -> Result<(), StopReason> {
        self.budget.check()?;
        self.check_cancelled()
    }

    /// Comes before so many bytes are taken at once.
    #[inline]
    pub(crate) fn reserve(&self, bytes: usize) -> Result<(), StopReason> {
        if bytes > BYTES_BETWEEN_CHECKS { self.reserve_many(bytes) } else { Ok(()) }
    }

    #[cold]
    fn reserve_many(&self, bytes: usize) -> Result<(), StopReason> {
        self.check()?;
        Ok(self.budget.reserve(bytes)?)
    }
}

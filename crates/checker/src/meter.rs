//! Holds the numeric methods of one question to the budget.
//!
//! A method may always give up, and then the next is tried. If all do, the meter knows whether a
//! limit is to blame.

use std::cell::Cell;

use vgoal_budget::{Budget, Exhausted, Pace};

use crate::CheckError;

/// The most memory that elimination or exact fractions may take.
pub(crate) const SPARE_BYTES: usize = 2 << 30;

pub(crate) struct Meter<'b> {
    budget: &'b Budget,
    pace: Pace<'b>,
    shortage: Cell<Option<Exhausted>>,
}

impl<'b> Meter<'b> {
    pub(crate) fn new(budget: &'b Budget) -> Self {
        Self { budget, pace: Pace::new(budget), shortage: Cell::new(None) }
    }

    /// Turns a limit into a reason to give up.
    #[inline]
    pub(crate) fn note<T>(&self, result: Result<T, Exhausted>) -> Option<T> {
        result.inspect_err(|&exhausted| self.shortage.set(Some(exhausted))).ok()
    }

    /// Counts visits to states or transitions.
    #[inline]
    pub(crate) fn work(&self, units: usize) -> Option<()> {
        self.note(self.pace.work(units))
    }

    /// Call this before allocating so many bytes at once.
    pub(crate) fn reserve(&self, bytes: usize) -> Option<()> {
        // Small amounts go unchecked: asking the operating system is slow, and they often reuse
        // memory that was freed.
        let unasked = self.budget.max_bytes().map_or(usize::MAX, |limit| limit / 20);
        match bytes.checked_sub(unasked) {
            Some(rest) => self.note(self.budget.check().and_then(|()| self.budget.reserve(rest))),
            None => self.work(bytes / size_of::<f64>()),
        }
    }

    /// Whether a method is stopped when the memory really runs out, so that it need not foresee that.
    pub(crate) fn watches_memory(&self) -> bool {
        self.budget.max_bytes().is_some()
    }

    /// Gives up a method that does not fit into the memory.
    pub(crate) fn lack_memory<T>(&self) -> Option<T> {
        self.shortage.set(self.shortage.get().or(self.budget.max_bytes().map(Exhausted::Memory)));
        None
    }

    /// The same for a method that gets at most [`SPARE_BYTES`] anyway. Where it had about that
    /// much, more memory would not help.
    pub(crate) fn outgrow<T>(&self, spare_bytes: usize) -> Option<T> {
        let is_scarce = spare_bytes < SPARE_BYTES / 8 || self.budget.max_bytes()? < SPARE_BYTES;
        if is_scarce { self.lack_memory() } else { None }
    }

    /// Why all methods have given up.
    pub(crate) fn blame(&self, otherwise: CheckError) -> CheckError {
        self.shortage.get().map_or(otherwise, CheckError::Exhausted)
    }
}

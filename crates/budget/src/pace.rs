//! Asking a budget from a loop whose turns are quicker than a look at the clock.

use std::cell::Cell;

use crate::{Budget, Exhausted};

const WORK_BETWEEN_CHECKS: usize = 1 << 12;

/// Counts one thread's work, and asks a budget whenever enough has been done.
#[derive(Debug)]
pub struct Pace<'b> {
    budget: &'b Budget,
    unchecked: Cell<usize>,
}

impl<'b> Pace<'b> {
    /// One that has counted nothing yet.
    pub fn new(budget: &'b Budget) -> Self {
        Self { budget, unchecked: Cell::new(0) }
    }

    /// Counts work, in units such as a visit to a state. After a failure, the next call asks again.
    #[inline]
    pub fn work(&self, units: usize) -> Result<(), Exhausted> {
        self.unchecked.set(self.unchecked.get().saturating_add(units));
        if self.unchecked.get() >= WORK_BETWEEN_CHECKS {
            self.budget.check()?;
            self.unchecked.set(0);
        }
        Ok(())
    }
}

//! Asks whether to stop, from loops over bits and links. A fleet has millions of those.

use std::cell::Cell;

use crate::GroundError;

pub(crate) struct Pace<'a> {
    is_stopped: &'a dyn Fn() -> bool,
    ticks: Cell<usize>,
}

impl<'a> Pace<'a> {
    pub(crate) fn new(is_stopped: &'a dyn Fn() -> bool) -> Self {
        Self { is_stopped, ticks: Cell::new(0) }
    }

    pub(crate) fn check(&self) -> Result<(), GroundError> {
        if (self.is_stopped)() { Err(GroundError::Stopped) } else { Ok(()) }
    }

    /// Asks at one call of many.
    pub(crate) fn tick(&self) -> Result<(), GroundError> {
        const TICKS_BETWEEN_CHECKS: usize = 1_024;
        self.ticks.set(self.ticks.get() + 1);
        if self.ticks.get().is_multiple_of(TICKS_BETWEEN_CHECKS) { self.check() } else { Ok(()) }
    }
}

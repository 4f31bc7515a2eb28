//! The budget and the limits that a command works within.

use vgoal_budget::Budget;
use vgoal_verify::Options;

use crate::progress::Spinner;

/// What a command may use.
pub(crate) struct Resources {
    pub(crate) budget: Budget,
    pub(crate) max_states: Option<usize>,
    pub(crate) has_max_memory: bool,
}

impl Resources {
    /// Does work within these limits, and shows how far its exploration is.
    pub(crate) fn with_options<T>(&self, work: impl FnOnce(Options<'_>) -> T) -> T {
        let progress = Spinner::new();
        let show = |states, transitions| progress.show_states(states, transitions);
        let mut options = self.options();
        options.explore.progress = Some(&show);
        work(options)
    }

    pub(crate) fn options(&self) -> Options<'_> {
        let mut options = Options::default();
        options.explore.max_states = self.max_states;
        options.explore.budget = &self.budget;
        options.explore.short_traces = true;
        options
    }
}

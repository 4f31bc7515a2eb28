//! What the caller may set for an audit.

use vgoal_budget::Budget;

/// The settings of an audit. By default the log records all actions, and there are no limits.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// If not empty, the names of the only actions that the log records.
    pub observed: Vec<String>,
    /// The time and memory for the audit.
    pub budget: Budget,
    /// The most states that a search may number.
    pub max_states: Option<usize>,
    /// Hears now and then up to which line the log is explained.
    pub progress: Option<&'a dyn Fn(usize)>,
}

impl Options<'_> {
    pub(crate) fn observes(&self, name: &str) -> bool {
        self.observed.is_empty() || self.observed.iter().any(|observed| observed == name)
    }
}

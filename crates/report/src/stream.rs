//! What the writers of long runs share.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use vgoal_budget::Budget;

/// Writing goes on for so long after the time is up, so that what was found by then is told.
const GRACE: Duration = Duration::from_millis(200);

/// Tells a writer when to leave out the rest of a run.
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub(crate) fn of(budget: &Budget) -> Self {
        Self(
            budget
                .time_left()
                .and_then(|left| Instant::now().checked_add(left.saturating_add(GRACE))),
        )
    }

    /// Asking the budget lets it know that it has cut work short.
    pub(crate) fn has_passed(&self, budget: &Budget) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end) && budget.is_exhausted()
    }
}

pub(crate) fn to_string(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("writing to memory does not fail");
    String::from_utf8(bytes).expect("only text is written")
}

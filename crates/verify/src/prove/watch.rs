//! Ends the work when time or memory runs out. The solvers ask too often to read the clock themselves.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use vgoal_budget::Exhausted;

use super::ProofOptions;

const BETWEEN_LOOKS: Duration = Duration::from_millis(2);

#[derive(Default)]
pub(super) struct Watch {
    is_late: AtomicBool,
    first_limit: OnceLock<Exhausted>,
}

impl Watch {
    pub(super) fn over<T>(options: &ProofOptions<'_>, work: impl FnOnce(&Self) -> T) -> T {
        let watch = &Self::default();
        let whole = options.whole_budget();
        // A solver's tables double, so they need room to spare.
        let for_solvers = whole.max_bytes().map(|bytes| bytes / 8 * 7);
        let budget = whole.within(options.timeout).within_memory(for_solvers);
        thread::scope(|scope| {
            let (_is_at_work, end) = mpsc::channel::<()>();
            scope.spawn(move || {
                while end.recv_timeout(BETWEEN_LOOKS) == Err(mpsc::RecvTimeoutError::Timeout) {
                    let Err(exhausted) = budget.check() else { continue };
                    _ = watch.first_limit.set(exhausted);
                    let is_late = !matches!(exhausted, Exhausted::Memory(_));
                    watch.is_late.fetch_or(is_late, Ordering::Relaxed);
                }
            });
            work(watch)
        })
    }

    /// Memory that has run out may be freed for another method, but time is gone.
    pub(super) fn is_late(&self) -> bool {
        self.is_late.load(Ordering::Relaxed)
    }

    pub(super) fn has_run_out(&self) -> bool {
        self.first_limit().is_some()
    }

    pub(super) fn first_limit(&self) -> Option<Exhausted> {
        self.first_limit.get().copied()
    }
}

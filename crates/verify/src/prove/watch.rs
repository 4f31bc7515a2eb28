//! Ends the work when time or memory runs out.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use vgoal_explorer::memory;

use super::ProofOptions;

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

#[derive(Default)]
pub(super) struct Watch {
    is_late: AtomicBool,
    is_full: AtomicBool,
    reason: OnceLock<&'static str>,
}

impl Watch {
    pub(super) fn over<T>(options: &ProofOptions<'_>, work: impl FnOnce(&Self) -> T) -> T {
        let (watch, started) = (&Self::default(), Instant::now());
        thread::scope(|scope| {
            let (_is_at_work, end) = mpsc::channel::<()>();
            scope.spawn(move || {
                while end.recv_timeout(BETWEEN_LOOKS) == Err(mpsc::RecvTimeoutError::Timeout) {
                    if started.elapsed() > options.timeout {
                        _ = watch.reason.set("time ran out");
                        watch.is_late.store(true, Ordering::Relaxed);
                    }
                    // A solver's tables double, so they need room to spare.
                    if options.max_bytes.is_some_and(|limit| memory::in_use() > limit / 8 * 7) {
                        _ = watch.reason.set("memory ran out");
                        watch.is_full.store(true, Ordering::Relaxed);
                    }
                }
            });
            work(watch)
        })
    }

    pub(super) fn is_late(&self) -> bool {
        self.is_late.load(Ordering::Relaxed)
    }

    pub(super) fn has_run_out(&self) -> bool {
        self.is_late() || self.is_full.load(Ordering::Relaxed)
    }

    pub(super) fn reason(&self) -> Option<&'static str> {
        self.reason.get().copied()
    }
}

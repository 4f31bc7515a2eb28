//! The budget: a chain of limits, each within those before it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crate::memory;

/// The limits of some work. Clones share them. By default there are none.
#[derive(Clone, Debug, Default)]
pub struct Budget(Option<Arc<Link>>);

/// The limit that some work has met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exhausted {
    /// It was allowed this long.
    #[error("the time limit of {} s has passed", .0.as_secs_f64())]
    Time(Duration),
    /// The whole process was allowed this many bytes.
    #[error("the {} MiB of memory that are available do not suffice", .0 >> 20)]
    Memory(usize),
    /// Its [`Canceller`] was used.
    #[error("the work was cancelled")]
    Cancelled,
}

/// Ends the work of a [cancellable](Budget::cancellable) budget, from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

#[derive(Debug)]
struct Link {
    limit: Limit,
    outer: Budget,
}

#[derive(Debug)]
enum Limit {
    Time { start: Instant, allowed: Duration, has_stopped_work: AtomicBool },
    Memory { bytes: usize, next_look: Alarm },
    Cancel(Arc<AtomicBool>),
}

impl Default for &Budget {
    fn default() -> Self {
        static UNLIMITED: Budget = Budget(None);
        &UNLIMITED
    }
}

impl Budget {
    fn with(&self, limit: Limit) -> Self {
        Self(Some(Arc::new(Link { limit, outer: self.clone() })))
    }

    /// The newest comes first.
    fn limits(&self) -> impl Iterator<Item = &Limit> {
        std::iter::successors(self.0.as_deref(), |link| link.outer.0.as_deref())
            .map(|link| &link.limit)
    }

    /// This budget, for at most so long from now.
    #[must_use]
    pub fn within(&self, allowed: Duration) -> Self {
        self.with(Limit::Time { start: Instant::now(), allowed, has_stopped_work: false.into() })
    }

    /// This budget, while the whole process holds at most so many bytes, if a number is given.
    #[must_use]
    pub fn within_memory(&self, max_bytes: Option<usize>) -> Self {
        match max_bytes {
            Some(bytes) => self.with(Limit::Memory { bytes, next_look: Alarm::default() }),
            None => self.clone(),
        }
    }

    /// This budget, until the canceller is used.
    pub fn cancellable(&self) -> (Self, Canceller) {
        let flag = Arc::new(AtomicBool::new(false));
        (self.with(Limit::Cancel(flag.clone())), Canceller(flag))
    }

    /// Fails if the work should stop, with the outermost limit that says so. Memory that is freed
    /// counts again. A call takes about as long as reading the clock.
    #[inline]
    pub fn check(&self) -> Result<(), Exhausted> {
        match &self.0 {
            Some(link) => link.check(),
            None => Ok(()),
        }
    }

    /// Whether [`Self::check`] fails.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.check().is_err()
    }

    /// Fails unless so many more bytes fit. This asks the system, so it is for large amounts.
    pub fn reserve(&self, bytes: usize) -> Result<(), Exhausted> {
        match self.max_bytes() {
            Some(limit) if memory::in_use().saturating_add(bytes) > limit => {
                Err(Exhausted::Memory(limit))
            }
            _ => Ok(()),
        }
    }

    /// The most bytes that the whole process may hold.
    pub fn max_bytes(&self) -> Option<usize> {
        let bytes = self.limits().filter_map(|limit| match limit {
            Limit::Memory { bytes, .. } => Some(*bytes),
            Limit::Time { .. } | Limit::Cancel(_) => None,
        });
        bytes.min()
    }

    /// How many more bytes the process may take.
    pub fn spare_bytes(&self) -> usize {
        self.max_bytes().map_or(usize::MAX, |limit| limit.saturating_sub(memory::in_use()))
    }

    /// How long the work may still take.
    pub fn time_left(&self) -> Option<Duration> {
        let left = self.limits().filter_map(|limit| match limit {
            Limit::Time { start, allowed, .. } => Some(allowed.saturating_sub(start.elapsed())),
            Limit::Memory { .. } | Limit::Cancel(_) => None,
        });
        left.min()
    }

    /// Whether some work was told to stop by one of this budget's limits of time.
    pub fn has_cut_work_short(&self) -> bool {
        self.limits().any(|limit| match limit {
            Limit::Time { has_stopped_work, .. } => has_stopped_work.load(Ordering::Relaxed),
            Limit::Memory { .. } | Limit::Cancel(_) => false,
        })
    }
}

impl Link {
    fn check(&self) -> Result<(), Exhausted> {
        self.outer.check()?;
        match &self.limit {
            Limit::Time { start, allowed, has_stopped_work } if start.elapsed() >= *allowed => {
                has_stopped_work.store(true, Ordering::Relaxed);
                Err(Exhausted::Time(*allowed))
            }
            Limit::Memory { bytes, next_look } if next_look.is_due() => {
                let spare = bytes.checked_sub(memory::in_use()).ok_or(Exhausted::Memory(*bytes))?;
                next_look.set(memory::time_to_fill(spare));
                Ok(())
            }
            Limit::Cancel(flag) if flag.load(Ordering::Relaxed) => Err(Exhausted::Cancelled),
            _ => Ok(()),
        }
    }
}

impl Canceller {
    /// Makes every later check fail.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A moment that threads share without a lock. At first it is due.
#[derive(Debug, Default)]
struct Alarm(AtomicU64);

impl Alarm {
    fn now() -> u64 {
        static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);
        EPOCH.elapsed().as_micros() as u64
    }

    fn is_due(&self) -> bool {
        Self::now() >= self.0.load(Ordering::Relaxed)
    }

    fn set(&self, delay: Duration) {
        self.0.store(Self::now() + delay.as_micros() as u64, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3_600);

    #[test]
    fn a_part_has_all_limits_of_the_whole_and_leaves_it_alone() {
        let whole = Budget::default().within(HOUR).within_memory(Some(usize::MAX));
        let part = whole.within(Duration::ZERO);
        assert_eq!(part.check(), Err(Exhausted::Time(Duration::ZERO)));
        assert_eq!((part.max_bytes(), part.time_left()), (Some(usize::MAX), Some(Duration::ZERO)));
        assert!(part.has_cut_work_short());
        assert_eq!((whole.check(), whole.has_cut_work_short()), (Ok(()), false));
    }

    #[test]
    fn the_outermost_limit_is_blamed() {
        let (budget, canceller) = Budget::default().within_memory(Some(1)).cancellable();
        canceller.cancel();
        assert_eq!(budget.within(Duration::ZERO).check(), Err(Exhausted::Memory(1)));
    }

    #[test]
    fn a_reservation_counts_what_is_in_use() {
        let limit = memory::in_use() + (1 << 30);
        let budget = Budget::default().within_memory(Some(limit));
        assert_eq!(budget.reserve(1 << 20), Ok(()));
        assert_eq!(budget.reserve(limit), Err(Exhausted::Memory(limit)));
        assert!(budget.spare_bytes() < limit);
    }
}

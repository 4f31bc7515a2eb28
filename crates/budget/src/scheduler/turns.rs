//! Decides which seats run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::budget::Budget;

/// Work that is this old counts for about a third, so a seat cannot save up turns.
const HORIZON: Duration = Duration::from_millis(200);
/// A running seat's recent use counts for so much less. That makes a turn last 10 ms or more.
const INERTIA: f64 = 0.05;

/// What the scheduler knows of a seat.
pub(super) struct Entry {
    pub(super) may_run: Arc<AtomicBool>,
    pub(super) team: Budget,
    pub(super) weight: u32,
    /// The cores that it takes during its turn. It takes none while it waits for a team.
    pub(super) width: usize,
    pub(super) start: Instant,
    /// The part of the recent time in which it ran, from 0 to 1.
    pub(super) recent_use: f64,
}

impl Entry {
    fn is_running(&self) -> bool {
        self.width > 0 && self.may_run.load(Ordering::Relaxed)
    }

    /// The seats with the least go first.
    fn used_share(&self) -> f64 {
        let inertia = if self.is_running() { INERTIA } else { 0.0 };
        (self.recent_use - inertia) / f64::from(self.weight)
    }
}

pub(super) struct Table {
    pub(super) entries: Vec<Entry>,
    pub(super) last_turn: Instant,
}

impl Table {
    /// Decides who runs from now on. The last seat to get a turn may be wider than what is left.
    /// Says whether a paused seat has got one.
    pub(super) fn give_turns(&mut self, cores: usize, now: Instant) -> bool {
        let elapsed = now - std::mem::replace(&mut self.last_turn, now);
        let kept = (-elapsed.div_duration_f64(HORIZON)).exp();
        for entry in &mut self.entries {
            let used = if entry.is_running() { 1.0 - kept } else { 0.0 };
            entry.recent_use = entry.recent_use * kept + used;
        }
        self.entries.sort_by(|a, b| a.used_share().total_cmp(&b.used_share()));
        let (mut taken, mut has_resumed_one) = (0, false);
        for entry in &self.entries {
            let may_run = taken < cores && entry.start <= now && !entry.team.is_exhausted();
            let was_paused = !entry.may_run.swap(may_run, Ordering::Relaxed);
            has_resumed_one |= was_paused && may_run;
            taken += if may_run { entry.width } else { 0 };
        }
        has_resumed_one
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For seats with these weights and widths, the percentage of ticks in which each runs.
    fn percentages<const N: usize>(cores: usize, seats: [(u32, usize); N]) -> [usize; N] {
        let start = Instant::now();
        let flags = seats.map(|_| Arc::new(AtomicBool::new(false)));
        let entries = seats.iter().zip(&flags).map(|(&(weight, width), flag)| Entry {
            may_run: flag.clone(),
            team: Budget::default(),
            weight,
            width,
            start,
            recent_use: 0.0,
        });
        let mut table = Table { entries: entries.collect(), last_turn: start };
        let mut turns = [0; N];
        for tick in 0..10_000 {
            table.give_turns(cores, start + Duration::from_millis(2 * tick));
            for (count, flag) in turns.iter_mut().zip(&flags) {
                *count += usize::from(flag.load(Ordering::Relaxed));
            }
        }
        turns.map(|count| (count + 50) / 100)
    }

    #[test]
    fn scarce_cores_go_by_weight() {
        assert!(matches!(percentages(1, [(3, 1), (1, 1)]), [70..=77, 23..=30]));
        assert!(matches!(percentages(2, [(32, 2), (3, 1)]), [100, 7..=13]));
        assert_eq!(percentages(2, [(32, 1), (1, 1)]), [100, 100]);
    }
}

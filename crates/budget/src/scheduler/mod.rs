//! Shares the cores and one budget among methods that work side by side.
//!
//! A [`Method`] is a plain blocking function on a thread of its own. It holds a [`Seat`], and asks
//! that often whether to stop. The question blocks while it is another method's turn. One more
//! thread looks at the budget, and gives the cores to the seats that have had least of their share.

mod turns;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use self::turns::{Entry, Table};
use crate::budget::{Budget, Canceller, Exhausted};

/// The time between two looks at the budget and the seats.
const TICK: Duration = Duration::from_millis(2);
const STACK_BYTES: usize = 8 << 20;

/// One way to work on a task.
pub trait Method<Task: ?Sized>: Sync {
    /// What it gives when it ends.
    type Output;

    /// What the log calls it.
    fn name(&self) -> &'static str;

    /// When cores are scarce, methods run for times in proportion to their weights.
    fn weight(&self) -> u32;

    /// How long it leaves the cores to the others at first.
    fn delay(&self) -> Duration {
        Duration::ZERO
    }

    /// Whether it is stopped once all others of its team have ended.
    fn is_optional(&self) -> bool {
        false
    }

    /// Works until it is done, or [`Seat::is_stopped`] says so.
    fn run(&self, task: &Task, seat: &Seat<'_>) -> Self::Output;
}

/// Methods that run one after another.
pub type Sequence<'a, Task, Output> = &'a [&'a dyn Method<Task, Output = Output>];

/// Does the work on this thread, with as many cores as the current pool of threads has. The first
/// limit that the budget meets stops all seats for good, and is given with the result.
pub fn run<T>(budget: &Budget, work: impl FnOnce(&Seat<'_>) -> T) -> (T, Option<Exhausted>) {
    let scheduler = Scheduler::new(rayon::current_num_threads());
    let seat =
        scheduler.seat("the main thread", 1, Duration::ZERO, Budget::default().cancellable());
    let exhausted = OnceLock::new();
    let tick = || {
        if exhausted.get().is_none()
            && let Err(limit) = budget.check()
        {
            _ = exhausted.set(limit);
            seat.stop_team();
        }
        if scheduler.table().give_turns(scheduler.cores, Instant::now()) {
            scheduler.has_changed.notify_all();
        }
    };
    tick();
    let result = thread::scope(|scope| {
        let (_is_at_work, end) = mpsc::channel::<()>();
        scope.spawn(move || {
            while end.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                tick();
            }
        });
        work(&seat)
    });
    (result, exhausted.into_inner())
}

/// A method's right to a share of the cores. The seats of one [`Seat::side_by_side`] are a team.
pub struct Seat<'a> {
    scheduler: &'a Scheduler,
    name: &'static str,
    may_run: Arc<AtomicBool>,
    /// It is cancelled when this team is stopped, or one that it works for.
    team: Budget,
    canceller: Canceller,
}

impl Seat<'_> {
    /// The name of its method.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// How many cores all seats share.
    pub fn cores(&self) -> usize {
        self.scheduler.cores
    }

    /// Waits for this seat's turn, and says whether the work is over. Once it is, it stays so.
    /// During a turn this is one load from memory.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        !self.may_run.load(Ordering::Relaxed) && self.wait_for_turn()
    }

    #[cold]
    fn wait_for_turn(&self) -> bool {
        let is_paused =
            |_: &mut Table| !self.may_run.load(Ordering::Relaxed) && !self.team.is_exhausted();
        drop(self.scheduler.has_changed.wait_while(self.scheduler.table(), is_paused));
        self.team.is_exhausted()
    }

    /// Stops this seat, the others of its team, and all that work for those.
    pub fn stop_team(&self) {
        self.canceller.cancel();
        self.scheduler.update(|_| {});
    }

    /// Runs the sequences as a team, each on a thread of its own and the last on this one. Gives
    /// the outputs in the methods' order. A method that is stopped before it starts has none.
    pub fn side_by_side<Task: Sync + ?Sized, Output: Send>(
        &self,
        task: &Task,
        sequences: &[Sequence<'_, Task, Output>],
    ) -> Vec<Output> {
        let Some((last, others)) = sequences.split_last() else { return Vec::new() };
        let (scheduler, team) = (self.scheduler, self.team.cancellable());
        let run_method = |method: &&dyn Method<Task, Output = Output>| {
            let seat = scheduler.seat(method.name(), method.weight(), method.delay(), team.clone());
            (!seat.is_stopped()).then(|| method.run(task, &seat))
        };
        let is_needed = |sequence: Sequence<'_, Task, Output>| {
            !sequence.iter().all(|method| method.is_optional())
        };
        let needed =
            AtomicUsize::new(sequences.iter().filter(|sequence| is_needed(sequence)).count());
        let run_sequence = &|sequence: Sequence<'_, Task, Output>| {
            let outputs = Vec::from_iter(sequence.iter().map_while(run_method));
            if is_needed(sequence) && needed.fetch_sub(1, Ordering::Relaxed) == 1 {
                team.1.cancel();
                scheduler.update(|_| {});
            }
            outputs
        };
        self.with_width(0, || {
            thread::scope(|scope| {
                let threads = Vec::from_iter(
                    others.iter().map(|sequence| scope.spawn(move || run_sequence(sequence))),
                );
                let of_last = run_sequence(last);
                let of_others = threads.into_iter().flat_map(|thread| {
                    thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
                });
                of_others.chain(of_last).collect()
            })
        })
    }

    /// Does parallel work in a pool of its own, so that pausing it holds up nobody else. Gives
    /// nothing if the system refuses the threads.
    pub fn in_pool<T: Send>(&self, threads: usize, work: impl FnOnce() -> T + Send) -> Option<T> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        let pool = builder.build().ok()?;
        Some(self.with_width(threads, || pool.install(work)))
    }

    /// Changes its share of the cores, which began as its method's [weight](Method::weight).
    pub fn set_weight(&self, weight: u32) {
        debug_assert!(weight > 0, "{} would never run", self.name);
        self.scheduler.update(|entries| {
            entries
                .iter_mut()
                .filter(|entry| self.has(entry))
                .for_each(|entry| entry.weight = weight)
        });
    }

    fn with_width<T>(&self, width: usize, work: impl FnOnce() -> T) -> T {
        let set_width = |width: usize| {
            self.scheduler.update(|entries| {
                let entry = entries.iter_mut().find(|entry| self.has(entry));
                std::mem::replace(&mut entry.expect("each seat has an entry").width, width)
            })
        };
        let before = set_width(width);
        let result = work();
        set_width(before);
        result
    }

    fn has(&self, entry: &Entry) -> bool {
        Arc::ptr_eq(&self.may_run, &entry.may_run)
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        // The panic comes out only when the others have ended.
        if thread::panicking() {
            self.canceller.cancel();
        }
        self.scheduler.update(|entries| entries.retain(|entry| !self.has(entry)));
    }
}

struct Scheduler {
    cores: usize,
    table: Mutex<Table>,
    has_changed: Condvar,
}

impl Scheduler {
    fn new(cores: usize) -> Self {
        let table = Table { entries: Vec::new(), last_turn: Instant::now() };
        Self { cores, table: Mutex::new(table), has_changed: Condvar::new() }
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the entries, and gives turns anew.
    fn update<T>(&self, change: impl FnOnce(&mut Vec<Entry>) -> T) -> T {
        let mut table = self.table();
        let result = change(&mut table.entries);
        table.give_turns(self.cores, Instant::now());
        self.has_changed.notify_all();
        result
    }

    fn seat(
        &self,
        name: &'static str,
        weight: u32,
        delay: Duration,
        (team, canceller): (Budget, Canceller),
    ) -> Seat<'_> {
        debug_assert!(weight > 0, "{name} would never run");
        let may_run = Arc::new(AtomicBool::new(false));
        let entry = Entry {
            may_run: may_run.clone(),
            team: team.clone(),
            weight,
            width: 1,
            start: Instant::now() + delay,
            recent_use: 0.0,
        };
        self.update(|entries| entries.push(entry));
        Seat { scheduler: self, name, may_run, team, canceller }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Job(Duration, fn(&Seat<'_>) -> u32);

    impl Method<()> for Job {
        type Output = u32;

        fn name(&self) -> &'static str {
            "job"
        }

        fn weight(&self) -> u32 {
            1
        }

        fn delay(&self) -> Duration {
            self.0
        }

        fn run(&self, (): &(), seat: &Seat<'_>) -> u32 {
            self.1(seat)
        }
    }

    const ENDLESS: Job = Job(Duration::ZERO, |seat| {
        while !seat.is_stopped() {
            thread::yield_now();
        }
        0
    });

    #[test]
    fn stopping_a_team_ends_all_that_work_for_it_and_nothing_else() {
        let nested =
            Job(Duration::ZERO, |seat| seat.side_by_side(&(), &[&[&ENDLESS]]).iter().sum());
        let late = Job(Duration::from_secs(3_600), |_| 100);
        let first = Job(Duration::ZERO, |_| 1);
        let decisive = Job(TICK * 5, |seat| {
            seat.stop_team();
            2
        });
        let (outcome, exhausted) = run(&Budget::default(), |seat| {
            let outputs = seat.side_by_side(&(), &[&[&nested], &[&late], &[&first, &decisive]]);
            (outputs.iter().sum::<u32>(), seat.is_stopped())
        });
        assert_eq!((outcome, exhausted), ((3, false), None));
    }

    #[test]
    fn the_budget_stops_all_seats() {
        let (is_stopped, exhausted) = run(&Budget::default().within(TICK * 5), |seat| {
            seat.side_by_side(&(), &[&[&ENDLESS], &[&ENDLESS], &[&ENDLESS]]);
            seat.is_stopped()
        });
        assert_eq!((is_stopped, exhausted), (true, Some(Exhausted::Time(TICK * 5))));
    }

    #[test]
    #[should_panic = "a method's fault"]
    fn a_panic_ends_the_team_and_comes_out() {
        let faulty = Job(Duration::ZERO, |_| panic!("a method's fault"));
        run(&Budget::default(), |seat| seat.side_by_side(&(), &[&[&faulty], &[&ENDLESS]]));
    }
}

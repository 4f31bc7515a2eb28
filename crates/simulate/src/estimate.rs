//! The numbers from many runs.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use vgoal_semantics::{Builtin, LimitError, Program, Runner, Status, TimingEntry};

use crate::intervals::{self, Histogram};
use crate::monitor::{Monitor, Progress};
use crate::walk::Walker;
use crate::{Ending, SimulationError};

/// One number, estimated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// Which default property it is of.
    pub builtin: Builtin,
    /// That property's name.
    pub name: String,
    /// What the runs showed. It is too low if some were cut off.
    pub value: f64,
    /// The lower end of the confidence interval.
    pub low: f64,
    /// The upper end. It allows for whatever the runs that were cut off might have done.
    /// For `cycles` it is infinite, since one run too rare to be seen may be long enough to matter.
    pub high: f64,
    /// For `cycles`, the upper end if the system has no run that would be cut off.
    pub high_without_longer_runs: Option<f64>,
}

/// One of the user's `P=?` formulas, estimated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OwnEstimate {
    /// The property's name.
    pub name: String,
    /// The share of runs that were seen to satisfy the path formula.
    pub value: f64,
    /// The lower end of the confidence interval.
    pub low: f64,
    /// The upper end. It allows for whatever the runs that were cut off might have done.
    pub high: f64,
}

/// How one of the user's invariants fared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InvariantRuns {
    /// The property's name.
    pub name: String,
    /// How many runs broke it.
    pub broken: usize,
    /// The seed with which [`simulate`](crate::simulate) gives the first of those.
    pub seed: Option<u64>,
}

/// What many runs showed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimates {
    /// The seed of the whole.
    pub seed: u64,
    /// How many runs were made.
    pub runs: usize,
    /// The most cycles of one run.
    pub cycles: usize,
    /// How many were cut off there.
    pub cut_off: usize,
    /// How many got stuck for certain.
    pub stuck: usize,
    /// How many met an unsafe state.
    pub unsafe_runs: usize,
    /// The seed with which [`simulate`](crate::simulate) gives the first run that was unsafe, or
    /// else the first that got stuck.
    pub bad_seed: Option<u64>,
    /// The user's invariants.
    pub invariants: Vec<InvariantRuns>,
    /// The user's probabilities.
    pub own_numbers: Vec<OwnEstimate>,
    /// The user's other properties, by name, each with the reason why it is not checked.
    pub not_checked: Vec<(String, String)>,
    /// The timing that they assume.
    pub timing: Vec<TimingEntry>,
    /// The default numbers.
    pub numbers: Vec<Estimate>,
}

struct Summary {
    seed: u64,
    ending: Ending,
    cycles: usize,
    error: bool,
    halted: bool,
    crash: bool,
    is_unsafe: bool,
    /// For each watched property, whether its path formula holds, if the run shows that.
    own: Vec<Option<bool>>,
}

fn summarise(
    walker: &mut Walker<'_>,
    monitor: &Monitor<'_>,
    seed: u64,
    limit: usize,
) -> Result<Summary, LimitError> {
    let mut run = Summary {
        seed,
        ending: Ending::CutOff,
        cycles: 0,
        error: false,
        halted: false,
        crash: false,
        is_unsafe: false,
        own: Vec::new(),
    };
    let mut progress = Progress::default();
    let visit = |runner: &mut Runner<'_>, state: &_, status: Status| {
        run.cycles += usize::from(!status.is_final());
        run.error |= status.is_error();
        run.halted |= status.is_halted();
        run.crash |= status.is_crash();
        run.is_unsafe |= !status.is_safe();
        monitor.visit(&mut progress, runner, state)
    };
    run.ending = walker.walk(seed, limit, visit)?;
    run.own =
        monitor.finish(progress, run.ending).into_iter().map(|settled| Some(settled?.0)).collect();
    Ok(run)
}

/// How many runs have shown something, and how many might have if they had gone on.
#[derive(Clone, Copy, Default)]
struct Tally {
    sure: usize,
    open: usize,
}

impl Tally {
    fn count(&mut self, happened: bool, still_could: bool) {
        self.sure += usize::from(happened);
        self.open += usize::from(!happened && still_could);
    }

    /// The share, and its interval, widened over the open runs.
    fn interval(self, runs: usize) -> [f64; 3] {
        let low = intervals::least_share(self.sure, runs);
        let high = intervals::greatest_share(self.sure + self.open, runs);
        [self.sure as f64 / runs as f64, low, high]
    }
}

/// The seed of each run that [`estimate`] makes, in order.
pub fn seeds(seed: u64) -> impl Iterator<Item = u64> {
    ChaCha8Rng::seed_from_u64(seed).random_iter()
}

/// Makes `runs` runs, at least one, of at most `cycles` cycles each, on all threads. The result
/// does not depend on their number. `progress` hears how many runs are done.
pub fn estimate(
    program: &Program,
    seed: u64,
    runs: usize,
    cycles: usize,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Estimates, SimulationError> {
    const BATCH: usize = 2048;
    const RUNS_PER_TASK: usize = 32;
    let runs = runs.max(1);
    let monitor = Monitor::new(program, true);
    // For each, the runs that satisfy its path formula, and the first that does not.
    let mut own = vec![(Tally::default(), None); monitor.properties().count()];
    let mut all = Estimates {
        seed,
        runs,
        cycles,
        cut_off: 0,
        stuck: 0,
        unsafe_runs: 0,
        bad_seed: None,
        invariants: Vec::new(),
        own_numbers: Vec::new(),
        not_checked: monitor.not_checked.clone(),
        timing: program.timing(),
        numbers: Vec::new(),
    };
    let [mut success, mut crash, mut halt, mut finish] = [Tally::default(); 4];
    let mut lengths = Histogram::new();
    let mut all_seeds = seeds(seed).take(runs);
    for first in (0..runs).step_by(BATCH) {
        let seeds: Vec<u64> = all_seeds.by_ref().take(BATCH).collect();
        let tasks = seeds.par_chunks(RUNS_PER_TASK).map(|seeds| {
            let mut walker = Walker::new(program)?;
            seeds.iter().map(|&seed| Ok(summarise(&mut walker, &monitor, seed, cycles)?)).collect()
        });
        for task in tasks.collect::<Vec<Result<Vec<Summary>, SimulationError>>>() {
            for run in task? {
                let is_final = run.ending == Ending::Final;
                let is_open = run.ending == Ending::CutOff;
                success.count(is_final && !run.error, is_open && !run.error);
                crash.count(run.crash, is_open);
                halt.count(run.halted, is_open);
                finish.count(is_final, is_open);
                for ((tally, first_against), holds) in own.iter_mut().zip(&run.own) {
                    tally.count(*holds == Some(true), holds.is_none());
                    *first_against = first_against.or((*holds == Some(false)).then_some(run.seed));
                }
                *lengths.entry(run.cycles.min(cycles)).or_default() += 1;
                let is_stuck = matches!(run.ending, Ending::Stuck(_));
                if run.is_unsafe && all.unsafe_runs == 0 || is_stuck && all.bad_seed.is_none() {
                    all.bad_seed = Some(run.seed);
                }
                all.cut_off += usize::from(is_open);
                all.stuck += usize::from(is_stuck);
                all.unsafe_runs += usize::from(run.is_unsafe);
            }
        }
        progress(first + seeds.len());
    }
    for (property, (tally, seed)) in monitor.properties().zip(own) {
        let (name, [value, low, high]) = (property.name.clone(), tally.interval(runs));
        match property.invariant() {
            Some(_) => all.invariants.push(InvariantRuns {
                name,
                broken: runs - tally.sure - tally.open,
                seed,
            }),
            None => all.own_numbers.push(OwnEstimate { name, value, low, high }),
        }
    }
    let length = match all.stuck {
        0 => [intervals::mean(&lengths), intervals::least_mean(&lengths), f64::INFINITY],
        _ => [f64::INFINITY; 3],
    };
    let all_ended = all.stuck + all.cut_off == 0;
    let numbers = program.properties().filter_map(|property| {
        let [value, low, high] = match property.builtin? {
            Builtin::Success => success.interval(runs),
            Builtin::Crash => crash.interval(runs),
            Builtin::Halt => halt.interval(runs),
            Builtin::Final => finish.interval(runs),
            Builtin::Cycles => length,
            _ => return None,
        };
        let builtin = property.builtin?;
        let high_without_longer_runs = (builtin == Builtin::Cycles && all_ended)
            .then(|| intervals::greatest_mean(&lengths, cycles));
        Some(Estimate {
            builtin,
            name: property.name.clone(),
            value,
            low,
            high,
            high_without_longer_runs,
        })
    });
    Ok(Estimates { numbers: numbers.collect(), ..all })
}

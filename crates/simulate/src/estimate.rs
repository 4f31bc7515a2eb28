//! The default numbers from many runs.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use vgoal_semantics::{Builtin, LimitError, Program, Status};

use crate::walk::Walker;
use crate::{Ending, SimulationError};

/// The share of estimates whose interval holds the true value.
pub const CONFIDENCE: f64 = 0.95;
/// The quantile of the normal distribution that goes with it.
const Z: f64 = 1.959_963_984_540_054;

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
    pub high: f64,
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
    /// The estimates.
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
}

fn summarise(walker: &mut Walker<'_>, seed: u64, limit: usize) -> Result<Summary, LimitError> {
    let mut run = Summary {
        seed,
        ending: Ending::CutOff,
        cycles: 0,
        error: false,
        halted: false,
        crash: false,
        is_unsafe: false,
    };
    let visit = |_: &_, status: Status| {
        run.cycles += usize::from(!status.is_final());
        run.error |= status.is_error();
        run.halted |= status.is_halted();
        run.crash |= status.is_crash();
        run.is_unsafe |= !status.is_safe();
    };
    run.ending = walker.walk(seed, limit, visit)?;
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

    /// The share, and Wilson's interval, widened over the open runs.
    fn interval(self, runs: usize) -> [f64; 3] {
        let all = runs as f64;
        let end = |hits: usize, side: f64| {
            let hits = hits as f64;
            (hits + Z * Z / 2.0 + side * Z * (hits * (all - hits) / all + Z * Z / 4.0).sqrt())
                / (all + Z * Z)
        };
        let most = self.sure + self.open;
        [
            self.sure as f64 / all,
            if self.sure == 0 { 0.0 } else { end(self.sure, -1.0) },
            if most == runs { 1.0 } else { end(most, 1.0) },
        ]
    }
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
    let mut all = Estimates {
        seed,
        runs,
        cycles,
        cut_off: 0,
        stuck: 0,
        unsafe_runs: 0,
        bad_seed: None,
        numbers: Vec::new(),
    };
    let [mut success, mut crash, mut halt, mut finish] = [Tally::default(); 4];
    let (mut sum, mut squares) = (0u128, 0u128);
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    for first in (0..runs).step_by(BATCH) {
        let seeds: Vec<u64> = (first..runs.min(first + BATCH)).map(|_| random.random()).collect();
        let tasks = seeds.par_chunks(RUNS_PER_TASK).map(|seeds| {
            let mut walker = Walker::new(program)?;
            seeds.iter().map(|&seed| Ok(summarise(&mut walker, seed, cycles)?)).collect()
        });
        for task in tasks.collect::<Vec<Result<Vec<Summary>, SimulationError>>>() {
            for run in task? {
                let (is_final, is_open) =
                    (run.ending == Ending::Final, run.ending == Ending::CutOff);
                success.count(is_final && !run.error, is_open && !run.error);
                crash.count(run.crash, is_open);
                halt.count(run.halted, is_open);
                finish.count(is_final, is_open);
                (sum, squares) = (sum + run.cycles as u128, squares + (run.cycles as u128).pow(2));
                let is_stuck = !is_final && !is_open;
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
    let length = length_interval(&all, sum as f64, squares as f64);
    let numbers = program.properties().filter_map(|property| {
        let [value, low, high] = match property.builtin? {
            Builtin::Success => success.interval(runs),
            Builtin::Crash => crash.interval(runs),
            Builtin::Halt => halt.interval(runs),
            Builtin::Final => finish.interval(runs),
            Builtin::Cycles => length,
            _ => return None,
        };
        Some(Estimate { builtin: property.builtin?, name: property.name.clone(), value, low, high })
    });
    Ok(Estimates { numbers: numbers.collect(), ..all })
}

/// The mean length of a run, and its interval by the normal approximation.
fn length_interval(all: &Estimates, sum: f64, squares: f64) -> [f64; 3] {
    /// With fewer runs that approximation says nothing.
    const FEWEST: usize = 30;
    let (runs, mean) = (all.runs as f64, sum / all.runs as f64);
    let margin = match all.runs {
        ..FEWEST => f64::INFINITY,
        _ => Z * ((squares - sum * mean).max(0.0) / (runs - 1.0) / runs).sqrt(),
    };
    match (all.stuck, all.cut_off) {
        (1.., _) => [f64::INFINITY; 3],
        (0, 1..) => [mean, (mean - margin).max(0.0), f64::INFINITY],
        (0, 0) => [mean, (mean - margin).max(0.0), mean + margin],
    }
}

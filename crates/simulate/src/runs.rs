//! Makes many runs, on all threads.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use vgoal_budget::Budget;
use vgoal_semantics::Program;

use crate::monitor::Monitor;
use crate::summary::{SecondLook, Summary, summarise};
use crate::totals::Totals;
use crate::walk::{Interruption, Walker};
use crate::{Estimates, SimulationError, method};

/// The seed of the run with this index among those that [`estimate`] makes.
pub fn seed_of_run(seed: u64, index: usize) -> u64 {
    let mut stream = ChaCha8Rng::seed_from_u64(seed);
    stream.set_word_pos(2 * index as u128);
    stream.random()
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
    estimate_part(program, seed, &mut (0..runs.max(1)), cycles, progress)
}

/// The same from just some of those runs, given by their indexes from 0, in ascending order.
/// Without any, it makes the first.
pub fn estimate_part(
    program: &Program,
    seed: u64,
    indexes: &mut dyn Iterator<Item = usize>,
    cycles: usize,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Estimates, SimulationError> {
    estimate_within(program, seed, indexes, cycles, progress, &Budget::default())
}

/// The same, from as many of those runs as the budget allows.
pub fn estimate_within(
    program: &Program,
    seed: u64,
    indexes: &mut dyn Iterator<Item = usize>,
    cycles: usize,
    progress: &(dyn Fn(usize) + Sync),
    budget: &Budget,
) -> Result<Estimates, SimulationError> {
    let (plan, questions) = method::plan(program, Some(cycles));
    let monitor = Monitor::new(program, &questions);
    let mut totals = Totals::new(&monitor, program.rewards().count(), seed, cycles);
    // A walker is kept from run to run, for all that it has worked out.
    let walkers =
        (0..rayon::current_num_threads()).map(|_| Walker::new(program, budget).map(Mutex::new));
    let walkers: Vec<_> = walkers.collect::<Result<_, _>>()?;
    // A run's summary grows with the properties and the agents.
    let size = totals.own.len() + 16 * totals.waits.len() + program.agents().len();
    let batch = ((1 << 17) / size.max(1)).clamp(128.max(4 * walkers.len()), 8192);
    let mut second_look = SecondLook::new(program, &monitor, budget);
    let first = indexes.next().unwrap_or(0);
    let mut all_indexes = std::iter::once(first).chain(indexes).peekable();
    let (mut stopped, mut last_logged) = (None, Instant::now());
    while stopped.is_none() && all_indexes.peek().is_some() {
        let indexes: Vec<usize> = all_indexes.by_ref().take(batch).collect();
        let seeds: Vec<u64> = indexes.iter().map(|&index| seed_of_run(seed, index)).collect();
        for (run, index) in make_runs(&walkers, &monitor, &seeds, cycles).into_iter().zip(indexes) {
            match run.and_then(|run| second_look.at(run).map_err(Interruption::Exhausted)) {
                Ok(run) => totals.count(&run, index),
                Err(Interruption::Limit(limit)) => return Err(limit.into()),
                // Later runs that have finished are the shorter ones, and would bias the result.
                Err(Interruption::Exhausted(exhausted)) => {
                    stopped = Some(exhausted);
                    break;
                }
            }
        }
        progress(totals.runs);
        stopped = stopped.or(budget.check().err().filter(|_| all_indexes.peek().is_some()));
        if last_logged.elapsed() >= Duration::from_secs(1) {
            last_logged = Instant::now();
            tracing::info!("simulated {} runs", totals.runs);
        }
    }
    Ok(Estimates::new(program, &monitor, totals, stopped).with_results(plan, &questions))
}

/// The threads take the seeds in order, and take no more once a run has failed. So the result has
/// all runs up to the first that failed.
fn make_runs(
    walkers: &[Mutex<Walker<'_>>],
    monitor: &Monitor<'_>,
    seeds: &[u64],
    cycles: usize,
) -> Vec<Result<Summary, Interruption>> {
    let next = AtomicUsize::new(0);
    let work = |walker: &Mutex<Walker<'_>>| {
        let mut walker = walker.lock().unwrap_or_else(PoisonError::into_inner);
        let mut made = Vec::new();
        loop {
            let place = next.fetch_add(1, Relaxed);
            let Some(&seed) = seeds.get(place) else { return made };
            let run = summarise(&mut walker, monitor, seed, cycles);
            if run.is_err() {
                next.store(seeds.len(), Relaxed);
            }
            made.push((place, run));
        }
    };
    let mut made: Vec<_> = walkers.par_iter().with_max_len(1).flat_map_iter(work).collect();
    made.sort_unstable_by_key(|&(place, _)| place);
    made.into_iter().map(|(_, run)| run).collect()
}

/// The estimates of all the runs in some [parts](Estimates::totals). There are none unless those
/// have one seed and one limit of cycles, and fit the program's properties.
pub fn pool(program: &Program, parts: &[Totals]) -> Option<Estimates> {
    let &Totals { seed, cycles, .. } = parts.first()?;
    let (plan, questions) = method::plan(program, Some(cycles));
    let monitor = Monitor::new(program, &questions);
    let mut totals = Totals::new(&monitor, program.rewards().count(), seed, cycles);
    for part in parts {
        totals.fits(part, &monitor).then(|| totals.merge(part))?;
    }
    Some(Estimates::new(program, &monitor, totals, None).with_results(plan, &questions))
}

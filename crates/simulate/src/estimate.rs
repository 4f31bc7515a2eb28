//! The numbers from many runs.

use std::time::{Duration, Instant};

use fasthash::FxHashMap;
use num_traits::ToPrimitive;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use vgoal_answers::{Findings, Obstacle, Plan, PropertyResult, Question, Value};
use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::{Builtin, Program, Property, TimingEntry};
use vgoal_syntax::ast::Fault;

use crate::method::{self, Results};
use crate::monitor::{Aim, Monitor, Settled, Watched};
use crate::summary::{SecondLook, raise, summarise};
use crate::tallies::{Amounts, Tally};
use crate::walk::{Interruption, Walker};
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

/// One of the user's `P=?` or `R=?` formulas, estimated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OwnEstimate {
    /// The property's name.
    pub name: String,
    /// The share of runs that were seen to satisfy the path formula, or the mean of what they earned.
    pub value: f64,
    /// The lower end of the confidence interval.
    pub low: f64,
    /// The upper end. It allows for whatever the runs that were cut off might have done.
    /// For a reward it is infinite, unless the specification shows how much a run can earn.
    pub high: f64,
    /// Where that is infinite: an amount, and the upper end if no run earns more than that.
    pub high_if_at_most: Option<(f64, f64)>,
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
    /// The user's probabilities and rewards.
    pub own_numbers: Vec<OwnEstimate>,
    /// The user's other properties, by name, each with the reason why it is not checked.
    pub not_checked: Vec<(String, String)>,
    /// The timing that they assume.
    pub timing: Vec<TimingEntry>,
    /// Whether there are free choices, which the runs have made evenly at random. There are then no
    /// numbers, since those would be of that one way to choose.
    pub chooses_evenly: bool,
    /// The default numbers.
    pub numbers: Vec<Estimate>,
    /// The limit of the budget that ended the work early, if one did. The runs that count are then
    /// those before the first unfinished one. If there are none, there are no numbers.
    pub stopped: Option<Exhausted>,
    results: Results,
}

impl Findings for Estimates {
    const ARE_VERDICTS: bool = false;

    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.results.0.iter()
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        self.stopped.map(Obstacle::Exhausted).into_iter().collect()
    }
}

impl Estimates {
    fn with_results(mut self, plan: Plan<'_>, questions: &[Question<'_>]) -> Self {
        let defaults = self.numbers.iter().map(|number| (&*number.name, number.value));
        let numbers =
            defaults.chain(self.own_numbers.iter().map(|number| (&*number.name, number.value)));
        let mut values: FxHashMap<&str, Value> =
            numbers.map(|(name, value)| (name, Value::Number(value))).collect();
        let own = self.invariants.iter().map(|invariant| (&*invariant.name, invariant.broken));
        let against = own.chain([("safety", self.unsafe_runs), ("no_trap", self.stuck)]);
        let broken = against.filter(|&(_, runs)| runs > 0);
        values.extend(broken.map(|(name, _)| (name, Value::Verdict(false))));
        self.results = Results::new(plan, questions, |name| values.get(name).copied());
        self.not_checked = self.results.not_checked();
        self
    }
}

/// What the runs have shown of one of the user's properties.
#[derive(Clone, Default)]
struct OwnRuns {
    /// Those that satisfy its path formula, and the first that does not.
    tally: Tally,
    first_against: Option<u64>,
    amounts: Amounts,
}

impl OwnRuns {
    fn count(&mut self, settled: Settled, seed: u64) {
        match settled {
            Settled::Open(so_far) => {
                self.tally.count(false, true);
                self.amounts.count(so_far, false);
            }
            Settled::Path(holds, _) => {
                self.tally.count(holds, false);
                self.first_against = self.first_against.or((!holds).then_some(seed));
            }
            Settled::Earned(amount) => self.amounts.count(amount, true),
        }
    }

    fn estimate(
        &self,
        program: &Program,
        watched: &Watched<'_>,
        all: &Estimates,
        richest_step: &[f64],
    ) -> OwnEstimate {
        let name = watched.property.name.clone();
        let Aim::Reward(reward) = watched.aim else {
            let [value, low, high] = self.tally.interval(all.runs);
            return OwnEstimate { name, value, low, high, high_if_at_most: None };
        };
        let [value, low] = self.amounts.mean_and_least();
        let for_all_agents =
            |index| Some(program.largest_reward(index)?.to_f64()? * program.agents().len() as f64);
        if let (Some(steps), Some(per_step)) =
            (watched.window.last, reward.map_or(Some(1.0), for_all_agents))
        {
            let high = self.amounts.greatest(steps as f64 * per_step);
            return OwnEstimate { name, value, low, high, high_if_at_most: None };
        }
        let steps = watched.window.last.unwrap_or(all.cycles as u64);
        let most = steps as f64 * reward.map_or(1.0, |index| richest_step[index]);
        let high_if_at_most = (self.amounts.are_whole_and_finite() && most > 0.0)
            .then(|| (most, self.amounts.greatest(most)));
        OwnEstimate { name, value, low, high: f64::INFINITY, high_if_at_most }
    }
}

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
    const RUNS_PER_TASK: usize = 32;

    let (plan, questions) = method::plan(program, true);
    let monitor = Monitor::new(program, &questions);
    let mut own = vec![OwnRuns::default(); monitor.watched.len()];
    let unbroken =
        |property: &&Property| InvariantRuns { name: property.name.clone(), broken: 0, seed: None };
    let mut linear: Vec<_> = monitor.linear.properties.iter().map(unbroken).collect();
    let counts_rewards =
        monitor.watched.iter().any(|watched| matches!(watched.aim, Aim::Reward(Some(_))));
    let mut richest_step = Vec::new();
    let mut all = Estimates {
        seed,
        runs: 0,
        cycles,
        cut_off: 0,
        stuck: 0,
        unsafe_runs: 0,
        bad_seed: None,
        invariants: Vec::new(),
        own_numbers: Vec::new(),
        not_checked: Vec::new(),
        results: Results::default(),
        timing: program.timing(),
        chooses_evenly: program.has_free_choices(),
        numbers: Vec::new(),
        stopped: None,
    };
    // A run's summary grows with the properties and the agents.
    let batch = ((1 << 17) / (own.len() + program.agents().len()).max(1)).clamp(128, 2048);
    let mut second_look = SecondLook::new(program, &monitor, budget);
    let [mut success, mut crash, mut halt, mut finish] = [Tally::default(); 4];
    let mut lengths = Amounts::default();
    let first = indexes.next().unwrap_or(0);
    let mut all_seeds =
        std::iter::once(first).chain(indexes).map(|index| seed_of_run(seed, index)).peekable();
    let mut last_logged = Instant::now();
    'batches: while all_seeds.peek().is_some() {
        let seeds: Vec<u64> = all_seeds.by_ref().take(batch).collect();
        let tasks = seeds.par_chunks(RUNS_PER_TASK).map(|seeds| {
            let mut walker = Walker::new(program, budget)?;
            if counts_rewards {
                walker.count_rewards();
            }
            let mut runs = Vec::new();
            for &seed in seeds {
                let run = budget.check().map_err(Interruption::Exhausted);
                runs.push(run.and_then(|()| summarise(&mut walker, &monitor, seed, cycles)));
                if runs.last().is_some_and(Result::is_err) {
                    break;
                }
            }
            Ok(runs)
        });
        for task in tasks.collect::<Vec<Result<Vec<_>, SimulationError>>>() {
            for run in task? {
                let run = run.and_then(|run| second_look.at(run).map_err(Interruption::Exhausted));
                let run = match run {
                    Ok(run) => run,
                    Err(Interruption::Limit(limit)) => return Err(limit.into()),
                    // Later runs that have finished are the shorter ones, and would bias the result.
                    Err(Interruption::Exhausted(exhausted)) => {
                        all.stopped = Some(exhausted);
                        break 'batches;
                    }
                };
                all.runs += 1;
                let is_final = run.ending == Ending::Final;
                let is_open = run.ending == Ending::CutOff;
                success.count(is_final && !run.error, is_open && !run.error);
                crash.count(run.crash, is_open);
                halt.count(run.halted, is_open);
                finish.count(is_final, is_open);
                own.iter_mut()
                    .zip(&run.own)
                    .for_each(|(counted, &settled)| counted.count(settled, run.seed));
                for (counted, _) in
                    linear.iter_mut().zip(&run.breaks).filter(|(_, breaks)| **breaks)
                {
                    counted.broken += 1;
                    counted.seed.get_or_insert(run.seed);
                }
                raise(&mut richest_step, &run.richest_step);
                let is_stuck = matches!(run.ending, Ending::Stuck(_));
                lengths.count(
                    if is_stuck { f64::INFINITY } else { run.cycles.min(cycles) as f64 },
                    !is_open,
                );
                if run.is_unsafe && all.unsafe_runs == 0 || is_stuck && all.bad_seed.is_none() {
                    all.bad_seed = Some(run.seed);
                }
                all.cut_off += usize::from(is_open);
                all.stuck += usize::from(is_stuck);
                all.unsafe_runs += usize::from(run.is_unsafe);
            }
        }
        progress(all.runs);
        if last_logged.elapsed() >= Duration::from_secs(1) {
            last_logged = Instant::now();
            tracing::info!("simulated {} runs", all.runs);
        }
    }
    let runs = all.runs;
    if runs == 0 {
        return Ok(all.with_results(plan, &questions));
    }
    for (watched, counted) in monitor.watched.iter().zip(own) {
        if watched.property.invariant().is_some() {
            let (name, broken) =
                (watched.property.name.clone(), runs - counted.tally.sure - counted.tally.open);
            all.invariants.push(InvariantRuns { name, broken, seed: counted.first_against });
        } else {
            all.own_numbers.push(counted.estimate(program, watched, &all, &richest_step));
        }
    }
    all.invariants.append(&mut linear);
    let [mean_length, least_length] = lengths.mean_and_least();
    let numbers = program.properties().filter(|_| !all.chooses_evenly).filter_map(|property| {
        let builtin = property.builtin?;
        let [value, low, high] = match builtin {
            Builtin::Success => success.interval(runs),
            Builtin::Crash if !program.has_faults(Fault::Crash) => [0.0; 3],
            Builtin::Halt if !program.has_faults(Fault::Halt) => [0.0; 3],
            Builtin::Crash => crash.interval(runs),
            Builtin::Halt => halt.interval(runs),
            Builtin::Final => finish.interval(runs),
            Builtin::Cycles => [mean_length, least_length, f64::INFINITY],
            _ => return None,
        };
        let high_without_longer_runs = (builtin == Builtin::Cycles
            && lengths.are_whole_and_finite())
        .then(|| lengths.greatest(cycles as f64));
        Some(Estimate {
            builtin,
            name: property.name.clone(),
            value,
            low,
            high,
            high_without_longer_runs,
        })
    });
    Ok(Estimates { numbers: numbers.collect(), ..all }.with_results(plan, &questions))
}

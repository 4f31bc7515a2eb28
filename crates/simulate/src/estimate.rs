//! The numbers from many runs.

use fasthash::FxHashMap;
use num_traits::ToPrimitive;
use vgoal_answers::{Findings, Obstacle, Plan, PropertyResult, Question, Value};
use vgoal_budget::Exhausted;
use vgoal_semantics::{Builtin, Program, Property, TimingEntry};
use vgoal_syntax::ast::Fault;

use crate::method::Results;
use crate::monitor::{Aim, Monitor, Watched};
use crate::totals::{Occurrences, OwnRuns, Totals};
use crate::{Approximate, LongRun, ResponseTimes, seed_of_run};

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
    /// For `cycles`, the ordinary interval, if there are several runs and all have ended.
    pub approximate: Option<Approximate>,
}

/// One of the user's `P=?`, `S=?` or `R=?` formulas, estimated.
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
    /// For a reward or the long run, the ordinary interval, if there are several runs and none was
    /// cut off before it had its amount.
    pub approximate: Option<Approximate>,
    /// If it is about the long run. The value is then the mean over the second half of each run.
    pub long_run: Option<LongRun>,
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
    /// The user's response times.
    pub responses: Vec<ResponseTimes>,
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
    totals: Totals,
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
    pub(crate) fn new(
        program: &Program,
        monitor: &Monitor<'_>,
        totals: Totals,
        stopped: Option<Exhausted>,
    ) -> Self {
        let seed_of = |runs: Occurrences| runs.first.map(|index| seed_of_run(totals.seed, index));
        let mut all = Self {
            seed: totals.seed,
            runs: totals.runs,
            cycles: totals.cycles,
            cut_off: totals.cut_off,
            stuck: totals.stuck.count,
            unsafe_runs: totals.unsafe_runs.count,
            bad_seed: seed_of(totals.unsafe_runs).or(seed_of(totals.stuck)),
            invariants: Vec::new(),
            own_numbers: Vec::new(),
            responses: Vec::new(),
            not_checked: Vec::new(),
            results: Results::default(),
            timing: program.timing(),
            chooses_evenly: program.has_free_choices(),
            numbers: Vec::new(),
            stopped,
            totals: Totals::default(),
        };
        if totals.runs == 0 {
            return Self { totals, ..all };
        }
        let broken = |property: &Property, runs: Occurrences| InvariantRuns {
            name: property.name.clone(),
            broken: runs.count,
            seed: seed_of(runs),
        };
        for (watched, own) in monitor.watched.iter().zip(&totals.own) {
            match watched.property.invariant() {
                Some(_) => all.invariants.push(broken(watched.property, own.against)),
                None => all.own_numbers.push(own.estimate(program, watched, &totals)),
            }
        }
        let linear = monitor.linear.properties.iter().zip(&totals.linear);
        all.invariants.extend(linear.map(|(property, &runs)| broken(property, runs)));
        let averages = monitor.averages.iter().zip(&totals.averages);
        all.own_numbers.extend(averages.map(|(average, runs)| runs.estimate(average)));
        let mut waits = &totals.waits[..];
        for response in &monitor.responses {
            let own = waits.split_off(..response.pairs.len()).unwrap_or_default();
            all.responses.extend(ResponseTimes::of(response, own));
        }
        let defaults = program.properties().filter(|_| !all.chooses_evenly);
        let numbers =
            defaults.filter_map(|property| default_number(program, property, &totals)).collect();
        Self { numbers, totals, ..all }
    }

    /// What these runs add to a [pool](crate::pool).
    pub fn totals(&self) -> &Totals {
        &self.totals
    }

    pub(crate) fn with_results(mut self, plan: Plan<'_>, questions: &[Question<'_>]) -> Self {
        let defaults = self.numbers.iter().map(|number| (&*number.name, number.value));
        let own = self.own_numbers.iter().map(|number| (&*number.name, number.value));
        let medians =
            self.responses.iter().map(|times| (&*times.name, times.all.percentiles[0].least()));
        let numbers = defaults.chain(own).chain(medians);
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

fn default_number(program: &Program, property: &Property, totals: &Totals) -> Option<Estimate> {
    let (builtin, [success, crash, halt, finish]) = (property.builtin?, totals.ends);
    let [value, low, high] = match builtin {
        Builtin::Success => success.interval(totals.runs),
        Builtin::Crash if !program.has_faults(Fault::Crash) => [0.0; 3],
        Builtin::Halt if !program.has_faults(Fault::Halt) => [0.0; 3],
        Builtin::Crash => crash.interval(totals.runs),
        Builtin::Halt => halt.interval(totals.runs),
        Builtin::Final => finish.interval(totals.runs),
        Builtin::Cycles => {
            let [mean, least] = totals.lengths.mean_and_least();
            [mean, least, f64::INFINITY]
        }
        _ => return None,
    };
    let lengths = Some(&totals.lengths)
        .filter(|all| builtin == Builtin::Cycles && all.are_whole_and_finite());
    Some(Estimate {
        builtin,
        name: property.name.clone(),
        value,
        low,
        high,
        high_without_longer_runs: lengths.map(|all| all.greatest(totals.cycles as f64)),
        approximate: lengths.and_then(|all| all.approximate(f64::INFINITY)),
    })
}

impl OwnRuns {
    fn estimate(&self, program: &Program, watched: &Watched<'_>, all: &Totals) -> OwnEstimate {
        let name = watched.property.name.clone();
        let plain = |name, [value, low, high]: [f64; 3]| OwnEstimate {
            name,
            value,
            low,
            high,
            high_if_at_most: None,
            approximate: None,
            long_run: None,
        };
        let Aim::Reward(reward) = watched.aim else {
            return plain(name, self.tally.interval(all.runs));
        };
        let [value, low] = self.amounts.mean_and_least();
        let approximate = self.amounts.approximate(f64::INFINITY);
        let for_all_agents =
            |index| Some(program.largest_reward(index)?.to_f64()? * program.agents().len() as f64);
        if let (Some(steps), Some(per_step)) =
            (watched.window.last, reward.map_or(Some(1.0), for_all_agents))
        {
            let high = self.amounts.greatest(steps as f64 * per_step);
            return OwnEstimate { approximate, ..plain(name, [value, low, high]) };
        }
        let steps = watched.window.last.unwrap_or(all.cycles as u64);
        let most = steps as f64 * reward.map_or(1.0, |index| all.richest_step[index]);
        let high_if_at_most = (self.amounts.are_whole_and_finite() && most > 0.0)
            .then(|| (most, self.amounts.greatest(most)));
        OwnEstimate { high_if_at_most, approximate, ..plain(name, [value, low, f64::INFINITY]) }
    }
}

//! One random run, told in words.

use std::collections::BTreeMap;
use std::ops::Range;

use fasthash::{FxHashMap, FxHashSet};
use vgoal_answers::{Findings, Obstacle, PropertyResult, Value};
use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::trace::{Excerpt, Recording, Trace};
use vgoal_semantics::{Breach, Program, TimingEntry};

use crate::method::{self, Results};
use crate::monitor::{Monitor, Settled};
use crate::traps::{Trap, TrapSearch};
use crate::walk::{Arrival, Interruption, Walker};
use crate::{Ending, SimulationError};

/// Nobody reads a run of more cycles than this, and all its frames may fill the memory.
pub const MOST_CYCLES_SHOWN: usize = 100_000;

/// One run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The seed that gives it.
    pub seed: u64,
    /// The run.
    pub trace: Trace,
    /// How it ends.
    pub ending: Ending,
    /// The timing that it assumes.
    pub timing: Vec<TimingEntry>,
    /// Whether there are free choices, which it has made evenly at random.
    pub chooses_evenly: bool,
    /// The user's invariants and properties in LTL, by name, each with the index of the first frame that breaks it, and how.
    pub invariants: Vec<(String, Option<Breach>)>,
    /// The user's other properties, by name, each with the reason why it is not checked.
    pub not_checked: Vec<(String, String)>,
    /// The index of the first frame that is unsafe.
    pub first_unsafe: Option<usize>,
    /// The limit of its budget that cut it off, if one did.
    pub stopped: Option<Exhausted>,
    results: Results,
}

impl Findings for Simulation {
    const ARE_VERDICTS: bool = false;

    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.results.0.iter()
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        self.stopped.map(Obstacle::Exhausted).into_iter().collect()
    }
}

/// Makes one run of at most `cycles` cycles. Equal seeds give equal runs on every machine.
pub fn simulate(
    program: &Program,
    seed: u64,
    cycles: usize,
) -> Result<Simulation, SimulationError> {
    run(program, seed, cycles, &Budget::default(), false)
}

/// The same run, as far as the budget allows. Its trace is short, so read that with
/// [`Trace::frames_from`].
pub fn simulate_within(
    program: &Program,
    seed: u64,
    cycles: usize,
    budget: &Budget,
) -> Result<Simulation, SimulationError> {
    run(program, seed, cycles, budget, true)
}

fn run(
    program: &Program,
    seed: u64,
    cycles: usize,
    budget: &Budget,
    is_short: bool,
) -> Result<Simulation, SimulationError> {
    let (plan, questions) = method::plan(program, None);
    let monitor = Monitor::new(program, &questions);
    let mut walker = Walker::new(program, budget)?;
    walker.recording = Some(Recording::new(program, program.initial_state()));
    let (mut so_far, mut linear) = (monitor.start(cycles), monitor.linear.start());
    let mut breaches: Vec<Option<Breach>> = vec![None; monitor.watched.len()];
    let (mut length, mut first_unsafe) = (0, None);
    let walked = walker.walk(seed, cycles, &mut |arrival| {
        monitor.linear.visit(&mut linear, arrival)?;
        monitor.visit(&mut so_far, arrival)?;
        for ((breach, settled), property) in
            breaches.iter_mut().zip(&so_far.settled).zip(monitor.properties())
        {
            if breach.is_none() && matches!(settled, Settled::Path(..)) {
                let found = program.breach_of_invariant(property, &[arrival.state()]);
                breach.insert(found.unwrap_or_default()).step = length;
            }
        }
        first_unsafe = first_unsafe.or((!arrival.status.is_safe()).then_some(length));
        length += 1;
        Ok(())
    });
    let (mut ending, mut stopped) = match walked {
        Ok(ending) => (ending, None),
        Err(Interruption::Exhausted(exhausted)) => (Ending::CutOff, Some(exhausted)),
        Err(Interruption::Limit(limit)) => return Err(limit.into()),
    };
    let recording = walker.recording.take().expect("it was set above");
    if ending != Ending::CutOff {
        match monitor.linear.finish(&mut linear, &mut walker) {
            Ok(()) => {}
            Err(Interruption::Exhausted(exhausted)) => stopped = Some(exhausted),
            Err(Interruption::Limit(limit)) => return Err(limit.into()),
        }
    }
    breaches.append(&mut linear.breaches);
    let mut lap = None;
    if let Ending::Stuck(start) | Ending::Repeats(start) = &mut ending {
        let forced = length - walker.forced_steps..*start;
        *start = lap.insert(first_lap(&recording, forced, length - *start)).start;
    } else if let (Ending::CutOff, None, Some(last)) = (ending, stopped, walker.suspect()) {
        match TrapSearch::new(program, budget).around(&last) {
            Ok(Some(trap)) => {
                let findings = breaches.iter().flatten().map(|breach| breach.step);
                lap = lap_in(&trap, &recording, findings.chain(first_unsafe).max().unwrap_or(0));
                ending = Ending::Stuck(lap.as_ref().map_or(length - 1, |lap| lap.start));
            }
            Ok(None) => {}
            Err(exhausted) => stopped = Some(exhausted),
        }
    }
    let (length, loop_start) = lap.map_or((length, None), |lap| (lap.end, Some(lap.start)));
    let watched = monitor.properties().chain(monitor.linear.properties.iter().copied());
    let invariants: Vec<_> = watched.map(|property| property.name.clone()).zip(breaches).collect();
    let broken = invariants.iter().filter(|(_, breach)| breach.is_some());
    let mut broken: FxHashSet<&str> = broken.map(|(name, _)| name.as_str()).collect();
    broken.extend(first_unsafe.map(|_| "safety"));
    broken.extend(matches!(ending, Ending::Stuck(_)).then_some("no_trap"));
    let results = Results::new(plan, &questions, |name| {
        broken.contains(name).then_some(Value::Verdict(false))
    });
    Ok(Simulation {
        seed,
        trace: recording.into_trace(length, loop_start, is_short)?,
        ending,
        timing: program.timing(),
        chooses_evenly: program.has_free_choices(),
        invariants,
        not_checked: results.not_checked(),
        results,
        first_unsafe,
        stopped,
    })
}

/// The first index from which a test holds, or else the end of the range.
fn first_where(Range { mut start, mut end }: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    while start < end {
        let middle = start.midpoint(end);
        if holds(middle) { end = middle } else { start = middle + 1 }
    }
    start
}

/// The walk notices a loop late. Its first lap may begin in any of the `forced` steps before that.
fn first_lap(recording: &Recording, forced: Range<usize>, period: usize) -> Range<usize> {
    let start =
        first_where(forced, |index| recording.state(index) == recording.state(index + period));
    start..start + period
}

/// The first loop that the run closes within the trap, and after the state with the index `keep`.
fn lap_in(trap: &Trap, recording: &Recording, keep: usize) -> Option<Range<usize>> {
    let is_caught = |index| trap.contains(&recording.state(index));
    let first = first_where(keep..recording.state_count() - 1, is_caught);
    let mut seen = FxHashMap::default();
    let mut states = (first..).zip(recording.states_from(first));
    states.find_map(|(index, state)| Some(seen.insert(state, index)?..index))
}

/// The run with this seed, if it comes to a step that cannot be computed.
pub fn run_to_limit(program: &Program, seed: u64, cycles: usize) -> Option<Excerpt> {
    let mut ends = BTreeMap::new();
    let mut length = 0;
    let mut keep_ends = |arrival: &mut Arrival<'_, '_>| {
        ends.insert(length, arrival.state());
        if length >= 2 * Excerpt::ENDS {
            ends.remove(&(length - Excerpt::ENDS));
        }
        length += 1;
        Ok(())
    };
    Walker::new(program, <&Budget>::default()).ok()?.walk(seed, cycles, &mut keep_ends).err()?;
    ends.get(&0)?;
    Excerpt::of_run(program, length, |index| ends[&index].clone()).ok()
}

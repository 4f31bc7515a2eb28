//! One random run, told in words.

use std::collections::BTreeMap;

use vgoal_semantics::trace::{Excerpt, Trace};
use vgoal_semantics::{Breach, LimitError, Program, Runner, State, TimingEntry};

use crate::monitor::{Monitor, Progress, Settled};
use crate::walk::{Arrival, Draws, Walker};
use crate::{Ending, SimulationError};

/// A run is kept whole to be told, so one of more cycles than this may fill the memory.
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
    /// The user's invariants, by name, each with the index of the first frame that breaks it, and how.
    pub invariants: Vec<(String, Option<Breach>)>,
    /// The user's other properties, by name, each with the reason why it is not checked.
    pub not_checked: Vec<(String, String)>,
}

/// For each of the monitor's invariants, where the run breaks it.
fn breaches(
    program: &Program,
    monitor: &Monitor<'_>,
    states: &[State],
) -> Result<Vec<(String, Option<Breach>)>, LimitError> {
    let (mut progress, mut runner) = (Progress::default(), Runner::new(program));
    states.iter().try_for_each(|state| monitor.visit(&mut progress, &mut runner, state, &[]))?;
    let breach = |property, settled: Settled| {
        let Settled::Path(_, step) = settled else { return None };
        let mut breach =
            program.breach_of_invariant(property, &states[..=step as usize]).unwrap_or_default();
        breach.step = step as usize;
        Some(breach)
    };
    let settled = monitor.properties().zip(progress.settled);
    Ok(settled
        .map(|(property, settled)| (property.name.clone(), breach(property, settled)))
        .collect())
}

/// Makes one run of at most `cycles` cycles. Equal seeds give equal runs on every machine.
pub fn simulate(
    program: &Program,
    seed: u64,
    cycles: usize,
) -> Result<Simulation, SimulationError> {
    let mut states = Vec::new();
    let mut walker = Walker::new(program)?;
    walker.draws = Some(Draws::default());
    let mut ending = walker.walk(seed, cycles, &mut |_, arrival| {
        states.push(arrival.state.clone());
        Ok(())
    })?;
    let mut loop_start = None;
    if let Ending::Stuck(noticed) | Ending::Repeats(noticed) = &mut ending {
        let start = *noticed;
        // The walk notices a loop late, so its first lap is looked for.
        let period = states.len() - start;
        let first = (0..start)
            .rev()
            .take_while(|&index| states[index] == states[index + period])
            .last()
            .unwrap_or(start);
        states.truncate(first + period);
        loop_start = Some(first);
        *noticed = first;
    }
    let monitor = Monitor::new(program, false);
    let Draws { hiccups, choices } = walker.draws.unwrap_or_default();
    let mut hiccups = hiccups.into_iter();
    Ok(Simulation {
        seed,
        trace: Trace::replay_with(
            program,
            &states,
            loop_start,
            &choices,
            Some(&mut |_, _| hiccups.next() == Some(true)),
        )?,
        ending,
        timing: program.timing(),
        chooses_evenly: program.has_free_choices(),
        invariants: breaches(program, &monitor, &states)?,
        not_checked: monitor.not_checked,
    })
}

/// The run with this seed, if it comes to a step that cannot be computed.
pub fn run_to_limit(program: &Program, seed: u64, cycles: usize) -> Option<Excerpt> {
    let mut ends = BTreeMap::new();
    let mut length = 0;
    let mut keep_ends = |_: &mut Runner<'_>, arrival: Arrival<'_>| {
        ends.insert(length, arrival.state.clone());
        if length >= 2 * Excerpt::ENDS {
            ends.remove(&(length - Excerpt::ENDS));
        }
        length += 1;
        Ok(())
    };
    Walker::new(program).ok()?.walk(seed, cycles, &mut keep_ends).err()?;
    ends.get(&0)?;
    Excerpt::of_run(program, length, |index| ends[&index].clone()).ok()
}

//! One random run.

use std::collections::BTreeMap;

use fasthash::FxHashMap;
use num_traits::ToPrimitive;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use vgoal_semantics::trace::{Excerpt, Trace, TraceError};
use vgoal_semantics::{
    Atom, Breach, LimitError, Odds, Program, Runner, State, Status, TimingEntry,
};

use crate::monitor::{Monitor, Progress};

/// A run is kept whole to be told, so one of more cycles than this may fill the memory.
pub const MOST_CYCLES_SHOWN: usize = 100_000;

/// Why there is no run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// A weight has no value, or the program stands for every goal list.
    #[error("a random run needs probabilities")]
    NoProbabilities,
    /// One step is too large.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The run could not be told.
    #[error(transparent)]
    Trace(#[from] TraceError),
}

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// In a final state.
    Final,
    /// In a loop without any choice, back to the state with this index. It would never finish; in an
    /// endless system, some goal stays for ever.
    Stuck(usize),
    /// In such a loop of an endless system, in which no goal stays for ever.
    Repeats(usize),
    /// At the limit of cycles.
    CutOff,
}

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
    states.iter().try_for_each(|state| monitor.visit(&mut progress, &mut runner, state))?;
    let breach = |property, step: usize| {
        let holds_until_there = |_: &_| Some((0..=step).map(|index| index < step).collect());
        let mut breach = program
            .breach(property, &|index| states[index].clone(), &holds_until_there)
            .unwrap_or_default();
        breach.step = step;
        breach
    };
    let settled = monitor.properties().zip(monitor.finish(progress, Ending::CutOff));
    Ok(settled
        .map(|(property, settled)| {
            (property.name.clone(), settled.map(|(_, step)| breach(property, step)))
        })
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
    walker.hiccups = Some(Vec::new());
    let mut ending = walker.walk(seed, cycles, |_, state, _| {
        states.push(state.clone());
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
    let mut hiccups = walker.hiccups.into_iter().flatten();
    Ok(Simulation {
        seed,
        trace: Trace::replay_with(program, &states, loop_start, &mut |_, _| {
            hiccups.next() == Some(true)
        })?,
        ending,
        timing: program.timing(),
        invariants: breaches(program, &monitor, &states)?,
        not_checked: monitor.not_checked,
    })
}

/// The run with this seed, if it comes to a step that cannot be computed.
pub fn run_to_limit(program: &Program, seed: u64, cycles: usize) -> Option<Excerpt> {
    let mut ends = BTreeMap::new();
    let mut length = 0;
    let keep_ends = |_: &mut Runner<'_>, state: &State, _| {
        ends.insert(length, state.clone());
        if length >= 2 * Excerpt::ENDS {
            ends.remove(&(length - Excerpt::ENDS));
        }
        length += 1;
        Ok(())
    };
    Walker::new(program).ok()?.walk(seed, cycles, keep_ends).err()?;
    ends.get(&0)?;
    Excerpt::of_run(program, length, |index| ends[&index].clone()).ok()
}

/// A state that a run may come back to.
struct Landmark {
    index: usize,
    state: State,
    /// For each agent, the goals that it has had ever since.
    lasting_goals: Vec<Vec<Atom>>,
}

impl Landmark {
    fn new(index: usize, state: State) -> Self {
        let lasting_goals = state.agents.iter().map(|own| own.mind.goals.clone()).collect();
        Self { index, state, lasting_goals }
    }

    /// How the run ends, if its next state closes a loop.
    fn meet(&mut self, next: &State, program: &Program) -> Option<Ending> {
        for (goals, own) in self.lasting_goals.iter_mut().zip(&next.agents) {
            goals.retain(|goal| own.mind.goals.contains(goal));
        }
        let is_benign = program.is_endless() && self.lasting_goals.iter().all(Vec::is_empty);
        let ending = if is_benign { Ending::Repeats } else { Ending::Stuck };
        (self.state == *next).then(|| ending(self.index))
    }
}

pub(crate) struct Walker<'p> {
    program: &'p Program,
    runner: Runner<'p>,
    start: State,
    probabilities: FxHashMap<Odds, Vec<f64>>,
    /// If they are to be told: for each hiccup that was drawn, whether it struck.
    hiccups: Option<Vec<bool>>,
}

impl<'p> Walker<'p> {
    pub(crate) fn new(program: &'p Program) -> Result<Self, SimulationError> {
        if !program.has_probabilities() {
            return Err(SimulationError::NoProbabilities);
        }
        let start = program.initial_state();
        Ok(Self {
            program,
            runner: Runner::new(program),
            start,
            probabilities: FxHashMap::default(),
            hiccups: None,
        })
    }

    /// Tells `visit` each state of the run and its labels.
    pub(crate) fn walk(
        &mut self,
        seed: u64,
        cycles: usize,
        mut visit: impl FnMut(&mut Runner<'p>, &State, Status) -> Result<(), LimitError>,
    ) -> Result<Ending, LimitError> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut state = self.start.clone();
        // Brent's method finds a loop by keeping one state, renewed at doubling distances.
        let mut landmark: Option<Landmark> = None;
        let mut forced_steps = 0usize;
        for index in 0.. {
            let status = self.runner.status(&state)?;
            visit(&mut self.runner, &state, status)?;
            if status.is_final() {
                return Ok(Ending::Final);
            } else if index == cycles {
                break;
            }
            forced_steps += 1;
            let step = self.runner.step_with(&state, &mut |chance| {
                landmark = None;
                forced_steps = 0;
                let strikes = random.random::<f64>() < chance.probability;
                self.hiccups.iter_mut().for_each(|all| all.push(strikes));
                strikes
            })?;
            let mut picks = vec![0; state.agents.len()];
            for (pick, cycle) in
                picks.iter_mut().zip(step.cycles()).filter(|(_, cycle)| cycle.outcomes.len() > 1)
            {
                *pick = self.pick(&cycle.odds, random.random());
                landmark = None;
                forced_steps = 0;
            }
            let before = std::mem::replace(&mut state, step.successor(&picks));
            if forced_steps.is_power_of_two() {
                landmark = Some(Landmark::new(index, before));
            }
            if let Some(ending) =
                landmark.as_mut().and_then(|earlier| earlier.meet(&state, self.program))
            {
                return Ok(ending);
            }
        }
        Ok(Ending::CutOff)
    }

    /// The outcome that a number from 0 to 1 falls on.
    fn pick(&mut self, odds: &Odds, mut number: f64) -> usize {
        if !self.probabilities.contains_key(odds) {
            let exact = odds.probabilities(self.program).unwrap_or_default();
            self.probabilities
                .insert(odds.clone(), exact.iter().filter_map(ToPrimitive::to_f64).collect());
        }
        let all = &self.probabilities[odds];
        for (outcome, probability) in all.iter().enumerate() {
            number -= probability;
            if number < 0.0 {
                return outcome;
            }
        }
        all.len() - 1
    }
}

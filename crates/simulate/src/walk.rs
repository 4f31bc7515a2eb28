//! One random run.

use fasthash::FxHashMap;
use num_traits::ToPrimitive;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Atom, LimitError, Odds, Program, Runner, State, Status};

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

/// A state of a run.
pub(crate) struct Arrival<'a> {
    pub(crate) state: &'a State,
    pub(crate) status: Status,
    /// What the step to it was expected to earn of each reward, if they are counted.
    pub(crate) earned: &'a [f64],
}

type Visit<'v, 'p> = &'v mut dyn FnMut(&mut Runner<'p>, Arrival<'_>) -> Result<(), LimitError>;

/// What chance has decided, beyond what the states show.
#[derive(Default)]
pub(crate) struct Draws {
    /// For each hiccup that was drawn, whether it struck.
    pub(crate) hiccups: Vec<bool>,
    /// For each step, if there are free choices.
    pub(crate) choices: Vec<Vec<usize>>,
}

/// The numbers of some odds.
struct Rounded {
    probabilities: Vec<f64>,
    rewards: Vec<f64>,
}

pub(crate) struct Walker<'p> {
    program: &'p Program,
    runner: Runner<'p>,
    start: State,
    state: State,
    random: ChaCha8Rng,
    rounded: FxHashMap<Odds, Rounded>,
    /// In the last step. It is empty unless rewards are counted.
    earned: Vec<f64>,
    /// If they are to be told.
    pub(crate) draws: Option<Draws>,
}

impl<'p> Walker<'p> {
    pub(crate) fn new(program: &'p Program) -> Result<Self, SimulationError> {
        if !program.has_numbers() {
            return Err(SimulationError::NoProbabilities);
        }
        Ok(Self {
            program,
            runner: Runner::new(program),
            start: program.initial_state(),
            state: State::default(),
            random: ChaCha8Rng::seed_from_u64(0),
            rounded: FxHashMap::default(),
            earned: Vec::new(),
            draws: None,
        })
    }

    pub(crate) fn count_rewards(&mut self) {
        self.earned = vec![0.0; self.program.rewards().count()];
    }

    /// Tells `visit` each state of the run.
    pub(crate) fn walk(
        &mut self,
        seed: u64,
        cycles: usize,
        visit: Visit<'_, 'p>,
    ) -> Result<Ending, LimitError> {
        self.random = ChaCha8Rng::seed_from_u64(seed);
        self.state = self.start.clone();
        self.earned.fill(0.0);
        // Brent's method finds a loop by keeping one state, renewed at doubling distances.
        let mut landmark: Option<Landmark> = None;
        let mut forced_steps = 0usize;
        for index in 0.. {
            if self.arrive(visit)?.is_final() {
                self.earned.fill(0.0);
                return Ok(Ending::Final);
            } else if index == cycles {
                break;
            }
            let (before, is_forced) = self.step()?;
            forced_steps = if is_forced { forced_steps + 1 } else { 0 };
            if !is_forced {
                landmark = None;
            } else if forced_steps.is_power_of_two() {
                landmark = Some(Landmark::new(index, before));
            }
            if let Some(ending) =
                landmark.as_mut().and_then(|earlier| earlier.meet(&self.state, self.program))
            {
                return Ok(ending);
            }
        }
        Ok(Ending::CutOff)
    }

    /// After a walk that was not cut off, tells `visit` the states that come next, again and again.
    pub(crate) fn lap(&mut self, visit: Visit<'_, 'p>) -> Result<(), LimitError> {
        let first = self.state.clone();
        loop {
            self.arrive(visit)?;
            self.step()?;
            if self.state == first {
                return Ok(());
            }
        }
    }

    fn arrive(&mut self, visit: Visit<'_, 'p>) -> Result<Status, LimitError> {
        let status = self.runner.status(&self.state)?;
        visit(&mut self.runner, Arrival { state: &self.state, status, earned: &self.earned })?;
        Ok(status)
    }

    /// Gives the state that is left, and whether nothing else could have followed it.
    fn step(&mut self) -> Result<(State, bool), LimitError> {
        if self.program.has_free_choices() {
            let choice: Vec<usize> =
                self.state.agents.iter().map(|_| self.random.random::<u32>() as usize).collect();
            self.runner.choose(&choice);
            self.draws.iter_mut().for_each(|draws| draws.choices.push(choice.clone()));
        }
        let mut is_forced = true;
        let step = self.runner.step_with(&self.state, &mut |chance| {
            is_forced = false;
            let strikes = self.random.random::<f64>() < chance.probability;
            self.draws.iter_mut().for_each(|draws| draws.hiccups.push(strikes));
            strikes
        })?;
        let mut picks = vec![0; self.state.agents.len()];
        self.earned.fill(0.0);
        for (pick, cycle) in picks.iter_mut().zip(step.cycles()) {
            let forks = cycle.outcomes.len() > 1;
            is_forced &= !forks && !cycle.has_chosen;
            if !forks && (self.earned.is_empty() || !cycle.odds.has_stakes()) {
                continue;
            }
            if !self.rounded.contains_key(&cycle.odds) {
                self.rounded.insert(cycle.odds.clone(), Rounded::of(&cycle.odds, self.program));
            }
            let rounded = &self.rounded[&cycle.odds];
            self.earned.iter_mut().zip(&rounded.rewards).for_each(|(sum, own)| *sum += own);
            if forks {
                *pick = rounded.pick(self.random.random());
            }
        }
        Ok((std::mem::replace(&mut self.state, step.successor(&picks)), is_forced))
    }
}

impl Rounded {
    fn of(odds: &Odds, program: &Program) -> Self {
        let reward =
            |index| odds.reward(program, index, 0).and_then(|own| own.to_f64()).unwrap_or(f64::NAN);
        let exact = odds.probabilities(program).unwrap_or_default();
        Self {
            probabilities: exact.iter().filter_map(ToPrimitive::to_f64).collect(),
            rewards: (0..program.rewards().count()).map(reward).collect(),
        }
    }

    /// The outcome that a number from 0 to 1 falls on.
    fn pick(&self, mut number: f64) -> usize {
        let all = &self.probabilities;
        for (outcome, probability) in all.iter().enumerate() {
            number -= probability;
            if number < 0.0 {
                return outcome;
            }
        }
        all.len() - 1
    }
}

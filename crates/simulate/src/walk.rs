//! One random run.

use fasthash::FxHashMap;
use num_traits::ToPrimitive;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::trace::{Decisions, Recording, TraceError};
use vgoal_semantics::{Atom, LimitError, Mind, Odds, Program, Runner, State, Status};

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
    /// In a loop back to the state with this index, from which it can never finish, whatever hiccups
    /// strike. In an endless system, some goal stays for ever.
    Stuck(usize),
    /// In a loop of an endless system, without any choice, in which no goal stays for ever.
    Repeats(usize),
    /// At the limit of cycles, or at the end of the budget.
    CutOff,
}

/// Why a walk has not come to its [`Ending`].
pub(crate) enum Interruption {
    Limit(LimitError),
    Exhausted(Exhausted),
}

impl From<LimitError> for Interruption {
    fn from(limit: LimitError) -> Self {
        Self::Limit(limit)
    }
}

/// In so many last cycles, the agents' minds must recur for a run to be suspected of being stuck.
const LAST_CYCLES: usize = 256;

/// A state that a run may come back to.
struct Landmark {
    index: usize,
    state: State,
    /// For each agent, the goals that it has had ever since.
    lasting_goals: Vec<Vec<Atom>>,
}

impl Landmark {
    fn new(index: usize, state: State) -> Self {
        let lasting_goals = state.agents.iter().map(|agent| agent.mind.goals.clone()).collect();
        Self { index, state, lasting_goals }
    }

    /// How the run ends, if its next state closes a loop.
    fn meet(&mut self, next: &State, program: &Program) -> Option<Ending> {
        for (goals, agent) in self.lasting_goals.iter_mut().zip(&next.agents) {
            goals.retain(|goal| agent.mind.goals.contains(goal));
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
    /// The indices of the labels of that step.
    pub(crate) labels: &'a [usize],
    /// If there are labels, whether some agent had several turns to take in it.
    pub(crate) had_rivals: bool,
}

type Visit<'v, 'p> = &'v mut dyn FnMut(&mut Runner<'p>, Arrival<'_>) -> Result<(), LimitError>;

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
    labels: Vec<usize>,
    had_rivals: bool,
    budget: &'p Budget,
    /// Those of the last step.
    decisions: Decisions,
    /// If the run is to be told.
    pub(crate) recording: Option<Recording>,
    /// How many of the last steps had no alternative.
    pub(crate) forced_steps: usize,
    is_circling: bool,
}

impl<'p> Walker<'p> {
    pub(crate) fn new(program: &'p Program, budget: &'p Budget) -> Result<Self, SimulationError> {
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
            labels: Vec::new(),
            had_rivals: false,
            budget,
            decisions: Decisions::default(),
            recording: None,
            forced_steps: 0,
            is_circling: false,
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
    ) -> Result<Ending, Interruption> {
        self.random = ChaCha8Rng::seed_from_u64(seed);
        self.state = self.start.clone();
        self.forget_step();
        // Brent's method finds a loop by keeping one state, renewed at doubling distances.
        let mut landmark: Option<Landmark> = None;
        self.forced_steps = 0;
        self.is_circling = false;
        let mut late_minds: Option<Vec<Mind>> = None;
        for index in 0.. {
            if self.arrive(visit)?.is_final() {
                self.forget_step();
                return Ok(Ending::Final);
            } else if index == cycles {
                break;
            }
            let (before, is_forced) = self.step()?;
            self.forced_steps = if is_forced { self.forced_steps + 1 } else { 0 };
            let minds = self.state.agents.iter().map(|agent| &agent.mind);
            if let Some(earlier) = &late_minds {
                self.is_circling = self.is_circling || minds.eq(earlier);
            } else if cycles - index <= LAST_CYCLES.min(cycles / 2) && !self.program.is_lockstep() {
                late_minds = Some(minds.cloned().collect());
            }
            if !is_forced {
                landmark = None;
            } else if self.forced_steps.is_power_of_two() {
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

    /// After a walk that was cut off: its last state, if hiccups may have hidden that it is stuck.
    pub(crate) fn suspect(&self) -> Option<&State> {
        self.is_circling.then_some(&self.state)
    }

    /// After a walk that was not cut off, tells `visit` the states that come next, again and again.
    pub(crate) fn lap(&mut self, visit: Visit<'_, 'p>) -> Result<(), Interruption> {
        let first = self.state.clone();
        loop {
            self.arrive(visit)?;
            self.step()?;
            if self.state == first {
                return Ok(());
            }
        }
    }

    fn forget_step(&mut self) {
        self.earned.fill(0.0);
        self.labels.clear();
        self.had_rivals = false;
    }

    fn arrive(&mut self, visit: Visit<'_, 'p>) -> Result<Status, LimitError> {
        let status = self.runner.status(&self.state)?;
        let Self { runner, state, earned, labels, .. } = self;
        visit(runner, Arrival { state, status, earned, labels, had_rivals: self.had_rivals })?;
        Ok(status)
    }

    /// Gives the state that is left, and whether nothing else could have followed it.
    fn step(&mut self) -> Result<(State, bool), Interruption> {
        self.budget.check().map_err(Interruption::Exhausted)?;
        let Decisions { choice, hiccups, moves: picks, .. } = &mut self.decisions;
        let hiccups = hiccups.get_or_insert_default();
        if self.program.has_free_choices() {
            choice.clear();
            choice.extend(self.state.agents.iter().map(|_| self.random.random::<u32>() as usize));
            self.runner.choose(choice);
        }
        hiccups.clear();
        let step = self.runner.step_with(&self.state, &mut |chance| {
            let strikes = self.random.random::<f64>() < chance.probability;
            hiccups.push(strikes);
            strikes
        })?;
        let mut is_forced = hiccups.is_empty();
        picks.clear();
        picks.resize(self.state.agents.len(), 0);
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
            self.earned.iter_mut().zip(&rounded.rewards).for_each(|(sum, reward)| *sum += reward);
            if forks {
                *pick = rounded.pick(self.random.random());
            }
        }
        self.labels.clear();
        self.had_rivals = false;
        if self.program.step_labels().next().is_some() {
            for (position, &pick) in picks.iter().enumerate() {
                let Some(turn) = step.first_turn(position, pick) else { break };
                self.had_rivals |= step.turns(position).nth(1).is_some();
                self.labels.extend(self.program.labels_of_turn(position, &turn));
            }
        }
        let next = step.successor(picks);
        if let Some(recording) = &mut self.recording {
            recording.push(&self.decisions, &next);
        }
        Ok((std::mem::replace(&mut self.state, next), is_forced))
    }
}

impl Rounded {
    fn of(odds: &Odds, program: &Program) -> Self {
        let reward = |index| {
            odds.reward(program, index, 0).and_then(|reward| reward.to_f64()).unwrap_or(f64::NAN)
        };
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

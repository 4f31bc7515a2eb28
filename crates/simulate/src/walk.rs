//! One random run.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::labelling::{Labelling, Lit};
use vgoal_semantics::step::Alternatives;
use vgoal_semantics::trace::{Decisions, Recording, TraceError};
use vgoal_semantics::{Atom, LimitError, Program, State, Status};

use crate::memo::{Local, Memo};
use crate::successor::{Numbers, Successor};
use crate::turns::TurnTrees;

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
/// A walker forgets all that it has worked out when that takes more than this.
const MOST_BYTES: usize = 64 << 20;

/// A state that a run may come back to.
struct Landmark {
    index: usize,
    state: Vec<Local>,
    /// For each agent, the goals that it has had ever since.
    lasting_goals: Vec<Vec<Atom>>,
}

impl Landmark {
    fn new(index: usize, state: &[Local], memo: &Memo<'_>) -> Self {
        let lasting_goals = state.iter().map(|local| memo.mind(local.mind).goals.clone()).collect();
        Self { index, state: state.to_vec(), lasting_goals }
    }

    /// How the run ends, if its next state closes a loop.
    fn meet(&mut self, next: &[Local], memo: &Memo<'_>) -> Option<Ending> {
        for (goals, local) in self.lasting_goals.iter_mut().zip(next) {
            goals.retain(|goal| memo.mind(local.mind).goals.contains(goal));
        }
        let is_benign = memo.program.is_endless() && self.lasting_goals.iter().all(Vec::is_empty);
        let ending = if is_benign { Ending::Repeats } else { Ending::Stuck };
        (self.state == next).then(|| ending(self.index))
    }
}

/// A state of a run.
pub(crate) struct Arrival<'a, 'p> {
    memo: &'a mut Memo<'p>,
    locals: &'a [Local],
    pub(crate) status: Status,
    /// What the step to it was expected to earn of each reward.
    pub(crate) earned: &'a [f64],
    /// The indices of the labels of that step.
    pub(crate) labels: &'a [usize],
    /// Whether some agent had several turns to take in it.
    pub(crate) had_rivals: bool,
}

impl Arrival<'_, '_> {
    pub(crate) fn state(&self) -> State {
        self.memo.unpack(self.locals)
    }

    pub(crate) fn values(
        &mut self,
        labelling: &Labelling,
        lits: &[Lit],
    ) -> Result<Vec<bool>, LimitError> {
        self.memo.values(labelling, lits, self.locals, self.status)
    }
}

type Visit<'v, 'p> = &'v mut dyn FnMut(&mut Arrival<'_, 'p>) -> Result<(), LimitError>;

pub(crate) struct Walker<'p> {
    program: &'p Program,
    memo: Memo<'p>,
    trees: TurnTrees,
    most_bytes: usize,
    start: State,
    state: Vec<Local>,
    status: Status,
    /// The state before, and earlier ones that later states are compared with.
    before: Vec<Local>,
    landmark: Option<Landmark>,
    marked: Vec<Local>,
    random: ChaCha8Rng,
    /// Of the last step.
    drawn: Vec<usize>,
    earned: Vec<f64>,
    labels: Vec<usize>,
    had_rivals: bool,
    decisions: Decisions,
    alternatives: Alternatives<Numbers>,
    budget: &'p Budget,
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
        let share = budget.max_bytes().map(|all| all / 16 / rayon::current_num_threads());
        Ok(Self {
            program,
            memo: Memo::new(program),
            trees: TurnTrees::default(),
            most_bytes: share.unwrap_or(MOST_BYTES).min(MOST_BYTES),
            start: program.initial_state(),
            state: Vec::new(),
            status: Status::default(),
            before: Vec::new(),
            landmark: None,
            marked: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(0),
            drawn: Vec::new(),
            earned: vec![0.0; program.rewards().count()],
            labels: Vec::new(),
            had_rivals: false,
            decisions: Decisions::default(),
            alternatives: Alternatives::default(),
            budget,
            recording: None,
            forced_steps: 0,
            is_circling: false,
        })
    }

    /// Tells `visit` each state of the run.
    pub(crate) fn walk(
        &mut self,
        seed: u64,
        cycles: usize,
        visit: Visit<'_, 'p>,
    ) -> Result<Ending, Interruption> {
        self.random = ChaCha8Rng::seed_from_u64(seed);
        self.state = self.memo.pack(self.start.clone());
        self.forget_step();
        self.landmark = None;
        self.marked.clear();
        self.forced_steps = 0;
        self.is_circling = false;
        for index in 0.. {
            if self.arrive(visit)?.is_final() {
                self.forget_step();
                return Ok(Ending::Final);
            } else if index == cycles {
                break;
            }
            let is_forced = self.step()?;
            self.forced_steps = if is_forced { self.forced_steps + 1 } else { 0 };
            if !self.marked.is_empty() {
                self.is_circling |=
                    self.state.iter().zip(&self.marked).all(|(a, b)| a.mind == b.mind);
            } else if cycles - index <= LAST_CYCLES.min(cycles / 2) && !self.program.is_lockstep() {
                self.marked.clone_from(&self.state);
            }
            // Brent's method finds a loop by keeping one state, renewed at doubling distances.
            if !is_forced {
                self.landmark = None;
            } else if self.forced_steps.is_power_of_two() {
                self.landmark = Some(Landmark::new(index, &self.before, &self.memo));
            }
            if let Some(ending) =
                self.landmark.as_mut().and_then(|earlier| earlier.meet(&self.state, &self.memo))
            {
                return Ok(ending);
            }
        }
        Ok(Ending::CutOff)
    }

    /// After a walk that was cut off: its last state, if hiccups may have hidden that it is stuck.
    pub(crate) fn suspect(&self) -> Option<State> {
        self.is_circling.then(|| self.memo.unpack(&self.state))
    }

    /// After a walk that was not cut off, tells `visit` the states that come next, again and again.
    pub(crate) fn lap(&mut self, visit: Visit<'_, 'p>) -> Result<(), Interruption> {
        self.marked.clone_from(&self.state);
        loop {
            self.arrive(visit)?;
            self.step()?;
            if self.state == self.marked {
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
        let Self { memo, state, earned, labels, had_rivals, .. } = self;
        let mut status = Status::default();
        for local in &*state {
            status = status | memo.status(local.mind)?;
        }
        visit(&mut Arrival {
            memo,
            locals: state,
            status,
            earned,
            labels,
            had_rivals: *had_rivals,
        })?;
        self.status = status;
        Ok(status)
    }

    /// Starts a new memo, with just the states that are held.
    fn forget_memo(&mut self) {
        let old = std::mem::replace(&mut self.memo, Memo::new(self.program));
        self.trees = TurnTrees::default();
        let landmark = self.landmark.as_mut().map(|landmark| &mut landmark.state);
        for state in [&mut self.state, &mut self.marked].into_iter().chain(landmark) {
            *state = self.memo.pack(old.unpack(state));
        }
    }

    /// Leaves the state that it has arrived at, and tells whether nothing else could have followed.
    fn step(&mut self) -> Result<bool, Interruption> {
        self.budget.check().map_err(Interruption::Exhausted)?;
        if self.memo.bytes > self.most_bytes {
            self.forget_memo();
        }
        let has_hiccups = self.draw_timing()?;
        let has_alternatives = self.draw_outcomes();
        std::mem::swap(&mut self.before, &mut self.state);
        let successor = Successor {
            memo: &mut self.memo,
            leaves: &self.trees.leaves,
            drawn: &self.drawn,
            picks: &self.decisions.moves,
            before: &self.before,
            after: &mut self.state,
        };
        successor.make(self.status, &mut self.alternatives)?;
        if let Some(recording) = &mut self.recording {
            recording.push(&self.decisions, &self.memo.unpack(&self.state));
        }
        Ok(!has_hiccups && !has_alternatives)
    }

    /// The order of all draws is fixed, since a seed must always give the same run: the free
    /// choices, the hiccups of each agent, and then the outcomes. Tells whether a hiccup could strike.
    fn draw_timing(&mut self) -> Result<bool, LimitError> {
        let Decisions { choice, hiccups, .. } = &mut self.decisions;
        let hiccups = hiccups.get_or_insert_default();
        if self.program.has_free_choices() {
            choice.clear();
            choice.extend(self.state.iter().map(|_| self.random.random::<u32>() as usize));
            self.memo.runner.choose(choice);
        }
        hiccups.clear();
        self.drawn.clear();
        let mut draw = |probability| {
            let strikes = self.random.random::<f64>() < probability;
            hiccups.push(strikes);
            strikes
        };
        if !self.status.is_final() && !self.status.is_crashing() {
            for (position, &local) in self.state.iter().enumerate() {
                self.drawn.push(self.trees.draw(&mut self.memo, position, local, &mut draw)?);
            }
        }
        Ok(!hiccups.is_empty())
    }

    /// Tells whether some agent had several.
    fn draw_outcomes(&mut self) -> bool {
        self.forget_step();
        let picks = &mut self.decisions.moves;
        picks.clear();
        picks.resize(self.state.len(), 0);
        let mut has_alternatives = false;
        for (pick, &leaf) in picks.iter_mut().zip(&self.drawn) {
            let turns = &self.trees.leaves[leaf];
            let forks = turns.outcomes.len() > 1;
            has_alternatives |= forks || turns.has_chosen;
            if let Some(odds) = &turns.odds {
                self.earned.iter_mut().zip(&odds.rewards).for_each(|(sum, reward)| *sum += reward);
                *pick = if forks { odds.pick(self.random.random()) } else { 0 };
            }
            self.had_rivals |= turns.has_rivals;
            self.labels.extend(&turns.outcomes[*pick].1);
        }
        has_alternatives
    }
}

#[cfg(test)]
mod tests {
    use vgoal_semantics::Runner;

    use super::*;

    /// The run of a seed by the plain step, with the draws in the order that releases have had.
    fn plain_run(program: &Program, seed: u64, cycles: usize) -> Vec<State> {
        let (mut runner, mut random) = (Runner::new(program), ChaCha8Rng::seed_from_u64(seed));
        let mut states = vec![program.initial_state()];
        for index in 0..cycles {
            if program.has_free_choices() {
                runner.choose(&Vec::from_iter(
                    program.agents().iter().map(|_| random.random::<u32>() as usize),
                ));
            }
            let step = runner.step_with(&states[index], &mut |chance| {
                random.random::<f64>() < chance.probability
            });
            let (step, mut picks) = (step.unwrap(), vec![0; program.agents().len()]);
            for (pick, cycle) in
                picks.iter_mut().zip(step.cycles()).filter(|(_, own)| own.outcomes.len() > 1)
            {
                *pick = crate::turns::Rounded::of(&cycle.odds, program).pick(random.random());
            }
            states.push(step.successor(&picks));
        }
        states
    }

    #[test]
    fn a_seed_gives_the_run_of_the_plain_step_whatever_is_remembered() {
        let (budget, mut steps) = (Budget::default(), 0);
        for seed in 0..600 {
            let text = vgoal_testkit::random_mixed_spec(seed);
            let Some(program) = Program::from_text(&text).ok().filter(Program::has_numbers) else {
                continue;
            };
            let mut walker = Walker::new(&program, &budget).unwrap();
            walker.most_bytes = [0, 2_000, MOST_BYTES][seed as usize % 3];
            for run in 0..4 {
                let mut states = Vec::new();
                let walked = walker.walk(run, 25, &mut |arrival| {
                    states.push(arrival.state());
                    Ok(())
                });
                if walked.is_ok() {
                    assert!(
                        states == plain_run(&program, run, states.len() - 1),
                        "run {run} of\n{text}"
                    );
                    steps += states.len();
                }
            }
        }
        assert!(steps > 5_000, "only {steps} steps");
    }
}

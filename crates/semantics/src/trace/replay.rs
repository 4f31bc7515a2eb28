//! Takes a run again with the ordinary step, which confirms it, and then tells it.

use vgoal_budget::{Budget, Exhausted};

use super::{Decisions, Recording, Trace, TraceError};
use crate::running::step::plain::ways::{Pick, strikes};
use crate::{Chance, LimitError, Program, Runner, State, Step, Turn};

/// A shorter run is replayed even after the time is up, so that what was found by then has its story.
const STEPS_BETWEEN_CHECKS: usize = 4_096;

/// A run in the making. Each step is confirmed as it is added.
pub struct Replay<'p> {
    runner: Runner<'p>,
    budget: &'p Budget,
    state: State,
    recording: Recording,
    /// For each agent that chooses its goals, the bases that it has taken up.
    goal_lists: Vec<Vec<String>>,
}

impl<'p> Replay<'p> {
    /// Begins in an initial state.
    pub fn new(program: &'p Program, start: State, budget: &'p Budget) -> Result<Self, TraceError> {
        let step = program.start();
        let picks = first_ways(step.picks_for(&start)?.ok_or(TraceError::NotARun(0))?);
        let mut replay = Self::from_midway(program, start, budget);
        replay.note_bases(&step, &picks);
        Ok(replay)
    }

    /// Begins in a state that the caller has reached by steps of the system.
    #[doc(hidden)]
    pub fn from_midway(program: &'p Program, start: State, budget: &'p Budget) -> Self {
        Self {
            runner: Runner::new(program),
            budget,
            recording: Recording::new(program, start.clone()),
            state: start,
            goal_lists: vec![Vec::new(); program.agents.len()],
        }
    }

    /// The state that the run has come to.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Adds the step in which the agents take these turns, as for [`Step::commit`].
    pub fn take(&mut self, turns: &[Turn]) -> Result<(), TraceError> {
        let program = self.runner.program;
        let mut draw = |chance| strikes(program, turns, chance);
        self.advance(&[], Some(&mut draw), |step| Ok(step.picks_of(turns)))
    }

    /// Adds the step in which the agents at these positions take these turns, and all others wait.
    /// In a run with such steps, an agent that waits is told as slow only if it leaves mail unread.
    pub fn take_some(&mut self, turns: &[(usize, Turn)]) -> Result<(), TraceError> {
        self.recording.is_waiting_usual = true;
        let mut all = vec![Turn { waits: true, ..Turn::default() }; self.state.agents.len()];
        for (position, turn) in turns {
            all[*position] = turn.clone();
        }
        self.take(&all)
    }

    /// Goes through `length` states, of which `state` gives the one with an index, and with
    /// `loop_start` on to that. Of the turns that lead from one to the next it takes those with the
    /// fewest hiccups. `choices` and `draw` may narrow each step, as [`Runner::choose`] and
    /// [`Runner::step_with`] do.
    #[doc(hidden)]
    pub fn through(
        program: &'p Program,
        length: usize,
        state: &dyn Fn(usize) -> State,
        loop_start: Option<usize>,
        choices: &[Vec<usize>],
        mut draw: Option<&mut dyn FnMut(usize, Chance) -> bool>,
        budget: &'p Budget,
    ) -> Result<Self, TraceError> {
        if let Some(index) = loop_start.or(Some(0)).filter(|&index| index >= length) {
            return Err(TraceError::NotARun(index));
        }
        let mut replay = Self::new(program, state(0), budget)?;
        for (index, next) in (1..length).chain(loop_start).map(state).enumerate() {
            let choice = choices.get(index).map_or(&[][..], Vec::as_slice);
            let find = |step: &Step<'_>| Ok(step.picks_for(&next)?.map(first_ways));
            match &mut draw {
                Some(draw) => {
                    replay.advance(choice, Some(&mut |chance| draw(index, chance)), find)?
                }
                None => replay.advance(choice, None, find)?,
            }
        }
        Ok(replay)
    }

    fn advance(
        &mut self,
        choice: &[usize],
        draw: Option<&mut dyn FnMut(Chance) -> bool>,
        find: impl FnOnce(&Step<'_>) -> Result<Option<Vec<Pick>>, LimitError>,
    ) -> Result<(), TraceError> {
        let index = self.recording.state_count();
        if index.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            match self.budget.check() {
                // An exploration may have filled the memory, and a recording takes very little.
                Ok(()) | Err(Exhausted::Memory(_)) => {}
                Err(exhausted) => return Err(TraceError::Exhausted(exhausted)),
            }
        }
        let mut decisions = Decisions { choice: choice.to_vec(), ..Decisions::default() };
        self.runner.choose(choice);
        let step = match draw {
            None => self.runner.step(&self.state)?,
            Some(draw) => {
                let hiccups = decisions.hiccups.insert(Vec::new());
                self.runner.step_with(&self.state, &mut |chance| {
                    let strikes = draw(chance);
                    hiccups.push(strikes);
                    strikes
                })?
            }
        };
        let picks = find(&step)?.ok_or(TraceError::NotARun(index))?;
        self.note_bases(&step, &picks);
        (decisions.moves, decisions.ways) = picks.into_iter().unzip();
        self.state = step.successor(&decisions.moves);
        self.recording.push(&decisions, &self.state);
        Ok(())
    }

    fn note_bases(&mut self, step: &Step<'_>, picks: &[Pick]) {
        let agents = self.runner.program.agents.iter().enumerate();
        for (position, agent) in agents.filter(|(_, agent)| agent.chooses) {
            let base = step.moves(position).get(picks[position].0).and_then(|made| made.base);
            self.goal_lists[position].extend(base.map(|base| agent.goals[base].text().to_owned()));
        }
    }

    /// Tells the run. With `loop_start`, its last step must have led back to the state with that
    /// index. A short trace holds only its first and last frame, and works out the others on demand.
    pub fn finish(
        mut self,
        loop_start: Option<usize>,
        is_short: bool,
    ) -> Result<Trace, TraceError> {
        let length = self.recording.state_count() - usize::from(loop_start.is_some());
        if loop_start
            .is_some_and(|index| index >= length || self.recording.state(index) != self.state)
        {
            return Err(TraceError::NotARun(length));
        }
        // Each earlier state's status was needed for its step.
        self.runner.status(&self.state)?;
        let lists = self.runner.program.agents.iter().zip(self.goal_lists);
        let chosen = lists.filter(|(agent, _)| agent.chooses && agent.can_have_goals());
        let goal_lists = chosen.map(|(agent, list)| (agent.name.clone(), list)).collect();
        Ok(Trace { goal_lists, ..self.recording.into_trace(length, loop_start, is_short)? })
    }
}

fn first_ways(moves: Vec<usize>) -> Vec<Pick> {
    moves.into_iter().map(|index| (index, 0)).collect()
}

impl Trace {
    /// Tells the run through `states`, which begin with an initial state. With `loop_start`, the
    /// last state leads back to the one with that index.
    pub fn replay(
        program: &Program,
        states: &[State],
        loop_start: Option<usize>,
    ) -> Result<Trace, TraceError> {
        let state = |index: usize| states[index].clone();
        Replay::through(program, states.len(), &state, loop_start, &[], None, Default::default())?
            .finish(loop_start, false)
    }
}

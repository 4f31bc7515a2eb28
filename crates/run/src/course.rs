//! The steps that have been committed: the state that they have led to, and the last few of them.

use std::collections::HashMap;

use vgoal_semantics::trace::{Replay, Trace};
use vgoal_semantics::{LimitError, Program, Runner, State, Status, Turn};

use crate::log::LoggedTurn;
use crate::protocol;

/// A story tells at least so many steps, and at most twice as many.
const STEPS_PER_STRETCH: usize = 10;

/// The turns of those who do not wait, each after its agent's position. The positions ascend.
pub(crate) type Turns = Vec<(usize, Turn)>;

struct Stretch {
    start: State,
    steps: Vec<Turns>,
}

/// A run of any length, in a fixed amount of memory.
pub struct Course<'p> {
    program: &'p Program,
    pub(crate) runner: Runner<'p>,
    positions: HashMap<&'p str, usize>,
    state: State,
    statuses: Vec<Status>,
    pub(crate) steps: usize,
    pub(crate) actions: usize,
    older: Option<Stretch>,
    newer: Stretch,
}

impl<'p> Course<'p> {
    /// Begins in the initial state.
    pub fn new(program: &'p Program) -> Result<Self, LimitError> {
        let (mut runner, state) = (Runner::new(program), program.initial_state());
        let agents = program.agents().iter().zip(&state.agents);
        let statuses = agents.map(|(agent, local)| runner.agent_status(agent, &local.mind));
        Ok(Self {
            program,
            statuses: statuses.collect::<Result<_, _>>()?,
            runner,
            positions: program.agents().iter().map(|agent| agent.name()).zip(0..).collect(),
            steps: 0,
            actions: 0,
            older: None,
            newer: Stretch { start: state.clone(), steps: Vec::new() },
            state,
        })
    }

    /// The state that the run has come to.
    pub fn state(&self) -> &State {
        &self.state
    }

    pub(crate) fn parts(&mut self) -> (&mut Runner<'p>, &State) {
        (&mut self.runner, &self.state)
    }

    /// The labels of that state.
    pub fn status(&self) -> Status {
        self.statuses.iter().fold(Status::default(), |all, &status| all | status)
    }

    pub(crate) fn position_of(&self, agent: &str) -> Option<usize> {
        self.positions.get(agent).copied()
    }

    /// Takes a step, and gives the positions of those whose part of the state may have changed.
    /// If the turns make no step of the system, it gives `None` and changes nothing.
    pub fn commit(&mut self, turns: Turns) -> Result<Option<Vec<usize>>, LimitError> {
        let status = self.status();
        if status.is_final() || status.is_crashing() {
            return Ok(None);
        }
        let Some(touched) = self.runner.commit(&mut self.state, &turns)? else { return Ok(None) };
        self.steps += 1;
        self.actions += turns.iter().filter(|(_, turn)| turn.deed.is_some()).count();
        self.newer.steps.push(turns);
        if self.newer.steps.len() == STEPS_PER_STRETCH {
            let next = Stretch { start: self.state.clone(), steps: Vec::new() };
            self.older = Some(std::mem::replace(&mut self.newer, next));
        }
        for &position in &touched {
            let (agent, local) = (&self.program.agents()[position], &self.state.agents[position]);
            self.statuses[position] = self.runner.agent_status(agent, &local.mind)?;
        }
        Ok(Some(touched))
    }

    /// The turn that a log describes, with its agent's position, if that is on offer now.
    pub fn turn_of(&mut self, logged: &LoggedTurn) -> Result<Option<(usize, Turn)>, LimitError> {
        let Some(position) = self.position_of(&logged.agent) else { return Ok(None) };
        let mut local = self.state.agents[position].clone();
        let late = logged.late.iter().map(|&index| local.inbox.get(index).copied());
        let Some(late) = late.collect::<Option<Vec<_>>>() else { return Ok(None) };
        local.inbox.retain(|message| !late.contains(message));
        let offer = self.runner.offer(position, &local)?;
        let index = match &logged.action {
            None => offer.turns().iter().position(|turn| turn.deed.is_none()),
            Some(action) => {
                let outcomes = protocol::turns_with(self.program, &offer, action);
                outcomes.get(logged.outcome.unwrap_or(0)).copied()
            }
        };
        Ok(index.map(|index| {
            let mut turn = offer.turns()[index].clone();
            turn.late = late;
            (position, turn)
        }))
    }

    /// The last steps, and the step into the crash if that comes next.
    pub fn story(&self) -> Option<Trace> {
        let stretches = || self.older.iter().chain([&self.newer]);
        let start = stretches().next()?.start.clone();
        let mut replay = Replay::from_midway(self.program, start, Default::default());
        let mut told = 0;
        for turns in stretches().flat_map(|stretch| &stretch.steps) {
            replay.take_some(turns).ok()?;
            told += 1;
        }
        if self.status().is_crashing() {
            replay.take(&[]).ok()?;
        }
        let mut trace = replay.finish(None, false).ok()?;
        trace.earlier_steps = self.steps - told;
        Some(trace)
    }
}

//! Builds a trace by running the rules again along a sequence of states.

use vgoal_budget::{Budget, Exhausted};

use super::narrator::{Narrator, mail};
use super::recording::FEW_STATES;
use super::{AgentFrame, Decisions, Excerpt, Frame, Recording, Trace, TraceError};
use crate::{Chance, LimitError, Program, Runner, State, Step};

/// A shorter run is replayed even after the time is up, so that what was found by then has its story.
const STEPS_BETWEEN_CHECKS: usize = 4_096;

/// For each agent, the goal bases that it has taken up.
struct GoalLists(Vec<Vec<String>>);

impl GoalLists {
    fn new(program: &Program) -> Self {
        Self(vec![Vec::new(); program.agents.len()])
    }

    fn add(&mut self, program: &Program, step: &Step<'_>, picks: &[usize]) {
        for (position, agent) in program.agents.iter().enumerate().filter(|(_, own)| own.chooses) {
            let taken = step.moves(position).get(picks[position]).and_then(|made| made.base);
            self.0[position].extend(taken.map(|base| agent.goals[base].text().to_owned()));
        }
    }

    fn by_name(self, program: &Program) -> Vec<(String, Vec<String>)> {
        let lists = program.agents.iter().zip(self.0);
        let chosen = lists.filter(|(agent, _)| agent.chooses && agent.can_have_goals());
        chosen.map(|(agent, list)| (agent.name.clone(), list)).collect()
    }
}

impl Trace {
    /// Tells the run through `states`, which begin with an initial state. With `loop_start`, the
    /// last state leads back to the one with that index.
    pub fn replay(
        program: &Program,
        states: &[State],
        loop_start: Option<usize>,
    ) -> Result<Trace, TraceError> {
        Self::of_steps(program, states, loop_start, |runner, index| runner.step(&states[index]))
    }

    /// The same where more is known. `choices` has that of each step, as for [`Runner::choose`], or
    /// is empty. `draw` is told the index of the state that a step leaves, and must answer as for
    /// [`Runner::step_with`].
    pub fn replay_with(
        program: &Program,
        states: &[State],
        loop_start: Option<usize>,
        choices: &[Vec<usize>],
        mut draw: Option<&mut dyn FnMut(usize, Chance) -> bool>,
    ) -> Result<Trace, TraceError> {
        Self::of_steps(program, states, loop_start, |runner, index| {
            runner.choose(choices.get(index).map_or(&[], Vec::as_slice));
            match &mut draw {
                Some(draw) => runner.step_with(&states[index], &mut |chance| draw(index, chance)),
                None => runner.step(&states[index]),
            }
        })
    }

    /// Like [`Self::replay_with`], for a short trace. It confirms every step, but holds neither all
    /// states nor all frames. `state` gives the one with an index below `length`.
    #[doc(hidden)]
    pub fn replay_short(
        program: &Program,
        length: usize,
        state: &dyn Fn(usize) -> State,
        loop_start: Option<usize>,
        choices: &[Vec<usize>],
        budget: &Budget,
    ) -> Result<Trace, TraceError> {
        if length <= FEW_STATES {
            let states = Vec::from_iter((0..length).map(state));
            return Self::replay_with(program, &states, loop_start, choices, None);
        }
        if let Some(index) = loop_start.filter(|&index| index >= length) {
            return Err(TraceError::NotARun(index));
        }
        let (mut runner, mut lists) = (Runner::new(program), GoalLists::new(program));
        let mut picks_for = |step: &Step<'_>, after: &State, index| {
            let picks = step.picks_for(after)?.ok_or(TraceError::NotARun(index))?;
            lists.add(program, step, &picks);
            Ok::<_, TraceError>(picks)
        };
        let mut before = state(0);
        picks_for(&program.start(), &before, 0)?;
        let mut recording = Recording::new(program, before.clone(), false);
        for (index, after) in (1..).zip((1..length).chain(loop_start).map(state)) {
            if index % STEPS_BETWEEN_CHECKS == 0 {
                match budget.check() {
                    // An exploration may have filled the memory, and a recording takes very little.
                    Ok(()) | Err(Exhausted::Memory(_)) => {}
                    Err(exhausted) => return Err(TraceError::Exhausted(exhausted)),
                }
            }
            let choice = choices.get(index - 1).cloned().unwrap_or_default();
            runner.choose(&choice);
            let picks = picks_for(&runner.step(&before)?, &after, index)?;
            recording.push(&Decisions { choice, hiccups: Vec::new(), picks }, &after);
            before = after;
        }
        // Each earlier state's status was needed for its step.
        runner.status(&before)?;
        let trace = recording.into_trace(length, loop_start, true)?;
        Ok(Trace { goal_lists: lists.by_name(program), ..trace })
    }

    fn of_steps<'p>(
        program: &'p Program,
        states: &[State],
        loop_start: Option<usize>,
        mut step_from: impl FnMut(&mut Runner<'p>, usize) -> Result<Step<'p>, LimitError>,
    ) -> Result<Trace, TraceError> {
        let mut runner = telling_runner(program);
        let mut frames = Vec::new();
        let mut lists = GoalLists::new(program);
        let again = loop_start
            .map(|index| states.get(index).ok_or(TraceError::NotARun(index)))
            .transpose()?;
        for (index, state) in states.iter().chain(again).enumerate() {
            let before = index.checked_sub(1).map(|index| &states[index]);
            let step = match before {
                Some(_) => step_from(&mut runner, index - 1)?,
                None => program.start(),
            };
            let picks = step.picks_for(state)?.ok_or(TraceError::NotARun(index))?;
            lists.add(program, &step, &picks);
            frames.push(tell_step(&mut runner, &step, &picks, before, state)?);
        }
        let loop_back = loop_start.and_then(|index| Some((index, frames.pop()?)));
        Ok(Trace { frames, loop_back, goal_lists: lists.by_name(program), recording: None })
    }
}

impl Excerpt {
    /// How many states it needs from each end of a run.
    pub const ENDS: usize = 5;

    /// Tells a run of `length` states, at least one. `state` gives the one with an index.
    pub fn of_run(
        program: &Program,
        length: usize,
        state: impl Fn(usize) -> State,
    ) -> Result<Self, TraceError> {
        let mut frames = vec![(0, describe(&mut Runner::new(program), &state(0))?)];
        let tail = (length + 1).saturating_sub(Self::ENDS).max(Self::ENDS);
        for index in (1..length.min(Self::ENDS)).chain(tail..length) {
            match Frame::of_step(program, &state(index - 1), &state(index)) {
                Err(TraceError::NotARun(_)) => return Err(TraceError::NotARun(index)),
                frame => frames.push((index, frame?)),
            }
        }
        Ok(Self { frames })
    }
}

impl Frame {
    /// Tells one step, from `before` to its successor `after`.
    pub fn of_step(program: &Program, before: &State, after: &State) -> Result<Frame, TraceError> {
        let mut runner = telling_runner(program);
        let step = runner.step(before)?;
        let picks = step.picks_for(after)?.ok_or(TraceError::NotARun(1))?;
        Ok(tell_step(&mut runner, &step, &picks, Some(before), after)?)
    }
}

fn telling_runner(program: &Program) -> Runner<'_> {
    let mut runner = Runner::new(program);
    runner.journal.is_kept = true;
    runner
}

pub(super) fn tell_step(
    runner: &mut Runner<'_>,
    step: &Step<'_>,
    picks: &[usize],
    before: Option<&State>,
    after: &State,
) -> Result<Frame, LimitError> {
    let mut frame = describe(runner, after)?;
    for (position, old) in before.iter().flat_map(|state| state.agents.iter().enumerate()) {
        // In a final state nobody makes a move.
        if !step.moves(position).is_empty() {
            let narrator = Narrator { program: runner.program, step, picks, position };
            narrator.tell(&old.mind, &after.agents[position].mind, &mut frame.agents[position]);
            let told = &mut frame.agents[position];
            if told.is_slow && old.inbox.is_empty() {
                // The run does not need this cycle, so it may be one that cannot be computed.
                let cycle = runner.cycle(&runner.program.agents[position], &old.mind, &[]);
                let is_idle = cycle.is_ok_and(|cycle| {
                    cycle.sent.is_empty() && cycle.outcomes.iter().all(|own| own.mind == old.mind)
                });
                runner.journal.take();
                told.is_slow = !is_idle;
            }
        }
    }
    Ok(frame)
}

pub(super) fn describe(runner: &mut Runner<'_>, state: &State) -> Result<Frame, LimitError> {
    let program = runner.program;
    let status = runner.status(state)?;
    let mut agents = Vec::new();
    for (agent, own) in program.agents.iter().zip(&state.agents) {
        let is_unsafe = !runner.agent_status(agent, &own.mind)?.is_safe() && !status.is_safe();
        let lacks: Vec<_> = runner.lacking(agent).filter(|_| is_unsafe).collect();
        let faults = runner.believed_faults().filter(|_| !status.is_crash());
        agents.push(AgentFrame {
            name: agent.name.clone(),
            beliefs: program.texts(&own.mind.beliefs),
            goals: program.texts(&own.mind.goals),
            queued: (!agent.chooses).then_some(own.queued),
            inbox: own.inbox.iter().map(|message| mail(program, agent.id, message, None)).collect(),
            lacks: program.texts(&lacks),
            faults: faults.map(|(severity, atom)| (severity.into(), program.text(atom))).collect(),
            ..AgentFrame::default()
        });
    }
    Ok(Frame { status, agents })
}

//! Tells single states and steps.

use super::narrator::{Narrator, mail};
use super::{AgentFrame, Excerpt, Frame, TraceError};
use crate::running::step::plain::ways::Pick;
use crate::{LimitError, Program, Runner, State, Step};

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
        let mut runner = Runner::new(program);
        runner.journal.is_kept = true;
        let step = runner.step(before)?;
        let moves = step.picks_for(after)?.ok_or(TraceError::NotARun(1))?;
        let picks: Vec<Pick> = moves.into_iter().map(|index| (index, 0)).collect();
        Ok(tell_step(&mut runner, &step, &picks, before, after)?)
    }
}

pub(super) fn tell_step(
    runner: &mut Runner<'_>,
    step: &Step<'_>,
    picks: &[Pick],
    before: &State,
    after: &State,
) -> Result<Frame, LimitError> {
    let mut frame = describe(runner, after)?;
    // In a final state nobody makes a move.
    if step.moves(0).is_empty() {
        return Ok(frame);
    }
    let way = |(position, &(index, nth)): (usize, &Pick)| step.ways(position, index)[nth];
    let ways: Vec<_> = picks.iter().enumerate().map(way).collect();
    let program = runner.program;
    for (position, (old, told)) in before.agents.iter().zip(&mut frame.agents).enumerate() {
        let narrator = Narrator { program, ways: &ways, has_turns: step.has_turns(), position };
        narrator.tell(&old.mind, &after.agents[position].mind, told);
        if told.is_slow && old.inbox.is_empty() {
            // The run does not need this cycle, so it may be one that cannot be computed.
            let cycle = runner.cycle(&program.agents[position], &old.mind, &[]);
            told.is_slow = !cycle.is_ok_and(|cycle| {
                cycle.sent.is_empty()
                    && cycle.outcomes.iter().all(|outcome| outcome.mind == old.mind)
            });
            runner.journal.take();
        }
    }
    Ok(frame)
}

pub(super) fn describe(runner: &mut Runner<'_>, state: &State) -> Result<Frame, LimitError> {
    let program = runner.program;
    let status = runner.status(state)?;
    let mut agents = Vec::new();
    for (agent, local) in program.agents.iter().zip(&state.agents) {
        let is_unsafe = !runner.agent_status(agent, &local.mind)?.is_safe() && !status.is_safe();
        let lacks: Vec<_> = runner.lacking(agent).filter(|_| is_unsafe).collect();
        let faults = runner.believed_faults().filter(|_| !status.is_crash());
        agents.push(AgentFrame {
            name: agent.name.clone(),
            beliefs: program.texts(&local.mind.beliefs),
            goals: program.texts(&local.mind.goals),
            queued: (!agent.chooses).then_some(local.queued),
            inbox: local
                .inbox
                .iter()
                .map(|message| mail(program, agent.id, message, None))
                .collect(),
            lacks: program.texts(&lacks),
            faults: faults.map(|(severity, atom)| (severity.into(), program.text(atom))).collect(),
            ..AgentFrame::default()
        });
    }
    Ok(Frame { status, agents })
}

//! The first half of a step: what each agent can do.

use super::{Origin, Parts};
use crate::{LimitError, Program, Status};

/// One thing that an agent can do in a step.
pub struct Move<P: Parts> {
    /// With only the agent's own changes to the shared beliefs.
    pub(crate) mind: P::Mind,
    pub(crate) queued: usize,
    /// The index of its cycle's outcome.
    pub(crate) outcome: usize,
    /// The index of the goal base that it takes up.
    pub(crate) base: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    /// The state is final.
    Rest,
    /// Into an initial state or the crash state, in which nobody runs a cycle.
    Jump,
    Cycles,
}

/// Each agent's moves from one state. It can be filled again and again.
pub struct Alternatives<P: Parts> {
    pub(super) phase: Phase,
    /// Those of all agents, one after another.
    moves: Vec<Move<P>>,
    /// For each agent, where its moves end.
    ends: Vec<usize>,
    /// For each agent, what it sends with any move.
    pub(super) outboxes: Vec<P::Outbox>,
    minds: Vec<P::Mind>,
}

impl<P: Parts> Default for Alternatives<P> {
    fn default() -> Self {
        Self {
            phase: Phase::Rest,
            moves: Vec::new(),
            ends: Vec::new(),
            outboxes: Vec::new(),
            minds: Vec::new(),
        }
    }
}

impl<P: Parts> Alternatives<P> {
    fn reset(&mut self, phase: Phase) {
        self.phase = phase;
        self.moves.clear();
        self.ends.clear();
        self.outboxes.clear();
    }

    /// Lists the moves from a state with this status.
    #[inline]
    pub fn list(
        &mut self,
        program: &Program,
        status: Status,
        origin: &mut impl Origin<P>,
    ) -> Result<(), LimitError> {
        let positions = 0..program.agents.len();
        if status.is_final() {
            self.reset(Phase::Rest);
        } else if status.is_crashing() {
            self.reset(Phase::Jump);
            for position in positions {
                let mind = origin.after_crash(position)?;
                self.moves.push(Move { mind, queued: 0, outcome: 0, base: None });
                self.ends.push(self.moves.len());
            }
        } else {
            self.reset(Phase::Cycles);
            for position in positions {
                self.minds.clear();
                let turn = origin.cycle(position, &mut self.minds)?;
                let queued = if turn.clears_queue { 0 } else { origin.queued(position) };
                self.add_agent(program, queued, origin)?;
                self.outboxes.push(turn.outbox);
            }
        }
        Ok(())
    }

    /// Lists the moves from nowhere into an initial state. Each agent has one of `minds`.
    pub(super) fn list_initial(
        &mut self,
        program: &Program,
        minds: impl Iterator<Item = P::Mind>,
        origin: &mut impl Origin<P>,
    ) -> Result<(), LimitError> {
        self.reset(Phase::Jump);
        for (agent, mind) in program.agents.iter().zip(minds) {
            self.minds = vec![mind];
            self.add_agent(program, agent.goals.len(), origin)?;
        }
        Ok(())
    }

    /// Adds the next agent, which is left with one of `self.minds`. Where that has no goals, it
    /// turns to its queue.
    #[inline]
    fn add_agent(
        &mut self,
        program: &Program,
        queued: usize,
        origin: &mut impl Origin<P>,
    ) -> Result<(), LimitError> {
        let position = self.ends.len();
        for (outcome, mind) in self.minds.drain(..).enumerate() {
            if !P::is_idle(&mind) || queued == 0 {
                self.moves.push(Move { mind, queued, outcome, base: None });
                continue;
            }
            for (base, queued) in program.agents[position].next_goals(queued) {
                let mind = match base {
                    Some(base) => origin.with_goals(position, &mind, base)?,
                    None => mind.clone(),
                };
                self.moves.push(Move { mind, queued, outcome, base });
            }
        }
        self.ends.push(self.moves.len());
        Ok(())
    }

    /// The moves of one agent. In a final state there are none.
    #[inline]
    pub(crate) fn of(&self, position: usize) -> &[Move<P>] {
        let start = position.checked_sub(1).and_then(|before| self.ends.get(before));
        self.ends.get(position).map_or(&[], |&end| &self.moves[start.copied().unwrap_or(0)..end])
    }
}

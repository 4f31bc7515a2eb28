//! The first half of a step: what each agent can do.

use super::{Origin, Parts, TurnResult};
use crate::{Program, Status};

/// One thing that an agent can do in a step.
pub struct Move<P: Parts> {
    /// With only the agent's own changes to the shared beliefs.
    pub(crate) mind: P::Mind,
    pub(crate) queued: usize,
    pub(crate) kept: P::Inbox,
    pub(crate) outbox: P::Outbox,
    /// The index of its turn.
    pub(crate) turn: usize,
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
    /// The moves of all agents, one agent after another.
    moves: Vec<Move<P>>,
    /// For each agent, where its moves end.
    ends: Vec<usize>,
    /// The moves that have yet to turn to the queue.
    pending: Vec<Move<P>>,
}

impl<P: Parts> Default for Alternatives<P> {
    fn default() -> Self {
        Self { phase: Phase::Rest, moves: Vec::new(), ends: Vec::new(), pending: Vec::new() }
    }
}

impl<P: Parts> Move<P> {
    fn jump(mind: P::Mind, queued: usize) -> Self {
        Self {
            mind,
            queued,
            kept: P::Inbox::default(),
            outbox: P::Outbox::default(),
            turn: 0,
            base: None,
        }
    }

    #[inline]
    fn turns_to_queue(&self) -> bool {
        self.queued > 0 && P::is_idle(&self.mind)
    }
}

impl<P: Parts> Alternatives<P> {
    fn reset(&mut self, phase: Phase) {
        self.phase = phase;
        self.moves.clear();
        self.ends.clear();
    }

    /// Lists the moves from a state with this status.
    #[inline]
    pub fn list<O: Origin<P>>(
        &mut self,
        program: &Program,
        status: Status,
        origin: &mut O,
    ) -> Result<(), O::Error> {
        let positions = 0..program.agents.len();
        if status.is_final() {
            self.reset(Phase::Rest);
        } else if status.is_crashing() {
            self.reset(Phase::Jump);
            for position in positions {
                let mind = origin.after_crash(position)?;
                self.moves.push(Move::jump(mind, 0));
                self.ends.push(self.moves.len());
            }
        } else {
            self.reset(Phase::Cycles);
            for position in positions {
                self.list_agent(program, position, origin)?;
            }
        }
        Ok(())
    }

    /// Adds the moves of one agent, in a state in which agents run their cycles. Those between the
    /// last one listed and this get none.
    pub(super) fn list_next<O: Origin<P>>(
        &mut self,
        program: &Program,
        position: usize,
        origin: &mut O,
    ) -> Result<(), O::Error> {
        self.phase = Phase::Cycles;
        self.ends.resize(position, self.moves.len());
        self.list_agent(program, position, origin)
    }

    #[inline]
    fn list_agent<O: Origin<P>>(
        &mut self,
        program: &Program,
        position: usize,
        origin: &mut O,
    ) -> Result<(), O::Error> {
        let first = self.moves.len();
        let before = origin.queued(position);
        origin.turns(position, |TurnResult { mind, kept, outbox, clears_queue }| {
            let queued = if clears_queue { 0 } else { before };
            let turn = self.moves.len() - first;
            self.moves.push(Move { mind, queued, kept, outbox, turn, base: None });
        })?;
        self.end_agent(program, first, origin)
    }

    /// Lists the moves from nowhere into an initial state. Each agent has one of `minds`.
    pub(super) fn list_initial<O: Origin<P>>(
        &mut self,
        program: &Program,
        minds: impl Iterator<Item = P::Mind>,
        origin: &mut O,
    ) -> Result<(), O::Error> {
        self.reset(Phase::Jump);
        for (agent, mind) in program.agents.iter().zip(minds) {
            self.moves.push(Move::jump(mind, agent.goals.len()));
            self.end_agent(program, self.moves.len() - 1, origin)?;
        }
        Ok(())
    }

    /// The moves from `first` on are those of the next agent.
    #[inline]
    fn end_agent<O: Origin<P>>(
        &mut self,
        program: &Program,
        first: usize,
        origin: &mut O,
    ) -> Result<(), O::Error> {
        if self.moves[first..].iter().any(Move::turns_to_queue) {
            self.turn_to_queue(program, first, origin)?;
        }
        self.ends.push(self.moves.len());
        Ok(())
    }

    fn turn_to_queue<O: Origin<P>>(
        &mut self,
        program: &Program,
        first: usize,
        origin: &mut O,
    ) -> Result<(), O::Error> {
        let position = self.ends.len();
        self.pending.extend(self.moves.drain(first..));
        for pending in self.pending.drain(..) {
            if !pending.turns_to_queue() {
                self.moves.push(pending);
                continue;
            }
            for (base, queued) in program.agents[position].next_goals(pending.queued) {
                let mind = match base {
                    Some(base) => origin.with_goals(position, &pending.mind, base)?,
                    None => pending.mind.clone(),
                };
                let (kept, outbox) = (pending.kept.clone(), pending.outbox.clone());
                self.moves.push(Move { mind, queued, kept, outbox, turn: pending.turn, base });
            }
        }
        Ok(())
    }

    /// Keeps the moves that `allows` accepts, by the agent's position and the move's index.
    pub fn retain(&mut self, allows: impl Fn(usize, usize) -> bool) {
        let (mut start, mut kept) = (0, 0);
        for (position, end) in self.ends.iter_mut().enumerate() {
            for index in (start..*end).filter(|index| allows(position, index - start)) {
                self.moves.swap(kept, index);
                kept += 1;
            }
            start = std::mem::replace(end, kept);
        }
        self.moves.truncate(kept);
    }

    /// Whether the moves could combine beyond the limit. Each further move at most doubles them.
    #[inline]
    pub(super) fn may_be_many(&self) -> bool {
        self.moves.len().saturating_sub(self.ends.len()) > crate::MAX_SUCCESSORS.ilog2() as usize
    }

    /// The moves of one agent. In a final state there are none.
    #[inline]
    pub(crate) fn of(&self, position: usize) -> &[Move<P>] {
        let start = position.checked_sub(1).and_then(|before| self.ends.get(before));
        self.ends.get(position).map_or(&[], |&end| &self.moves[start.copied().unwrap_or(0)..end])
    }
}

//! Numbers and expands just those states that a caller asks about, with just some of their moves.

use std::convert::Infallible;
use std::ops::ControlFlow;

use vgoal_graph::StateId;
use vgoal_semantics::{AgentState, Program, Status};

use crate::expand::{Expander, Packed};
use crate::ids::Id;
use crate::layout::{Layout, unpack_agent};
use crate::memo::Memo;
use crate::stop::Obstacle;
use crate::store::{Keys, MAX_KEYS, Store, hashes};
use crate::watch::Watch;
use crate::{Options, StopReason};

/// The step on numbered states, for a search that is guided by something outside the program.
pub struct Stepper<'a> {
    program: &'a Program,
    memo: &'a Memo,
    expander: Expander<'a>,
    layout: Layout,
    store: Store,
    statuses: Vec<Status>,
    max_states: usize,
    scratch: Packed,
}

fn reason(obstacle: Obstacle) -> StopReason {
    match obstacle {
        Obstacle::Overflow => unreachable!("the widest layout holds every number"),
        Obstacle::Stop(reason) => reason,
    }
}

impl<'a> Stepper<'a> {
    pub(crate) fn new(
        program: &'a Program,
        memo: &'a Memo,
        options: &Options<'a>,
    ) -> Result<Self, StopReason> {
        let layout = Layout::widest(program);
        let mut stepper = Self {
            program,
            memo,
            expander: Expander::new(program, memo, None, Watch::new(options)),
            store: Store::of(Keys::new(layout.words)),
            layout,
            statuses: Vec::new(),
            max_states: options.max_states.unwrap_or(MAX_KEYS).min(MAX_KEYS),
            scratch: Packed::default(),
        };
        let Self { expander, layout, scratch, .. } = &mut stepper;
        expander.pack_initial(layout, &program.initial_state(), scratch).map_err(reason)?;
        stepper.number(&mut Vec::new())?;
        Ok(stepper)
    }

    /// The labels of a state. The initial one has the number 0.
    pub fn status(&self, state: StateId) -> Status {
        self.statuses[state as usize]
    }

    /// One agent's part of a state.
    pub fn local(&self, state: StateId, position: usize) -> AgentState {
        let (agent, key) = (&self.program.agents()[position], self.store.keys.get(state as usize));
        unpack_agent(agent, self.memo, &self.layout.agents[position], key)
    }

    /// Numbers that are equal just where that is.
    pub fn local_key(&self, state: StateId, position: usize) -> [u32; 3] {
        let (fields, key) = (&self.layout.agents[position], self.store.keys.get(state as usize));
        [fields.mind(key).number(), fields.inbox(key).number(), fields.queued(key) as u32]
    }

    /// Appends the successors in which each agent makes a move that `allows` accepts, by the agent's
    /// position and the [index](vgoal_semantics::FairTurn::move_index). Each must have such a move.
    pub fn successors(
        &mut self,
        state: StateId,
        allows: impl Fn(usize, usize) -> bool,
        out: &mut Vec<StateId>,
    ) -> Result<(), StopReason> {
        let (key, status) = (self.store.keys.get(state as usize), self.status(state));
        self.scratch.truncate(0, 0);
        self.expander
            .expand_some(&self.layout, key, status, allows, &mut self.scratch)
            .map_err(reason)?;
        self.number(out)
    }

    fn number(&mut self, out: &mut Vec<StateId>) -> Result<(), StopReason> {
        let Packed { keys, statuses } = &self.scratch;
        let mut statuses = statuses.iter();
        _ = self.store.insert_all(keys, &hashes(keys, self.layout.words), |state, is_new| {
            self.statuses.extend(statuses.next().filter(|_| is_new));
            out.push(state);
            ControlFlow::<Infallible>::Continue(())
        });
        match self.store.len() > self.max_states {
            true => Err(StopReason::States(self.max_states)),
            false => Ok(()),
        }
    }
}

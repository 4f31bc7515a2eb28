//! The steps in which one agent reads all its mail and loses nothing, while all others wait.
//!
//! Where every agent may wait, these explain most logs, and there are few of them in a fleet of any
//! size. They are not all steps, so a log that they do not explain may yet be explained.

use std::rc::Rc;

use fasthash::FxHashMap;
use vgoal_explorer::StopReason;
use vgoal_semantics::{AgentState, Runner, State, Status, Turn};

use super::{Next, Promise, StateId, Steps, Turns};
use crate::actions::{ActionId, Actions, Sighting, has_turns};

type LocalId = u32;

/// One agent's part of a state.
struct Local {
    state: Rc<AgentState>,
    status: Status,
    /// It is worked out when it is first needed.
    menu: Option<Rc<Menu>>,
}

struct Menu {
    /// Each with what it shows.
    turns: Vec<(Option<ActionId>, Turn)>,
    shown: Vec<ActionId>,
}

pub(super) struct OneAtATime<'s, 'a> {
    actions: &'s mut Actions<'a>,
    runner: Runner<'a>,
    locals: Vec<Local>,
    local_ids: FxHashMap<(usize, Rc<AgentState>), LocalId>,
    /// Each with whether agents take turns in it.
    states: Vec<(Rc<[LocalId]>, bool)>,
    state_ids: FxHashMap<Rc<[LocalId]>, StateId>,
    /// By a state, the position of the agent, and the index of its turn.
    known: FxHashMap<(StateId, u32, u32), StateId>,
    /// The values behind the numbers in `loaded`. From one step to the next, few of them change.
    scratch: State,
    loaded: Vec<LocalId>,
}

impl<'s, 'a> OneAtATime<'s, 'a> {
    pub(super) fn new(actions: &'s mut Actions<'a>) -> Result<Self, StopReason> {
        let program = actions.program;
        let mut steps = Self {
            actions,
            runner: Runner::new(program),
            locals: Vec::new(),
            local_ids: FxHashMap::default(),
            states: Vec::new(),
            state_ids: FxHashMap::default(),
            known: FxHashMap::default(),
            scratch: program.initial_state(),
            loaded: vec![0; program.agents().len()],
        };
        steps.number(&Vec::from_iter(0..program.agents().len()))?;
        Ok(steps)
    }

    /// Numbers the scratch state, which has changed at these positions.
    fn number(&mut self, touched: &[usize]) -> Result<StateId, StopReason> {
        for &position in touched {
            let state = Rc::new(self.scratch.agents[position].clone());
            let new = self.locals.len() as LocalId;
            self.loaded[position] = *self.local_ids.entry((position, state.clone())).or_insert(new);
            if self.loaded[position] == new {
                let agent = &self.actions.program.agents()[position];
                let status =
                    self.runner.agent_status(agent, &state.mind).map_err(StopReason::Step)?;
                self.locals.push(Local { state, status, menu: None });
            }
        }
        if let Some(&id) = self.state_ids.get(&self.loaded[..]) {
            return Ok(id);
        }
        let most = self.actions.options.max_states.unwrap_or(usize::MAX).min(StateId::MAX as usize);
        if self.states.len() >= most {
            return Err(StopReason::States(most));
        }
        let statuses = self.loaded.iter().map(|&local| self.locals[local as usize].status);
        let status = statuses.fold(Status::default(), |all, status| all | status);
        let (id, key) = (self.states.len() as StateId, Rc::<[LocalId]>::from(&self.loaded[..]));
        self.states.push((key.clone(), has_turns(status)));
        self.state_ids.insert(key, id);
        Ok(id)
    }

    fn local(&self, state: StateId, position: usize) -> usize {
        self.states[state as usize].0[position] as usize
    }

    fn menu(&mut self, state: StateId, position: usize) -> Result<&Rc<Menu>, StopReason> {
        let index = self.local(state, position);
        let local = &mut self.locals[index];
        if local.menu.is_none() {
            let offer = self.runner.offer(position, &local.state).map_err(StopReason::Step)?;
            let turns = offer.turns().iter().filter(|_| !offer.changes_nothing());
            let turns =
                Vec::from_iter(turns.map(|turn| (self.actions.shown_of(turn), turn.clone())));
            let mut shown = Vec::from_iter(turns.iter().filter_map(|(shown, _)| *shown));
            shown.dedup();
            local.menu = Some(Rc::new(Menu { turns, shown }));
        }
        Ok(local.menu.as_ref().expect("it has been worked out"))
    }

    /// Tells `found` where each of the agent's turns that show this leads.
    fn steps_showing(
        &mut self,
        state: StateId,
        (position, action): (usize, Option<ActionId>),
        mut found: impl FnMut(StateId),
    ) -> Result<(), StopReason> {
        let menu = self.menu(state, position)?.clone();
        for (index, (_, turn)) in (0..).zip(&menu.turns).filter(|(_, (shown, _))| *shown == action)
        {
            let key = (state, position as u32, index);
            let target = match self.known.get(&key) {
                Some(&target) => target,
                None => self.take(state, position, turn)?,
            };
            self.known.insert(key, target);
            found(target);
        }
        Ok(())
    }

    fn take(
        &mut self,
        state: StateId,
        position: usize,
        turn: &Turn,
    ) -> Result<StateId, StopReason> {
        for (at, &local) in self.states[state as usize].0.iter().enumerate() {
            if std::mem::replace(&mut self.loaded[at], local) != local {
                self.scratch.agents[at].clone_from(&self.locals[local as usize].state);
            }
        }
        let touched = self.runner.commit(&mut self.scratch, &[(position, turn.clone())]);
        self.number(&touched.map_err(StopReason::Step)?.expect("the turn is on offer"))
    }
}

impl<'a> Steps<'a> for OneAtATime<'_, 'a> {
    fn actions(&self) -> &Actions<'a> {
        self.actions
    }

    fn shown(&mut self, state: StateId, position: usize) -> Result<&[ActionId], StopReason> {
        let has_turns = self.states[state as usize].1;
        if has_turns { Ok(&self.menu(state, position)?.shown) } else { Ok(&[]) }
    }

    /// The likely steps are those of the agent that the next line names, and of those who have mail.
    fn successors(
        &mut self,
        state: StateId,
        next: Next<'_>,
        promise: Promise,
        out: &mut Vec<(StateId, usize)>,
    ) -> Result<(), StopReason> {
        if !self.states[state as usize].1 {
            return Ok(());
        }
        if let (&[(position, action)], Promise::Likely) = (next.lines, promise) {
            return self
                .steps_showing(state, (position, Some(action)), |target| out.push((target, 1)));
        }
        for position in 0..self.loaded.len() {
            let has_mail = !self.locals[self.local(state, position)].state.inbox.is_empty();
            let is_likely = next.lines.is_empty() && (position == next.agent || has_mail);
            if is_likely == (promise == Promise::Likely) {
                self.steps_showing(state, (position, None), |target| out.push((target, 0)))?;
            }
        }
        Ok(())
    }

    fn turns(
        &mut self,
        state: StateId,
        lines: &[Sighting],
        target: Option<StateId>,
    ) -> Result<Turns, StopReason> {
        let candidates = match lines.first() {
            Some(&(position, action)) => vec![(position, Some(action))],
            None => (0..self.loaded.len()).map(|position| (position, None)).collect(),
        };
        for (position, action) in candidates {
            // Only a step that the search has taken can be the one.
            let Some(menu) = &self.locals[self.local(state, position)].menu else { continue };
            let fits = |&(index, (shown, _)): &(u32, &(Option<ActionId>, Turn))| {
                let known = self.known.get(&(state, position as u32, index));
                *shown == action && (target.is_none() || known == target.as_ref())
            };
            if let Some((_, (_, turn))) = (0..).zip(&menu.turns).find(fits) {
                return Ok(vec![(position, turn.clone())]);
            }
        }
        unreachable!("the search has taken such a step")
    }

    fn width(&self) -> usize {
        1
    }
}

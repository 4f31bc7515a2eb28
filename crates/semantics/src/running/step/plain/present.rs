//! The state that a step leaves, as plain values.

use std::sync::Arc;

use super::Values;
use crate::running::step::timing::{self, Before, Course, Luck, Ran};
use crate::running::step::{Origin, TurnResult, mail};
use crate::{Cycle, LimitError, Mind, Outcome, Runner, State};

/// Under timing, what lies behind one agent's turns.
#[derive(Default)]
pub(crate) struct Courses {
    /// A cycle for each part of its mail that it may have taken.
    pub(crate) cycles: Vec<Cycle>,
    pub(crate) by_turn: Vec<Vec<Course>>,
}

pub(super) struct Present<'a, 'p, 'l> {
    runner: &'a mut Runner<'p>,
    state: &'a State,
    luck: Luck<'l>,
    pub(super) cycles: Vec<Cycle>,
    pub(super) courses: Vec<Courses>,
}

impl<'a, 'p, 'l> Present<'a, 'p, 'l> {
    pub(super) fn new(runner: &'a mut Runner<'p>, state: &'a State, luck: Luck<'l>) -> Self {
        Self { runner, state, luck, cycles: Vec::new(), courses: Vec::new() }
    }

    /// Leaves the places of the agents before this position empty, as far as they are not filled.
    pub(super) fn skip_to(&mut self, position: usize) {
        self.cycles.resize_with(position, Cycle::default);
        if !self.runner.program.is_lockstep() {
            self.courses.resize_with(position, Courses::default);
        }
    }

    fn timed_turns(
        &mut self,
        position: usize,
        mut add: impl FnMut(TurnResult<Values>),
    ) -> Result<(), LimitError> {
        let program = self.runner.program;
        let agent = &program.agents[position];
        let local = &self.state.agents[position];
        let before = Before {
            agent,
            mind: local.mind.clone(),
            is_idle: local.mind.goals.is_empty(),
            inbox: &local.inbox,
        };
        let mut cycles = Vec::new();
        let turns = timing::turns(program, before, &mut self.luck, true, |taken| {
            let cycle = self.runner.cycle(agent, &local.mind, taken)?;
            let minds = cycle.outcomes.iter().map(|outcome| outcome.mind.clone()).collect();
            let ran = Ran {
                minds,
                odds: cycle.odds.clone(),
                sent: cycle.sent.clone(),
                clears_queue: cycle.clears_queue,
            };
            cycles.push(cycle);
            Ok(ran)
        })?;
        let mut summary = Cycle { odds: turns.odds, ..cycles.first().cloned().unwrap_or_default() };
        summary.outcomes.clear();
        let mut by_turn = Vec::new();
        for (effect, courses) in turns.all {
            summary.outcomes.push(Outcome { mind: effect.mind.clone() });
            by_turn.push(courses);
            let outbox = mail::parcels(&effect.arriving).collect();
            add(TurnResult {
                mind: effect.mind,
                kept: effect.kept,
                outbox,
                clears_queue: effect.clears_queue,
            });
        }
        self.cycles.push(summary);
        self.courses.push(Courses { cycles, by_turn });
        Ok(())
    }
}

impl Origin<Values> for Present<'_, '_, '_> {
    type Error = LimitError;

    fn queued(&self, position: usize) -> usize {
        self.state.agents[position].queued
    }

    fn turns(
        &mut self,
        position: usize,
        mut add: impl FnMut(TurnResult<Values>),
    ) -> Result<(), LimitError> {
        let program = self.runner.program;
        if !program.is_lockstep() {
            return self.timed_turns(position, add);
        }
        let local = &self.state.agents[position];
        let cycle = self.runner.cycle(&program.agents[position], &local.mind, &local.inbox)?;
        let outbox: Arc<[_]> = mail::parcels(&cycle.sent).collect();
        for outcome in &cycle.outcomes {
            add(TurnResult {
                mind: outcome.mind.clone(),
                kept: Vec::new(),
                outbox: outbox.clone(),
                clears_queue: cycle.clears_queue,
            });
        }
        self.cycles.push(cycle);
        Ok(())
    }

    fn after_crash(&mut self, position: usize) -> Result<Mind, LimitError> {
        let program = self.runner.program;
        let mind = &self.state.agents[position].mind;
        let status = self.runner.agent_status(&program.agents[position], mind)?;
        Ok(program.mind_after_crash(status.is_crashing()))
    }

    fn with_goals(
        &mut self,
        position: usize,
        mind: &Mind,
        base: usize,
    ) -> Result<Mind, LimitError> {
        Ok(mind.with_goals(&self.runner.program.agents[position], base))
    }
}

//! The labels of a state, as far as they follow from each agent's mind.

use super::Runner;
use crate::lowered::Severity;
use crate::status::{BUSY, CRASHED, CRASHING, ENDLESS, ERROR, HALTED, Status, UNSAFE};
use crate::{Agent, Atom, LimitError, Mind, State};

impl Runner<'_> {
    /// What holds of an agent with this mind.
    pub fn agent_status(&mut self, agent: &Agent, mind: &Mind) -> Result<Status, LimitError> {
        self.matcher.refuel();
        self.know(&mind.beliefs)?;
        let flag = |flag: u8, holds: bool| if holds { flag } else { 0 };
        let faults = self.believed_faults().fold(0, |flags, (severity, _)| match severity {
            Severity::Halt => flags | HALTED,
            Severity::Crash => flags | CRASHING,
            Severity::Error => flags | ERROR,
        });
        let lacks = faults & HALTED == 0 && self.lacking(agent).next().is_some();
        let crashed = mind.beliefs == [self.compiled.system_crash];
        Ok(Status(
            faults
                | flag(BUSY, !mind.goals.is_empty())
                | flag(UNSAFE, lacks)
                | flag(ENDLESS, self.compiled.is_endless)
                | flag(CRASHED, crashed),
        ))
    }

    /// The labels of a state.
    pub fn status(&mut self, state: &State) -> Result<Status, LimitError> {
        let mut agents = self.program.agents.iter().zip(&state.agents);
        agents.try_fold(Status::default(), |all, (agent, local)| {
            Ok(all | self.agent_status(agent, &local.mind)?)
        })
    }

    /// The fault atoms among those last known.
    pub(crate) fn believed_faults(&self) -> impl Iterator<Item = (Severity, Atom)> {
        self.compiled.faults.iter().copied().filter(|&(_, atom)| self.believes(atom))
    }

    /// The agent's safety atoms that are not among those last known.
    pub(crate) fn lacking(&self, agent: &Agent) -> impl Iterator<Item = Atom> {
        agent.safety.iter().copied().filter(|&atom| !self.believes(atom))
    }
}

//! The labels of a state, as far as they follow from each agent's mind.

use std::ops::BitOr;

use super::Runner;
use crate::lowered::Severity;
use crate::{Agent, Atom, LimitError, Mind, State};

/// What holds of one agent. Joined with `|` over all agents, it gives the labels of a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status(u8);

const BUSY: u8 = 1;
const ERROR: u8 = 2;
const HALTED: u8 = 4;
const CRASHING: u8 = 8;
const CRASHED: u8 = 16;
const UNSAFE: u8 = 32;
const ENDLESS: u8 = 64;

impl Status {
    #[inline]
    fn has(self, flags: u8) -> bool {
        self.0 & flags != 0
    }

    /// Whether some goal is left.
    #[inline]
    pub fn is_busy(self) -> bool {
        self.has(BUSY)
    }

    /// Whether a `crash` atom is believed, so that the next state is a crash state.
    #[inline]
    pub fn is_crashing(self) -> bool {
        self.has(CRASHING) && !self.is_crash()
    }

    /// The label `crash`.
    #[inline]
    pub fn is_crash(self) -> bool {
        self.has(CRASHED)
    }

    /// The label `final`.
    #[inline]
    pub fn is_final(self) -> bool {
        self.is_crash() || !self.has(BUSY | CRASHING | ENDLESS)
    }

    /// The label `halted`.
    #[inline]
    pub fn is_halted(self) -> bool {
        self.has(HALTED) && !self.is_crash()
    }

    /// The label `error`.
    #[inline]
    pub fn is_error(self) -> bool {
        self.has(ERROR | HALTED | CRASHING | CRASHED)
    }

    /// The label `safe`.
    #[inline]
    pub fn is_safe(self) -> bool {
        self.is_crash() || !self.has(UNSAFE)
    }
}

impl BitOr for Status {
    type Output = Status;

    #[inline]
    fn bitor(self, other: Status) -> Status {
        Status(self.0 | other.0)
    }
}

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
        agents.try_fold(Status::default(), |all, (agent, own)| {
            Ok(all | self.agent_status(agent, &own.mind)?)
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

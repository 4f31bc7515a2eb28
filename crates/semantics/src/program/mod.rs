//! A compiled specification.

mod actions;
mod assembly;
mod keys;
mod params;
mod questions;
mod timing;
mod weights;

use std::sync::Arc;

use vgoal_syntax::ast::Fault;

pub use self::timing::TimingEntry;
use crate::compiled::{Agent, Compiled};
use crate::lowered::{Purpose, Severity};
use crate::properties::Questions;
use crate::weights::Weights;
use crate::{Atom, Scenario};

/// A checked and compiled specification in one scenario. Clones and variations share the rules.
#[derive(Clone)]
pub struct Program {
    pub(crate) compiled: Arc<Compiled>,
    scenario: Arc<Scenario>,
    pub(crate) agents: Vec<Agent>,
    /// By id, each declared agent's index in `agents`.
    pub(crate) positions: Vec<Option<usize>>,
    pub(crate) weights: Weights,
    /// What is asked of the system. Running it never looks here.
    pub(crate) questions: Arc<Questions>,
}

impl From<Severity> for Fault {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::Error,
            Severity::Halt => Self::Halt,
            Severity::Crash => Self::Crash,
        }
    }
}

impl Program {
    /// The scenario that it was made for.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// Whether only a crash state is final.
    #[inline]
    pub fn is_endless(&self) -> bool {
        self.compiled.is_endless
    }

    /// The agents, services and environments that take part, in the order of their declaration.
    #[inline]
    pub fn agents(&self) -> &[Agent] {
        &self.agents
    }

    /// The index in [`Self::agents`] of the agent with this id, unless it is left out.
    #[inline]
    pub(crate) fn position_of(&self, id: usize) -> Option<usize> {
        self.positions[id]
    }

    pub(crate) fn agent_name(&self, id: usize) -> &str {
        self.compiled.vocabulary.name(self.compiled.agent_names[id])
    }

    /// Whether some event adopts a goal, so that an `agent` may get goals that its list lacks.
    pub fn can_adopt(&self) -> bool {
        self.compiled.rules.iter().any(|rule| !rule.concluded_to(&[Purpose::Adopt]).is_empty())
    }

    /// Whether anybody might ever have a goal. A system that is not endless ends before it could
    /// adopt a first one.
    pub fn can_have_goals(&self) -> bool {
        let mut bases = self.agents.iter().flat_map(|agent| &agent.goals);
        let can_adopt = self.can_adopt() && self.agents.iter().any(Agent::can_have_goals);
        bases.any(|base| !base.atoms.is_empty()) || self.is_endless() && can_adopt
    }

    /// The fault atoms of one kind.
    pub fn fault_atoms(&self, kind: Fault) -> impl Iterator<Item = Atom> {
        let faults = self.compiled.faults.iter();
        faults.filter(move |(severity, _)| kind == Fault::from(*severity)).map(|&(_, atom)| atom)
    }

    /// Whether it declares any fault of this kind.
    pub fn has_faults(&self, kind: Fault) -> bool {
        self.fault_atoms(kind).next().is_some()
    }

    /// An atom as it is written.
    pub fn text(&self, atom: Atom) -> String {
        self.compiled.vocabulary.text(atom)
    }

    /// Atoms as they are written, in byte order.
    pub fn texts(&self, atoms: &[Atom]) -> Vec<String> {
        let mut texts: Vec<_> = atoms.iter().map(|&atom| self.text(atom)).collect();
        texts.sort_unstable();
        texts
    }
}

//! A compiled specification.

mod agent;
mod compiled;
mod questions;
mod timing;
mod variations;

use std::sync::Arc;

use vgoal_syntax::Diagnostic;
use vgoal_syntax::ast::{Fault, Spec};

pub use self::agent::{Agent, GoalBase};
pub(crate) use self::compiled::{Address, Compiled};
use self::questions::Questions;
pub use self::timing::TimingEntry;
use crate::hashing::Set;
use crate::lowered::{Model, Purpose, Severity};
use crate::rules::strata::Stratum;
use crate::weights::Weights;
use crate::{Atom, Overrides};

/// A checked and compiled specification. Clones and variations share the rules.
#[derive(Clone)]
pub struct Program {
    pub(crate) compiled: Arc<Compiled>,
    pub(crate) agents: Vec<Agent>,
    /// By id, each declared agent's index in `agents`.
    pub(crate) positions: Vec<Option<usize>>,
    pub(crate) weights: Weights,
    questions: Arc<Questions>,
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

fn positions(compiled: &Compiled, agents: &[Agent]) -> Vec<Option<usize>> {
    let mut positions = vec![None; compiled.agent_names.len()];
    for (position, agent) in agents.iter().enumerate() {
        positions[agent.id] = Some(position);
    }
    positions
}

impl Program {
    pub(crate) fn new(
        mut model: Model,
        strata: &[Stratum],
        impossible_atoms: Set<String>,
        source: Option<(Spec, Overrides)>,
    ) -> Result<Self, Box<Diagnostic>> {
        let agents = compiled::agents(&model);
        let params = std::mem::take(&mut model.params);
        let compiled = Compiled::new(model, strata, impossible_atoms, source);
        let weights = Weights::new(params, &compiled, false)?;
        let positions = positions(&compiled, &agents);
        let questions = Arc::new(Questions::new(&compiled, &positions, &weights.params, true)?);
        Ok(Self { compiled: Arc::new(compiled), agents, positions, weights, questions })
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

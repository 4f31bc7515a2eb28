//! The variations of a program that need no new compilation: other params, goals and agents.

use std::sync::Arc;

use vgoal_syntax::{Diagnostic, Rational};

use super::{Agent, GoalBase, Program};
use crate::index::indexed;
use crate::weights::Weights;

impl Program {
    /// The params, each with its value unless it is open.
    pub fn params(&self) -> impl Iterator<Item = (&str, Option<&Rational>)> {
        self.weights.params.iter().map(|param| (param.name.as_str(), param.value.as_ref()))
    }

    /// Whether some weight mentions the param.
    pub fn uses_param(&self, name: &str) -> bool {
        let mut named = indexed(&self.weights.params).filter(|(_, param)| param.name == name);
        named.any(|(id, _)| self.compiled.weights.iter().any(|weight| weight.value.uses(id)))
    }

    /// Whether the system is a Markov chain: every weight has a value, and goals are not chosen.
    pub fn has_probabilities(&self) -> bool {
        !self.has_any_goals() && self.weights.are_all_known()
    }

    /// Whether this stands for every goal list at once.
    pub fn has_any_goals(&self) -> bool {
        self.agents.iter().any(|agent| agent.chooses)
    }

    /// Whether every cycle has the same outcomes in both: they are variations of one program in
    /// which the same weights are 0.
    pub fn has_same_cycles(&self, other: &Program) -> bool {
        Arc::ptr_eq(&self.compiled, &other.compiled) && self.weights.have_same_zeros(&other.weights)
    }

    /// Whether both have the same states and transitions: they have the same cycles, agents and
    /// goal lists.
    pub fn has_same_graph(&self, other: &Program) -> bool {
        let alike =
            |(a, b): (&Agent, &Agent)| a.id == b.id && a.goals == b.goals && a.chooses == b.chooses;
        self.has_same_cycles(other)
            && self.agents.len() == other.agents.len()
            && self.agents.iter().zip(&other.agents).all(alike)
    }

    /// The variation with other values for some params. Unknown names are passed over.
    /// It fails if a weight becomes negative or divides by zero.
    pub fn with_params(&self, values: &[(&str, Rational)]) -> Result<Program, Box<Diagnostic>> {
        let mut params = self.weights.params.clone();
        for param in &mut params {
            if let Some((_, value)) = values.iter().rfind(|(name, _)| *name == param.name) {
                param.value = Some(value.clone());
            }
        }
        let weights = Weights::new(params, &self.compiled.weights, &self.compiled.book.actions)?;
        Ok(Self::assemble(self.compiled.clone(), self.agents.clone(), weights))
    }

    /// The variation in which `goals` gives each agent its goal list, or leaves it out with `None`.
    /// The bases must be this program's, and a service's list stays empty.
    #[must_use]
    pub fn with_goals(&self, mut goals: impl FnMut(&Agent) -> Option<Vec<GoalBase>>) -> Program {
        let agents = self.agents.iter().filter_map(|agent| {
            let list = goals(agent)?;
            let goals = if agent.is_service() { Vec::new() } else { list };
            Some(Agent { goals, chooses: false, ..agent.clone() })
        });
        Self::assemble(self.compiled.clone(), agents.collect(), self.weights.clone())
    }

    /// The variation that stands for every goal list, of any length, over each agent's menu.
    #[must_use]
    pub fn with_any_goals(&self) -> Program {
        let mut varied = self.with_goals(|agent| Some(agent.menu()));
        varied.agents.iter_mut().for_each(|agent| agent.chooses = true);
        varied
    }
}

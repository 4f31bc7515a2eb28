//! The variations of a program: other params, goals and agents, and other consts.

use std::sync::Arc;

use vgoal_syntax::ast::Definition;
use vgoal_syntax::{Diagnostic, Number, Rational};

use super::{Agent, GoalBase, Program, positions};
use crate::index::ParamId;
use crate::lowered::Param;
use crate::weights::Weights;
use crate::{Atom, compile};

impl Program {
    /// The params, each with its value unless it is open.
    pub fn params(&self) -> impl Iterator<Item = (&str, Option<&Rational>)> {
        self.weights.params.iter().map(|param| (param.name.as_str(), param.value.as_ref()))
    }

    /// The consts, each with its value.
    pub fn consts(&self) -> impl Iterator<Item = (&str, Rational)> {
        self.compiled.consts.iter().map(|(name, value)| (name.text.as_str(), value.fraction()))
    }

    /// Whether some weight, reward, bound or entry of timing mentions the param.
    pub fn uses_param(&self, name: &str) -> bool {
        let compiled = &*self.compiled;
        let is_it = |param: ParamId| self.weights.params[param].name == name;
        let timing = compiled.timing.entries.iter().filter_map(|entry| entry.value.as_ref());
        let entries =
            compiled.weights.iter().chain(compiled.rewards.iter().flat_map(|own| &own.entries));
        entries.map(|entry| &entry.value).chain(timing).any(|value| value.uses_param(is_it))
            || compiled.properties.iter().flat_map(|own| &own.params).copied().any(is_it)
    }

    /// Whether the system is a Markov chain: it [has numbers](Self::has_numbers), and no free choices.
    pub fn has_probabilities(&self) -> bool {
        self.has_numbers() && !self.has_free_choices()
    }

    /// Whether the system is a Markov chain or a Markov decision process: every weight has a value
    /// or is free, and goals are not chosen.
    pub fn has_numbers(&self) -> bool {
        !self.has_any_goals() && self.weights.are_all_known()
    }

    /// Whether this stands for every goal list at once.
    pub fn has_any_goals(&self) -> bool {
        self.agents.iter().any(|agent| agent.chooses)
    }

    /// Whether every cycle has the same outcomes in both: they are variations of one program in
    /// which the same weights are 0, and the same probabilities of timing are 0 and 1.
    /// It errs towards no where weights depend on arguments.
    pub fn has_same_cycles(&self, other: &Program) -> bool {
        self.has_same_bare_zeros(other) && self.weights.select_alike(&other.weights)
    }

    fn has_same_bare_zeros(&self, other: &Program) -> bool {
        Arc::ptr_eq(&self.compiled, &other.compiled) && self.weights.have_same_zeros(&other.weights)
    }

    /// Whether both have the same states and transitions: they have the same cycles, agents and
    /// goal lists.
    pub fn has_same_graph(&self, other: &Program) -> bool {
        self.has_same_cycles(other) && self.has_same_agents(other)
    }

    /// The same, given all that this program's cycles have [weighed](crate::Cycle::weighed).
    #[doc(hidden)]
    pub fn has_same_graph_given(&self, other: &Program, weighed: &[Atom]) -> bool {
        let alike = |&action: &Atom| {
            self.has_weight_zero(action).ok() == other.has_weight_zero(action).ok()
                && other.check_rewards(action).is_ok() == self.check_rewards(action).is_ok()
        };
        self.has_same_bare_zeros(other) && self.has_same_agents(other) && weighed.iter().all(alike)
    }

    fn has_same_agents(&self, other: &Program) -> bool {
        let alike =
            |(a, b): (&Agent, &Agent)| a.id == b.id && a.goals == b.goals && a.chooses == b.chooses;
        self.agents.len() == other.agents.len() && self.agents.iter().zip(&other.agents).all(alike)
    }

    /// The variation with other values for some params. Unknown names are passed over.
    /// It fails if a weight, a reward or a bound becomes invalid.
    pub fn with_params(&self, values: &[(&str, Rational)]) -> Result<Program, Box<Diagnostic>> {
        let mut params = self.weights.params.clone();
        for param in &mut params {
            if let Some((_, value)) = values.iter().rfind(|(name, _)| *name == param.name) {
                param.value = Some(value.clone());
            }
        }
        self.with_all_params(params)
    }

    /// The variation in which these params have no value.
    #[doc(hidden)]
    pub fn with_open_params(&self, names: &[&str]) -> Result<Program, Box<Diagnostic>> {
        let mut params = self.weights.params.clone();
        for param in params.iter_mut().filter(|param| names.contains(&&*param.name)) {
            param.value = None;
        }
        self.with_all_params(params)
    }

    fn with_all_params(&self, params: Vec<Param>) -> Result<Program, Box<Diagnostic>> {
        let weights = Weights::new(params, &self.compiled, self.weights.ignores_timing)?;
        Ok(Self { weights, ..self.clone() }.with_current_bounds()?.forgetting_goals())
    }

    /// The specification compiled again, with other values for some consts. Unknown names are
    /// passed over. It keeps the params, and whether goals are chosen, but not what
    /// [`Self::with_goals`] did. It fails with the first error.
    pub fn with_consts(&self, values: &[(&str, Rational)]) -> Result<Program, Box<Diagnostic>> {
        let Some((spec, overrides)) = &self.compiled.source else { return Ok(self.clone()) };
        let (mut spec, mut overrides) = (spec.clone(), overrides.clone());
        // The values that the params had at first might not suit the new consts.
        for (declared, (name, value)) in spec.params.iter_mut().zip(self.params()) {
            declared.value = value.cloned().map(Number::exactly);
            overrides.params.retain(|earlier| earlier.name.text != name);
        }
        for (name, _) in &self.compiled.consts {
            let Some((_, value)) = values.iter().rfind(|(other, _)| *other == name.text) else {
                continue;
            };
            let Ok(whole) = value.to_string().parse() else {
                let message = format!("`{name}` is a const, and {value} is not a whole number");
                return Err(Box::new(Diagnostic::error(
                    name.span,
                    message,
                    "give it a whole number",
                )));
            };
            overrides.params.push(Definition::new(name.clone(), whole));
        }
        let mut diagnostics = Vec::new();
        let Some(program) = compile(spec, &overrides, &mut diagnostics) else {
            return Err(Box::new(
                diagnostics.into_iter().find(Diagnostic::is_error).expect("there is a reason"),
            ));
        };
        let program = program.asking_like(self);
        let program = if self.weights.ignores_timing { program.in_lockstep() } else { program };
        Ok(if self.has_any_goals() { program.with_any_goals() } else { program })
    }

    /// The variation in which `goals` gives each agent its goal list, or leaves it out with `None`.
    /// The bases must be this program's, and the list of a service or an environment stays empty.
    #[must_use]
    pub fn with_goals(&self, mut goals: impl FnMut(&Agent) -> Option<Vec<GoalBase>>) -> Program {
        let agents = self.agents.iter().filter_map(|agent| {
            let list = goals(agent)?;
            let goals = if agent.can_have_goals() { list } else { Vec::new() };
            Some(Agent { goals, chooses: false, ..agent.clone() })
        });
        let agents: Vec<Agent> = agents.collect();
        let positions = positions(&self.compiled, &agents);
        let questions = match positions == self.positions && !self.is_endless() {
            true => self.questions.clone(),
            false => self.fresh_questions(&positions),
        };
        Self {
            compiled: self.compiled.clone(),
            agents,
            positions,
            weights: self.weights.clone(),
            questions,
        }
        .asking_like(self)
    }

    /// The variation that stands for every goal list, of any length, over each agent's menu.
    #[must_use]
    pub fn with_any_goals(&self) -> Program {
        let mut varied = self.with_goals(|agent| Some(agent.menu()));
        varied.agents.iter_mut().for_each(|agent| agent.chooses = true);
        varied
    }
}

//! The params and consts of a program, and what their values make of it.

use vgoal_syntax::Rational;

use super::Program;
use crate::index::ParamId;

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
        let entries = compiled
            .weights
            .iter()
            .chain(compiled.rewards.iter().flat_map(|reward| &reward.entries));
        entries.map(|entry| &entry.value).chain(timing).any(|value| value.uses_param(is_it))
            || compiled.properties.iter().flat_map(|property| &property.params).copied().any(is_it)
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
}

//! What a cache may keep from one variation of a program to the next: all that has an equal key.

use std::sync::Arc;

use vgoal_syntax::Rational;
use vgoal_syntax::ast::Spec;

use super::Program;
use crate::Atom;

#[doc(hidden)]
impl Program {
    /// Equal if every cycle has the same outcomes: the same weights are 0, and the same
    /// probabilities of timing are 0 and 1. Where weights depend on arguments, all their params count.
    pub fn cycle_key(&self) -> impl PartialEq {
        (Arc::as_ptr(&self.compiled), self.weights.zeros(), self.weights.selectors())
    }

    /// Equal if the states and transitions are the same.
    pub fn graph_key(&self) -> impl PartialEq {
        (self.cycle_key(), self.agent_key())
    }

    /// Like [`Self::graph_key`], for a graph whose cycles have [weighed](crate::Cycle::weighed)
    /// just these actions.
    pub fn graph_key_given<'p>(&'p self, weighed: &[Atom]) -> impl PartialEq + use<'p> {
        let of_action = |&action: &Atom| {
            (self.has_weight_zero(action).ok(), self.check_rewards(action).is_ok())
        };
        let actions: Vec<_> = weighed.iter().map(of_action).collect();
        (Arc::as_ptr(&self.compiled), self.weights.zeros(), self.agent_key(), actions)
    }

    /// A text that is equal for two programs with the same rules in the same scenario, whatever
    /// their comments, layout and properties. Logs keep its hash, so it must never change.
    pub fn identity(&self) -> String {
        let mut spec = Spec::clone(&self.compiled.spec);
        spec.properties.clear();
        let value = |value: Option<&Rational>| value.map_or("?".into(), Rational::to_string);
        let mut lines = vec![spec.to_string()];
        lines.extend(self.consts().map(|(name, value)| format!("{name} = {value}")));
        lines.extend(self.params().map(|(name, given)| format!("{name} = {}", value(given))));
        for agent in &self.agents {
            let goals = Vec::from_iter(agent.goals.iter().map(|base| base.text()));
            lines.push(format!("{}: {}", agent.name, goals.join(", ")));
        }
        for entry in self.timing() {
            let (agents, kind) = (entry.agents.join(", "), entry.hiccup.keyword());
            lines.push(format!("{agents}: {kind} = {}", value(entry.probability.as_ref())));
        }
        lines.join("\n")
    }

    fn agent_key(&self) -> impl PartialEq {
        self.agents.iter().map(|agent| (agent.id, &agent.goals, agent.chooses)).collect::<Vec<_>>()
    }
}

//! Puts a program together from its compiled rules and its scenario. Every program is made here.

use std::sync::Arc;

use vgoal_syntax::{Diagnostic, Span};

use super::Program;
use crate::Scenario;
use crate::compiled::{Agent, Compiled};
use crate::lowered::Param;
use crate::properties::Questions;
use crate::weights::Weights;

impl Program {
    /// What does not differ from the `earlier` program of these rules is taken from that.
    pub(crate) fn assemble(
        compiled: Arc<Compiled>,
        scenario: Scenario,
        earlier: Option<&Program>,
    ) -> Result<Self, Box<Diagnostic>> {
        let present =
            compiled.agents.iter().filter(|agent| !scenario.without.contains(&agent.name));
        let agents = present.map(|agent| with_goals(agent, &compiled, &scenario));
        let agents: Vec<Agent> = agents.collect::<Result<_, _>>()?;
        let mut positions = vec![None; compiled.agent_names.len()];
        for (position, agent) in agents.iter().enumerate() {
            positions[agent.id] = Some(position);
        }

        let params = Param::with_values(&compiled.params, &scenario.values);
        let weights = match earlier.map(|program| &program.weights) {
            Some(old) if old.params == params && old.ignores_timing == scenario.lockstep => {
                old.clone()
            }
            _ => Weights::new(params, &compiled, scenario.lockstep)?,
        };

        let key = Questions::key(&compiled, &scenario, &positions, &weights.params);
        let questions = match earlier {
            Some(earlier) if earlier.questions.has_key(&key) => earlier.questions.clone(),
            _ => {
                // Properties that were within the limit once have all variations.
                let is_limited = earlier.is_none_or(|old| old.scenario.only != scenario.only);
                Arc::new(Questions::new(key, &compiled, &weights.params, is_limited)?)
            }
        };
        Ok(Self { compiled, scenario: Arc::new(scenario), agents, positions, weights, questions })
    }
}

fn with_goals(
    declared: &Agent,
    compiled: &Compiled,
    scenario: &Scenario,
) -> Result<Agent, Box<Diagnostic>> {
    let base = |text: &String| {
        compiled.bases.get(text.as_str()).cloned().ok_or_else(|| {
            let message = format!("there is no goal base `{text}` for {}", declared.name);
            Box::new(Diagnostic::error(Span::default(), message, "give it one that some list has"))
        })
    };
    let mut agent = declared.clone();
    if let Some(list) = scenario.goals.get(&agent.name).filter(|_| agent.can_have_goals()) {
        agent.goals = list.iter().map(base).collect::<Result<_, _>>()?;
    }
    if scenario.any_goals {
        agent.goals = agent.menu();
        agent.chooses = true;
    }
    Ok(agent)
}

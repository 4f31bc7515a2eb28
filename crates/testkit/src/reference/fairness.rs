//! The steps of a system one by one, each with all that happens in it.

use std::collections::BTreeSet;

use vgoal_syntax::ast::Fault;

use super::rules::name_of;
use super::{Local, Reference, Turn};
use crate::runs::{Step, System};

impl Reference<'_> {
    /// All states and steps, unless there are more steps than this. Beside the atoms of formulas,
    /// a state has labels like `A.believes-r` and `A.has-goal-r`.
    pub fn system(&self, most_steps: usize) -> Option<System> {
        let (mut states, mut system) = (vec![self.initial()], System::default());
        let mut count = 0;
        while let Some(state) = states.get(system.steps.len()).cloned() {
            let mut steps = BTreeSet::new();
            for (next, mut step) in self.steps(&state, most_steps)? {
                step.target =
                    states.iter().position(|known| *known == next).unwrap_or(states.len());
                states.extend((step.target == states.len()).then_some(next));
                steps.insert(step);
            }
            count += steps.len();
            (count <= most_steps).then_some(())?;
            system.steps.push(steps.into_iter().collect());
            system.labels.push(self.atoms(&state));
        }
        Some(system)
    }

    fn atoms(&self, state: &[Local]) -> BTreeSet<String> {
        let mut atoms: BTreeSet<_> = self.labels(state).into_iter().map(str::to_owned).collect();
        for (agent, local) in self.agents.iter().zip(state) {
            let view = self.view(local);
            for (prefix, all) in
                [("", &view), ("believes-", &local.beliefs), ("has-goal-", &local.goals)]
            {
                atoms.extend(all.iter().map(|atom| format!("{}.{prefix}{atom}", agent.name)));
            }
        }
        atoms
    }

    fn steps(&self, state: &[Local], most: usize) -> Option<Vec<(Vec<Local>, Step)>> {
        let is_crashing = state.iter().any(|local| self.believes(local, Fault::Crash));
        if is_crashing || self.labels(state).contains(&"final") {
            let only =
                self.choices(state).into_iter().flat_map(|choice| choice.successors.into_keys());
            return Some(only.map(|next| (next, Step::default())).collect());
        }
        let mut combinations: Vec<Vec<Turn>> = vec![Vec::new()];
        for (agent, local) in self.agents.iter().zip(state) {
            let alternatives = 0..self.cycle(agent.declaration, local).0.len();
            let turns = alternatives.flat_map(|alternative| self.turns(agent, local, alternative));
            let longer = |(turn, _): (Turn, _)| {
                combinations
                    .iter()
                    .map(move |earlier| [&earlier[..], std::slice::from_ref(&turn)].concat())
            };
            combinations = turns.flat_map(longer).take(most + 1).collect();
            (combinations.len() <= most).then_some(())?;
        }
        let step = |turns: Vec<Turn>| {
            let mut step = Step::default();
            for (agent, turn) in self.agents.iter().zip(&turns) {
                let actions = turn.told.action.iter().flat_map(|action| [action, name_of(action)]);
                step.labels.extend(actions.map(|action| format!("{}.does-{action}", agent.name)));
                for (mark, happens) in &turn.fairness {
                    step.possible.insert(format!("{}: {mark}", agent.name));
                    step.happening.extend(happens.then(|| format!("{}: {mark}", agent.name)));
                }
                step.told.push(turn.told.clone());
            }
            (self.successor(state, turns), step)
        };
        Some(combinations.into_iter().map(step).collect())
    }
}

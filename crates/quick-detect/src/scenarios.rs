//! The sub-scenarios of a program. Each is made from its number, so none is made before its time.

use vgoal_semantics::{GoalBase, Program};

/// A program with fewer agents or shorter goal lists.
#[derive(Clone)]
#[non_exhaustive]
pub struct Scenario {
    /// Its place among all sub-scenarios, from 1.
    pub number: u128,
    /// The program.
    pub program: Program,
    /// The agents that it leaves out.
    pub without: Vec<String>,
}

impl Scenario {
    /// Each agent that has goals, with its list.
    pub fn goals(&self) -> Vec<(String, Vec<String>)> {
        let busy = self.program.agents().iter().filter(|agent| !agent.goals().is_empty());
        busy.map(|agent| {
            (
                agent.name().to_owned(),
                agent.goals().iter().map(|base| base.text().to_owned()).collect(),
            )
        })
        .collect()
    }
}

/// First each agent with goals alone with the services, on a shortened list. Then the whole
/// system with one goal base each, in every combination.
pub struct Scenarios<'p> {
    program: &'p Program,
    /// For each agent with goals, its id and its distinct bases.
    menus: Vec<(usize, Vec<GoalBase>)>,
}

/// The first base, then each distinct one among the rest. So a base comes twice only if it is
/// the first, which is the only one that starts from the initial beliefs.
fn shortened(list: &[GoalBase]) -> Vec<GoalBase> {
    let mut seen = std::collections::HashSet::new();
    list.iter()
        .enumerate()
        .filter(|(index, base)| *index == 0 || seen.insert(base.atoms()))
        .map(|entry| entry.1.clone())
        .collect()
}

impl<'p> Scenarios<'p> {
    /// The sub-scenarios of a program.
    pub fn of(program: &'p Program) -> Self {
        let busy = program.agents().iter().filter(|agent| !agent.goals().is_empty());
        Self { program, menus: busy.map(|agent| (agent.id(), agent.menu())).collect() }
    }

    /// How many there are, or the largest number if that is too small.
    pub fn count(&self) -> u128 {
        let combinations =
            self.menus.iter().map(|menu| menu.1.len() as u128).fold(1, u128::saturating_mul);
        combinations.saturating_add(self.menus.len() as u128)
    }

    /// The one with a number from 1 to [`Self::count`].
    pub fn get(&self, number: u128) -> Option<Scenario> {
        let index = number.checked_sub(1).filter(|&index| index < self.count())?;
        let mut without = Vec::new();
        let program = match index.checked_sub(self.menus.len() as u128) {
            None => self.program.with_goals(|agent| {
                let stays = agent.is_service() || agent.id() == self.menus[index as usize].0;
                without.extend((!stays).then(|| agent.name().to_owned()));
                stays.then(|| shortened(agent.goals()))
            }),
            Some(mut combination) => {
                // The last agent's base varies fastest.
                let mut chosen = Vec::new();
                for (id, menu) in self.menus.iter().rev() {
                    chosen.push((*id, &menu[(combination % menu.len() as u128) as usize]));
                    combination /= menu.len() as u128;
                }
                self.program.with_goals(|agent| {
                    Some(chosen.iter().filter(|c| c.0 == agent.id()).map(|c| c.1.clone()).collect())
                })
            }
        };
        Some(Scenario { number, program, without })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lists(agents: &str) -> Vec<String> {
        let program =
            Program::from_text(&format!("goal g1 = [a]; goal g2 = [b]; service C {{}} {agents}"))
                .unwrap();
        let scenarios = Scenarios::of(&program);
        let text = |scenario: Scenario| {
            let goals = scenario
                .goals()
                .into_iter()
                .map(|(agent, list)| format!("{agent}={}", list.join(",")));
            goals
                .chain(scenario.without.iter().map(|agent| format!("-{agent}")))
                .collect::<Vec<_>>()
                .join(" ")
        };
        (1..).map_while(|number| scenarios.get(number)).map(text).collect()
    }

    #[test]
    fn the_example_of_the_paper_has_three_and_eight() {
        let all = lists(
            "agent A1 { goals g1,g2,g1; } agent A2 { goals g2,g1,g1; } agent A3 { goals g1,g2,g1; }",
        );
        assert_eq!(
            all[..4],
            ["A1=g1,g2,g1 -A2 -A3", "A2=g2,g1 -A1 -A3", "A3=g1,g2,g1 -A1 -A2", "A1=g1 A2=g2 A3=g1"]
        );
        assert_eq!(
            (all.len(), std::collections::HashSet::<_>::from_iter(&all[3..]).len()),
            (11, 8)
        );
    }

    #[test]
    fn the_last_entry_counts_and_bases_are_compared_by_content() {
        assert_eq!(
            lists("agent A { goals g1,[a],g1,g2; } agent Idle {}"),
            ["A=g1,[a],g2 -Idle", "A=g1", "A=g2"]
        );
    }
}

//! The sub-scenarios of a program. Each is made from its number, so none is made before its time.

use std::collections::HashSet;

use vgoal_semantics::{Agent, GoalBase, Program};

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
        let texts = |agent: &Agent| agent.goals().iter().map(|base| base.text().into()).collect();
        agents_with_goals(&self.program)
            .map(|agent| (agent.name().to_owned(), texts(agent)))
            .collect()
    }
}

fn agents_with_goals(program: &Program) -> impl Iterator<Item = &Agent> {
    program.agents().iter().filter(|agent| !agent.goals().is_empty())
}

/// First each agent with goals alone on a shortened list, with the services, the environments,
/// and the agents that have no goals but can adopt some. Then the whole
/// system with one goal base each, in every combination.
pub struct Scenarios<'p> {
    program: &'p Program,
    menus: Vec<Menu<'p>>,
}

/// The distinct bases of an agent that has goals.
struct Menu<'p> {
    agent: &'p Agent,
    bases: Vec<GoalBase>,
}

/// The first base, then each distinct one among the rest. So a base comes twice only if it is
/// the first, which is the only one that starts from the initial beliefs.
fn shortened(list: &[GoalBase]) -> Vec<&GoalBase> {
    let Some((first, rest)) = list.split_first() else { return Vec::new() };
    let mut seen = HashSet::new();
    let distinct = rest.iter().filter(|base| seen.insert(base.atoms()));
    [first].into_iter().chain(distinct).collect()
}

impl<'p> Scenarios<'p> {
    /// The sub-scenarios of a program.
    pub fn of(program: &'p Program) -> Self {
        let menu = |agent: &'p Agent| Menu { agent, bases: agent.menu() };
        Self { program, menus: agents_with_goals(program).map(menu).collect() }
    }

    /// How many there are, or the largest number if that is too small.
    pub fn count(&self) -> u128 {
        let sizes = self.menus.iter().map(|menu| menu.bases.len() as u128);
        let combinations = sizes.fold(1, u128::saturating_mul);
        combinations.saturating_add(self.menus.len() as u128)
    }

    /// The one with a number from 1 to [`Self::count`].
    pub fn get(&self, number: u128) -> Option<Scenario> {
        let index = number.checked_sub(1).filter(|&index| index < self.count())?;
        Some(match index.checked_sub(self.menus.len() as u128) {
            None => self.alone(number, &self.menus[index as usize]),
            Some(combination) => self.together(number, combination),
        })
    }

    fn alone(&self, number: u128, menu: &Menu<'_>) -> Scenario {
        let serves = |agent: &Agent| {
            agent.goals().is_empty() && (!agent.can_have_goals() || self.program.can_adopt())
        };
        let agents = self.program.agents().iter();
        let others = agents.filter(|agent| !serves(agent) && agent.id() != menu.agent.id());
        let without = others.map(|agent| agent.name().to_owned()).collect();
        self.with(number, without, [(menu.agent, shortened(menu.agent.goals()))])
    }

    fn together(&self, number: u128, mut combination: u128) -> Scenario {
        // The last agent's base varies fastest.
        let mut lists = Vec::new();
        for Menu { agent, bases } in self.menus.iter().rev() {
            let size = bases.len() as u128;
            lists.push((*agent, vec![&bases[(combination % size) as usize]]));
            combination /= size;
        }
        self.with(number, Vec::new(), lists)
    }

    fn with<'a>(
        &self,
        number: u128,
        without: Vec<String>,
        lists: impl IntoIterator<Item = (&'a Agent, Vec<&'a GoalBase>)>,
    ) -> Scenario {
        let program = self.program.vary(|scenario| {
            scenario.any_goals = false;
            scenario.without.extend(without.iter().cloned());
            for (agent, list) in lists {
                let texts = list.iter().map(|base| base.text().to_owned());
                scenario.goals.insert(agent.name().to_owned(), texts.collect());
            }
        });
        Scenario { number, program: program.expect("the bases are the program's"), without }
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
            "agent A1 { goals g1,g2,g1; } agent A2 { goals g2,g1,g1; }
             agent A3 { goals g1,g2,g1; }",
        );
        assert_eq!(
            all[..4],
            ["A1=g1,g2,g1 -A2 -A3", "A2=g2,g1 -A1 -A3", "A3=g1,g2,g1 -A1 -A2", "A1=g1 A2=g2 A3=g1"]
        );
        assert_eq!((all.len(), HashSet::<_>::from_iter(&all[3..]).len()), (11, 8));
    }

    #[test]
    fn the_last_entry_counts_and_bases_are_compared_by_content() {
        assert_eq!(
            lists("agent A { goals g1,[a],g1,g2; } agent Idle {}"),
            ["A=g1,[a],g2 -Idle", "A=g1", "A=g2"]
        );
    }
}

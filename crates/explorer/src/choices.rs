//! The choices of each state, from the recipes. A choice is one alternative for each agent, and the
//! last agent's varies slowest.

use std::ops::{AddAssign, Mul};

use fasthash::FxHashMap;
use num_traits::{One, ToPrimitive, Zero};
use vgoal_graph::{ChoiceRows, DecisionProcess, Graph, Probabilities, StateId};
use vgoal_semantics::{Odds, Program};

use crate::ids::{Id, OddsId};
use crate::memo::Memo;
use crate::recipes::{Distributions, Recipe};

/// For each alternative of some odds, the outcomes that it may have, with their probabilities.
type Factors<T> = FxHashMap<OddsId, Vec<Vec<(u32, T)>>>;

impl Distributions {
    /// The program must have numbers. There is no process if it would take more than `spare_bytes`.
    pub(crate) fn process(
        &self,
        graph: &Graph,
        memo: &Memo,
        program: &Program,
        spare_bytes: usize,
    ) -> Option<DecisionProcess> {
        let outcomes = |odds: &Odds, alternative| -> Option<Vec<_>> {
            let all = (0..).zip(odds.distribution(program, alternative)?);
            Some(all.filter(|(_, probability)| !probability.is_zero()).collect())
        };
        let exact: Factors<_> = self.for_all_odds(memo, |odds| {
            (0..odds.alternative_count()).map(|alternative| outcomes(odds, alternative)).collect()
        })?;
        (bytes(&self.rows, &exact, program.rewards().count()) <= spare_bytes.min(1 << 40))
            .then_some(())?;
        let round = |distribution: &Vec<(u32, vgoal_graph::Rational)>| {
            distribution.iter().map(|(outcome, p)| (*outcome, p.to_f64().unwrap_or(0.0))).collect()
        };
        let rounded =
            exact.iter().map(|(&odds, all)| (odds, all.iter().map(round).collect())).collect();
        let widths: Vec<u32> =
            (0..self.rows.len() as u32).map(|row| self.range(Id::new(row)).len() as u32).collect();
        let (rows, rounded) = follow(&self.rows, &widths, &rounded);
        let starts = rows.first_choice.iter().map(|&choice| rows.first_entry[choice]).collect();
        let recipes = self.rows.clone();
        let exact = move || follow(&recipes, &widths, &exact).1;
        let probabilities = Probabilities::new(
            self.row_of_state.clone(),
            starts,
            rounded,
            self.rounding(program),
            exact,
        );
        let mut process = DecisionProcess::from_rows(graph.clone(), rows, probabilities);
        self.rewards(memo, program).for_each(|(name, rewards)| process.set_reward(name, rewards));
        Some(process)
    }

    /// By position, the alternative that each agent takes in one choice of a state.
    pub(crate) fn alternatives(
        &self,
        memo: &Memo,
        agents: usize,
        state: StateId,
        mut choice: usize,
    ) -> Vec<usize> {
        let mut forks = Vec::new();
        let mut recipe = &self.recipes[self.recipe_of_state[state as usize].index()];
        while let Recipe::Fork { earlier, .. } | Recipe::Merge { earlier, .. } = recipe {
            if let Recipe::Fork { agent, odds, .. } = recipe {
                forks.push((*agent as usize, memo.odds.key(*odds).alternative_count()));
            }
            recipe = &self.recipes[earlier.index()];
        }
        let mut alternatives = vec![0; agents];
        for (agent, count) in forks.into_iter().rev() {
            alternatives[agent] = choice % count;
            choice /= count;
        }
        alternatives
    }
}

/// At most the memory that the rows take. Choices multiply even where successors do not.
fn bytes<T>(recipes: &[Recipe], factors: &Factors<T>, rewards: usize) -> usize {
    let mut entries: Vec<usize> = Vec::new();
    for recipe in recipes {
        entries.push(match recipe {
            Recipe::Certain => 1,
            Recipe::Fork { earlier, odds, .. } => {
                entries[earlier.index()].saturating_mul(factors[odds].iter().map(Vec::len).sum())
            }
            Recipe::Merge { earlier, .. } => entries[earlier.index()],
        });
    }
    entries.into_iter().fold(0, usize::saturating_add).saturating_mul(32 + 8 * rewards)
}

/// The choices of all recipes, and their probabilities. `widths` are the numbers of their successors.
fn follow<T>(recipes: &[Recipe], widths: &[u32], factors: &Factors<T>) -> (ChoiceRows, Vec<T>)
where
    T: One + Clone + for<'a> AddAssign<&'a T>,
    for<'a> &'a T: Mul<&'a T, Output = T>,
{
    let mut rows = ChoiceRows { first_choice: vec![0], first_entry: vec![0], columns: Vec::new() };
    let mut numbers: Vec<T> = Vec::new();
    for recipe in recipes {
        let earlier_choices = |earlier: usize| {
            let ends =
                &rows.first_entry[rows.first_choice[earlier]..=rows.first_choice[earlier + 1]];
            ends.windows(2).map(|ends| {
                rows.columns[ends[0]..ends[1]].iter().copied().zip(&numbers[ends[0]..ends[1]])
            })
        };
        let mut choices: Vec<Vec<(u32, T)>> = Vec::new();
        match recipe {
            Recipe::Certain => choices.push(vec![(0, T::one())]),
            Recipe::Fork { earlier, odds, .. } => {
                let width = widths[earlier.index()];
                for outcomes in &factors[odds] {
                    for entries in earlier_choices(earlier.index()) {
                        let forked = outcomes.iter().flat_map(|(outcome, factor)| {
                            entries
                                .clone()
                                .map(move |(column, p)| (outcome * width + column, factor * p))
                        });
                        choices.push(forked.collect());
                    }
                }
            }
            Recipe::Merge { earlier, successors } => {
                for entries in earlier_choices(earlier.index()) {
                    let mut sums = std::collections::BTreeMap::new();
                    for (column, p) in entries {
                        sums.entry(successors[column as usize])
                            .and_modify(|sum| *sum += p)
                            .or_insert_with(|| p.clone());
                    }
                    choices.push(sums.into_iter().collect());
                }
            }
        }
        for choice in choices {
            rows.columns.extend(choice.iter().map(|entry| entry.0));
            numbers.extend(choice.into_iter().map(|entry| entry.1));
            rows.first_entry.push(numbers.len());
        }
        rows.first_choice.push(rows.first_entry.len() - 1);
    }
    (rows, numbers)
}

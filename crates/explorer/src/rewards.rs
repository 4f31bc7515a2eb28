//! The rewards of states and their choices, from the recipes.

use std::ops::Add;

use fasthash::FxHashMap;
use num_traits::Zero;
use vgoal_graph::Rewards;
use vgoal_semantics::{Odds, Program};

use crate::ids::{Id, OddsId};
use crate::memo::Memo;
use crate::recipes::{Distributions, Recipe};

impl Distributions {
    /// Those of the program's rewards that need no open param.
    pub(crate) fn rewards<'p>(
        &self,
        memo: &Memo,
        program: &'p Program,
    ) -> impl Iterator<Item = (&'p str, Rewards)> {
        program.rewards().enumerate().filter_map(move |(index, name)| {
            let by_alternative = |odds: &Odds| -> Option<Vec<_>> {
                (0..odds.alternative_count())
                    .map(|alternative| odds.reward(program, index, alternative))
                    .collect()
            };
            let exact = self.for_all_odds(memo, by_alternative)?;
            let rounded = exact
                .iter()
                .map(|(&odds, amounts)| (odds, amounts.iter().map(Rewards::rounded).collect()));
            let (starts, rounded) = sums(&self.rows, &rounded.collect());
            let rounding = (program.agents().len() + 1) as f64 * f64::EPSILON / 2.0;
            let rows = self.rows.clone();
            let exact = move || sums(&rows, &exact).1;
            Some((
                name,
                Rewards::from_rows(self.row_of_state.clone(), starts, rounded, rounding, exact),
            ))
        })
    }
}

/// Where each recipe's choices start, and what each earns. The last agent's alternative varies slowest.
fn sums<T>(recipes: &[Recipe], earnings: &FxHashMap<OddsId, Vec<T>>) -> (Vec<usize>, Vec<T>)
where
    T: Zero + Clone,
    for<'a> &'a T: Add<&'a T, Output = T>,
{
    let mut starts = vec![0];
    let mut numbers = Vec::new();
    for recipe in recipes {
        match recipe {
            Recipe::Certain => numbers.push(T::zero()),
            Recipe::Fork { earlier, odds, .. } => {
                for earned in &earnings[odds] {
                    for choice in starts[earlier.index()]..starts[earlier.index() + 1] {
                        numbers.push(earned + &numbers[choice]);
                    }
                }
            }
            Recipe::Merge { earlier, .. } => {
                numbers.extend_from_within(starts[earlier.index()]..starts[earlier.index() + 1]);
            }
        }
        starts.push(numbers.len());
    }
    (starts, numbers)
}

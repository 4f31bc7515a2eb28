//! The probabilities out of a state, kept as a recipe: which agents forked with which odds, and
//! which combinations met in one successor. Few recipes serve many states, and they give new
//! numbers for new params without a new exploration.

use std::ops::{AddAssign, Mul};
use std::sync::Arc;

use fasthash::FxHashMap;
use num_traits::{One, ToPrimitive, Zero};
use vgoal_graph::{Probabilities, Rational, StateId};
use vgoal_semantics::Program;

use crate::interner::Interner;
use crate::memo::Memo;

/// The number of [`Recipe::Certain`].
pub(crate) const CERTAIN: u32 = 0;

/// A recipe builds on one with a lower number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Recipe {
    /// One successor.
    Certain,
    /// The whole earlier row for each outcome of the agent at this position.
    Fork { earlier: u32, agent: u32, odds: u32 },
    /// The successor that each entry of the earlier row leads to.
    Merge { earlier: u32, successors: Box<[u32]> },
}

pub(crate) struct Rows {
    recipes: Arc<[Recipe]>,
    of_state: Arc<Vec<u32>>,
}

impl Rows {
    pub(crate) fn new(recipes: &Interner<Recipe>, of_state: Vec<u32>) -> Self {
        let recipes = (0..recipes.len() as u32).map(|number| recipes.key(number).clone()).collect();
        Self { recipes, of_state: Arc::new(of_state) }
    }

    /// The exact probabilities of each of the odds that occur.
    fn factors(&self, memo: &Memo, program: &Program) -> Option<FxHashMap<u32, Vec<Rational>>> {
        let mut factors = FxHashMap::default();
        for recipe in self.recipes.iter() {
            if let Recipe::Fork { odds, .. } = recipe
                && !factors.contains_key(odds)
            {
                factors.insert(*odds, memo.odds.key(*odds).probabilities(program)?);
            }
        }
        Some(factors)
    }

    pub(crate) fn probabilities(&self, memo: &Memo, program: &Program) -> Option<Probabilities> {
        let exact = self.factors(memo, program)?;
        let (starts, rounded) = follow(&self.recipes, &rounded(&exact));
        // Each fork rounds a factor and a product, and each merge rounds its additions.
        let additions = self.recipes.iter().map(|recipe| match recipe {
            Recipe::Merge { successors, .. } => successors.len(),
            _ => 0,
        });
        let roundings = 2 * program.agents().len() + additions.max().unwrap_or(0);
        let recipes = self.recipes.clone();
        let exact = move || follow(&recipes, &exact).1;
        Some(Probabilities::new(
            self.of_state.clone(),
            starts,
            rounded,
            roundings as f64 * f64::EPSILON / 2.0,
            exact,
        ))
    }

    pub(crate) fn actions<'a>(
        &'a self,
        memo: &Memo,
        program: &'a Program,
        agent: usize,
    ) -> Option<ActionTable<'a>> {
        let factors = rounded(&self.factors(memo, program)?);
        let (starts, numbers) = follow(&self.recipes, &factors);
        let mut entries: Vec<Vec<(usize, &str, f64)>> = Vec::new();
        for recipe in self.recipes.iter() {
            let row =
                |number: &u32| &numbers[starts[*number as usize]..starts[*number as usize + 1]];
            let mut own = Vec::new();
            match recipe {
                Recipe::Certain => {}
                Recipe::Fork { earlier, agent: forking, odds } if *forking as usize == agent => {
                    for (outcome, name, share) in memo.odds.key(*odds).by_action(program)? {
                        let (first, share) = (outcome * row(earlier).len(), share.to_f64()?);
                        own.extend(
                            row(earlier)
                                .iter()
                                .enumerate()
                                .map(|(at, p)| (first + at, name, share * p)),
                        );
                    }
                }
                Recipe::Fork { earlier, odds, .. } => {
                    for (outcome, factor) in factors[odds].iter().enumerate() {
                        let first = outcome * row(earlier).len();
                        own.extend(
                            entries[*earlier as usize]
                                .iter()
                                .map(|&(at, name, p)| (first + at, name, factor * p)),
                        );
                    }
                }
                Recipe::Merge { earlier, successors } => {
                    own.extend(
                        entries[*earlier as usize]
                            .iter()
                            .map(|&(at, name, p)| (successors[at] as usize, name, p)),
                    );
                }
            }
            entries.push(own);
        }
        Some(ActionTable { entries, of_state: &self.of_state })
    }
}

/// The actions of one agent wherever its cycle has several outcomes.
pub struct ActionTable<'a> {
    entries: Vec<Vec<(usize, &'a str, f64)>>,
    of_state: &'a [u32],
}

impl<'a> ActionTable<'a> {
    /// For a step from this state: an index into its successors, the name of an action, and a
    /// probability of both. A pair may occur more than once. It is empty if the agent's cycle has
    /// only one outcome.
    pub fn of(&self, state: StateId) -> &[(usize, &'a str, f64)] {
        &self.entries[self.of_state[state as usize] as usize]
    }
}

fn rounded(factors: &FxHashMap<u32, Vec<Rational>>) -> FxHashMap<u32, Vec<f64>> {
    let round = |exact: &Vec<Rational>| exact.iter().map(|p| p.to_f64().unwrap_or(0.0)).collect();
    factors.iter().map(|(&odds, exact)| (odds, round(exact))).collect()
}

/// The rows of all recipes, one after another, and where each starts.
fn follow<T>(recipes: &[Recipe], factors: &FxHashMap<u32, Vec<T>>) -> (Vec<usize>, Vec<T>)
where
    T: Zero + One + Clone + for<'a> AddAssign<&'a T>,
    for<'a> &'a T: Mul<&'a T, Output = T>,
{
    let (mut starts, mut numbers) = (vec![0], Vec::new());
    for recipe in recipes {
        let row = |number: &u32| &numbers[starts[*number as usize]..starts[*number as usize + 1]];
        let own: Vec<T> = match recipe {
            Recipe::Certain => vec![T::one()],
            Recipe::Fork { earlier, odds, .. } => factors[odds]
                .iter()
                .flat_map(|factor| row(earlier).iter().map(move |p| factor * p))
                .collect(),
            Recipe::Merge { earlier, successors } => {
                let mut sums =
                    vec![T::zero(); successors.iter().max().map_or(0, |&last| last as usize + 1)];
                successors.iter().zip(row(earlier)).for_each(|(&to, p)| sums[to as usize] += p);
                sums
            }
        };
        numbers.extend(own);
        starts.push(numbers.len());
    }
    (starts, numbers)
}

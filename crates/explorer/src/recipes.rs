//! The probabilities out of a state, kept as a recipe: which agents forked with which odds, and
//! which combinations met in one successor. Few recipes serve many states, and they give new
//! numbers for new params without a new exploration.

use std::ops::{AddAssign, Mul};
use std::sync::Arc;

use fasthash::FxHashMap;
use num_traits::{One, ToPrimitive, Zero};
use vgoal_graph::{Probabilities, Rational, StateId};
use vgoal_semantics::{Odds, Program};

use crate::ids::{Id, OddsId, RecipeId};
use crate::interner::Interner;
use crate::memo::Memo;

/// It begins with [`Recipe::Certain`].
pub(crate) type RecipeTable = Interner<RecipeId, Recipe>;

/// A recipe builds on one with a lower number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Recipe {
    /// One successor.
    Certain,
    /// The whole earlier row for each outcome of the agent at this position.
    Fork { earlier: RecipeId, agent: u32, odds: OddsId },
    /// The successor that each entry of the earlier row leads to.
    Merge { earlier: RecipeId, successors: Arc<[u32]> },
}

/// The recipe of each state.
pub(crate) struct Distributions {
    pub(crate) recipes: Vec<Recipe>,
    pub(crate) recipe_of_state: Vec<RecipeId>,
    /// The recipes without regard to who forks. Like agents make far fewer of these.
    pub(crate) rows: Arc<[Recipe]>,
    row_of_recipe: Vec<RecipeId>,
    pub(crate) row_of_state: Arc<Vec<u32>>,
    /// Where the numbers of each row start, and where the last ends.
    starts: Vec<usize>,
}

impl Distributions {
    pub(crate) fn new(memo: &Memo, recipes: &RecipeTable, recipe_of_state: Vec<RecipeId>) -> Self {
        let recipes: Vec<Recipe> = recipes.keys().cloned().collect();
        let anonymous = RecipeTable::new();
        let mut row_of_recipe: Vec<RecipeId> = Vec::new();
        for mut recipe in recipes.iter().cloned() {
            if let Recipe::Fork { earlier, .. } | Recipe::Merge { earlier, .. } = &mut recipe {
                *earlier = row_of_recipe[earlier.index()];
            }
            if let Recipe::Fork { agent, .. } = &mut recipe {
                *agent = 0;
            }
            row_of_recipe.push(anonymous.intern(recipe, |_| ()));
        }
        let rows: Arc<[Recipe]> = anonymous.keys().cloned().collect();
        let row_of_state =
            recipe_of_state.iter().map(|&recipe| row_of_recipe[recipe.index()].number());
        let row_of_state = Arc::new(row_of_state.collect());
        let starts = row_starts(memo, &rows);
        Self { recipes, recipe_of_state, rows, row_of_recipe, row_of_state, starts }
    }

    /// The memory that [`Self::probabilities`] takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<f64>() * self.starts[self.rows.len()]
    }

    pub(crate) fn range(&self, row: RecipeId) -> std::ops::Range<usize> {
        self.starts[row.index()]..self.starts[row.index() + 1]
    }

    /// Something for each of the odds that occur, unless one has none.
    pub(crate) fn for_all_odds<T>(
        &self,
        memo: &Memo,
        value: impl Fn(&Odds) -> Option<T>,
    ) -> Option<FxHashMap<OddsId, T>> {
        let mut values = FxHashMap::default();
        for recipe in self.rows.iter() {
            if let Recipe::Fork { odds, .. } = recipe
                && !values.contains_key(odds)
            {
                values.insert(*odds, value(memo.odds.key(*odds))?);
            }
        }
        Some(values)
    }

    fn factors(&self, memo: &Memo, program: &Program) -> Option<FxHashMap<OddsId, Vec<Rational>>> {
        self.for_all_odds(memo, |odds| odds.probabilities(program))
    }

    /// A bound on the relative error of the floats that the rows give.
    pub(crate) fn rounding(&self, program: &Program) -> f64 {
        // Each fork rounds a factor and a product, and each merge rounds its additions.
        let additions = self.rows.iter().map(|recipe| match recipe {
            Recipe::Merge { successors, .. } => successors.len(),
            Recipe::Certain | Recipe::Fork { .. } => 0,
        });
        let roundings = 2 * program.agents().len() + additions.max().unwrap_or(0);
        roundings as f64 * f64::EPSILON / 2.0
    }

    pub(crate) fn probabilities(&self, memo: &Memo, program: &Program) -> Option<Probabilities> {
        let exact = self.factors(memo, program)?;
        let rounded = follow(&self.rows, &self.starts, &rounded(&exact));
        let rounding = self.rounding(program);
        let digit_bytes = self.digit_bytes(&exact);
        let (rows, starts) = (self.rows.clone(), self.starts.clone());
        let exact = move || follow(&rows, &starts, &exact);
        let probabilities = Probabilities::new(
            self.row_of_state.clone(),
            self.starts.clone(),
            rounded,
            rounding,
            exact,
        );
        Some(probabilities.with_digit_bytes(digit_bytes))
    }

    /// A product of fractions is about as long as its factors together.
    fn digit_bytes(&self, factors: &FxHashMap<OddsId, Vec<Rational>>) -> usize {
        let longest = |odds| factors[odds].iter().map(|p| 2 * p.denom().bits()).max().unwrap_or(0);
        let mut bits: Vec<usize> = Vec::new();
        for recipe in self.rows.iter() {
            bits.push(match recipe {
                Recipe::Certain => 0,
                Recipe::Fork { earlier, odds, .. } => {
                    bits[earlier.index()] + longest(odds) as usize
                }
                Recipe::Merge { earlier, .. } => bits[earlier.index()],
            });
        }
        bits.iter()
            .zip(0..)
            .map(|(bits, row)| bits / 8 * self.range(RecipeId::new(row)).len())
            .sum()
    }

    /// There is no table if it would take more than `spare_bytes`.
    pub(crate) fn actions<'a>(
        &'a self,
        memo: &Memo,
        program: &'a Program,
        agent: usize,
        spare_bytes: usize,
    ) -> Option<ActionTable<'a>> {
        let mut spare_bytes = spare_bytes.checked_sub(self.bytes())?;
        let factors = rounded(&self.factors(memo, program)?);
        let numbers = follow(&self.rows, &self.starts, &factors);
        let row = |recipe: &RecipeId| &numbers[self.range(self.row_of_recipe[recipe.index()])];
        let mut entries: Vec<Vec<(usize, &str, f64)>> = Vec::new();
        for recipe in &self.recipes {
            let mut of_recipe = Vec::new();
            match recipe {
                Recipe::Certain => {}
                Recipe::Fork { earlier, agent: forking, odds }
                    if *forking as usize == agent && factors[odds].len() > 1 =>
                {
                    for (outcome, name, share) in memo.odds.key(*odds).by_action(program)? {
                        let first = outcome * row(earlier).len();
                        let share = share.to_f64()?;
                        of_recipe.extend(
                            (first..).zip(row(earlier)).map(|(at, p)| (at, name, share * p)),
                        );
                    }
                }
                Recipe::Fork { earlier, odds, .. } => {
                    for (outcome, factor) in factors[odds].iter().enumerate() {
                        let first = outcome * row(earlier).len();
                        let before = entries[earlier.index()].iter();
                        of_recipe
                            .extend(before.map(|&(at, name, p)| (first + at, name, factor * p)));
                    }
                }
                Recipe::Merge { earlier, successors } => {
                    let before = entries[earlier.index()].iter();
                    of_recipe
                        .extend(before.map(|&(at, name, p)| (successors[at] as usize, name, p)));
                }
            }
            of_recipe.shrink_to_fit();
            spare_bytes = spare_bytes.checked_sub(size_of_val(&of_recipe[..]))?;
            entries.push(of_recipe);
        }
        Some(ActionTable { entries, of_state: &self.recipe_of_state })
    }
}

/// The actions of one agent wherever its cycle has several outcomes.
pub struct ActionTable<'a> {
    entries: Vec<Vec<(usize, &'a str, f64)>>,
    of_state: &'a [RecipeId],
}

impl<'a> ActionTable<'a> {
    /// For a step from this state: an index into its successors, the name of an action, and a
    /// probability of both. A pair may occur more than once. It is empty if the agent's cycle has
    /// only one outcome.
    pub fn of(&self, state: StateId) -> &[(usize, &'a str, f64)] {
        &self.entries[self.of_state[state as usize].index()]
    }
}

fn rounded(factors: &FxHashMap<OddsId, Vec<Rational>>) -> FxHashMap<OddsId, Vec<f64>> {
    let round = |exact: &Vec<Rational>| exact.iter().map(|p| p.to_f64().unwrap_or(0.0)).collect();
    factors.iter().map(|(&odds, exact)| (odds, round(exact))).collect()
}

fn row_starts(memo: &Memo, recipes: &[Recipe]) -> Vec<usize> {
    let mut starts = vec![0];
    for (number, recipe) in recipes.iter().enumerate() {
        let length = match recipe {
            Recipe::Certain => 1,
            Recipe::Fork { earlier, odds, .. } => {
                let earlier = starts[earlier.index() + 1] - starts[earlier.index()];
                earlier * memo.odds.key(*odds).outcome_count()
            }
            Recipe::Merge { successors, .. } => {
                successors.iter().max().map_or(0, |&last| last as usize + 1)
            }
        };
        starts.push(starts[number] + length);
    }
    starts
}

/// The rows of all recipes, one after another.
fn follow<T>(recipes: &[Recipe], starts: &[usize], factors: &FxHashMap<OddsId, Vec<T>>) -> Vec<T>
where
    T: Zero + One + Clone + for<'a> AddAssign<&'a T>,
    for<'a> &'a T: Mul<&'a T, Output = T>,
{
    let mut numbers = Vec::with_capacity(starts[recipes.len()]);
    for (number, recipe) in recipes.iter().enumerate() {
        let row = |id: &RecipeId| &numbers[starts[id.index()]..starts[id.index() + 1]];
        let new_row: Vec<T> = match recipe {
            Recipe::Certain => vec![T::one()],
            Recipe::Fork { earlier, odds, .. } => factors[odds]
                .iter()
                .flat_map(|factor| row(earlier).iter().map(move |p| factor * p))
                .collect(),
            Recipe::Merge { earlier, successors } => {
                let mut sums = vec![T::zero(); starts[number + 1] - starts[number]];
                successors.iter().zip(row(earlier)).for_each(|(&to, p)| sums[to as usize] += p);
                sums
            }
        };
        numbers.extend(new_row);
        debug_assert_eq!(numbers.len(), starts[number + 1], "a recipe fills exactly its row");
    }
    numbers
}

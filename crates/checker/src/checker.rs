//! Evaluates formulas, from the inside out.

use vgoal_budget::{Budget, Exhausted};
use vgoal_graph::{DecisionProcess, Graph, StateSet};
use vgoal_logic::{Binary, Extreme, Formula, Measure, Path, Query};

use crate::meter::Meter;
use crate::paths::Until;
use crate::quantity::{Question, Solved};
use crate::reach::Reach;
use crate::solve::{Effort, Equations, Gain, Solution};

/// The relative error that numbers stay within unless another is asked for.
pub const DEFAULT_PRECISION: f64 = 1e-6;

/// What one query takes at most for each state, on top of four bytes for each transition.
pub const BYTES_PER_STATE: usize = 80;

pub(crate) const SPARE_BYTES: usize = 2 << 30;

/// The answer to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Whether the formula holds in every initial state.
    Verdict(bool),
    /// A probability, a share or an expected reward, which may be infinite.
    /// A probability of 0 or 1 is exact.
    Number(f64),
    /// Such a number over all ways to choose.
    Range {
        /// The least.
        min: f64,
        /// The greatest.
        max: f64,
    },
}

/// Why a query has no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The formula names a label that the graph lacks.
    #[error("the graph has no label `{0}`")]
    UnknownLabel(String),
    /// The formula names a reward that the graph lacks.
    #[error("the graph has no reward `{0}`")]
    UnknownReward(String),
    /// The formula is about the long run, and the model has choices.
    #[error("the long run is not checked under free choices")]
    LongRunUnderChoices,
    /// A step bound is too large to count off, and the chain too large for a shorter way.
    #[error("the step bound is too large for a model of this size")]
    TooManySteps,
    /// The answer depends on probabilities, and the graph has none.
    #[error("this needs probabilities, and the model has none")]
    NoProbabilities,
    /// A number is asked for, and there is more than one state that it could be of.
    #[error("a number needs a single initial state")]
    SeveralInitialStates,
    /// No method reached the precision within its limit of work, or no float holds the number.
    #[error("the number cannot be guaranteed to within a relative {0:e}, or lies beyond 1e±300")]
    Imprecise(f64),
    /// A value is so near a bound that only exact arithmetic could tell, and that is too much work.
    #[error("a value is too close to the bound `{0}` to tell on which side it lies")]
    TooClose(String),
    /// The formula has an operator from a later version of `vgoal-logic`.
    #[error("this checker does not know an operator in the formula")]
    Unsupported,
    /// The [budget](Checker::with_budget) has run out, or leaves too little memory for any method
    /// that would do.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

/// Answers queries about one graph. It may be shared between threads, and it remembers recent
/// searches, so ask one checker many questions.
pub struct Checker<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) reach: Reach<'g>,
    /// A chain is a process, too. There is none without probabilities.
    pub(crate) numbers: Option<DecisionProcess>,
    pub(crate) precision: f64,
    /// What a method may take that can be given up for another, and what one may that cannot.
    pub(crate) spare_bytes: usize,
    pub(crate) free_bytes: usize,
}

impl<'g> Checker<'g> {
    /// A checker with the [`DEFAULT_PRECISION`].
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            reach: Reach::new(graph, None),
            numbers: DecisionProcess::of_chain(graph),
            precision: DEFAULT_PRECISION,
            spare_bytes: SPARE_BYTES,
            free_bytes: usize::MAX,
        }
    }

    /// The same for a Markov decision process. CTL is about the graph of all choices together. A
    /// number without `min` or `max` is a [`Value::Range`], and a bound must hold for all of it.
    pub fn for_process(process: &'g DecisionProcess) -> Self {
        let graph = process.graph();
        Self {
            reach: Reach::new(graph, Some(process)),
            numbers: Some(process.clone()),
            ..Self::new(graph)
        }
    }

    /// Sets the relative error that numbers stay within.
    #[must_use]
    pub fn with_precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// Limits the memory that one query may take beyond [`BYTES_PER_STATE`]. A method that needs more
    /// is given up. Elimination and fractions never get more than 2 GiB.
    #[must_use]
    pub fn with_spare_memory(self, bytes: usize) -> Self {
        Self { spare_bytes: bytes.min(SPARE_BYTES), free_bytes: bytes, ..self }
    }

    /// Makes queries end with [`CheckError::Exhausted`] when the budget runs out. Nothing unfinished
    /// is remembered, so checkers with different budgets may share their searches.
    #[must_use]
    pub fn with_budget(mut self, budget: Budget) -> Self {
        self.reach.budget = budget;
        self
    }

    /// The budget that its work keeps to.
    pub fn budget(&self) -> &Budget {
        &self.reach.budget
    }

    /// Lets two checkers of chains that differ only in their numbers remember their searches
    /// together. It does nothing unless [`Graph::shares_transitions_with`] holds.
    #[must_use]
    pub fn sharing_searches_with(mut self, other: &Checker<'_>) -> Self {
        self.reach.share_with(&other.reach);
        self
    }

    /// The value of a query at the initial states.
    pub fn check(&self, query: &Query) -> Result<Value, CheckError> {
        self.check_after(query, &mut Vec::new())
    }

    /// The same for several queries, one after another. That is quicker where one probability of a
    /// large model is what another leaves of 1.
    pub fn check_together<'q>(
        &self,
        queries: impl IntoIterator<Item = &'q Query>,
    ) -> Vec<Result<Value, CheckError>> {
        let mut solved = Vec::new();
        queries.into_iter().map(|query| self.check_after(query, &mut solved)).collect()
    }

    fn check_after(&self, query: &Query, solved: &mut Vec<Solved>) -> Result<Value, CheckError> {
        self.budget().check()?;
        let initial = self.graph.initial();
        if let Query::Holds(formula) = query {
            let states =
                self.evaluate(formula, &StateSet::of(self.graph.state_count(), initial))?;
            return Ok(Value::Verdict(initial.iter().all(|&state| states.contains(state))));
        }
        let (extreme, measure) = query.as_measure().ok_or(CheckError::Unsupported)?;
        let question = self.question(&measure)?;
        let &[state] = initial else { return Err(CheckError::SeveralInitialStates) };
        let mut value = |extreme| self.value(&question, extreme, state, solved);
        Ok(match (extreme, self.reach.process) {
            (None, Some(_)) => {
                let (min, max) = (value(Extreme::Min)?, value(Extreme::Max)?);
                // Where they are equal, rounding must not put them in the wrong order.
                Value::Range { min: min.min(max), max }
            }
            _ => Value::Number(value(extreme.unwrap_or(Extreme::Max))?),
        })
    }

    /// The states in which a formula holds.
    pub fn states(&self, formula: &Formula) -> Result<StateSet, CheckError> {
        self.evaluate(formula, &self.everywhere())
    }

    /// For each state, the expected sum of `gain` over the states of a run from it, up to and
    /// including the first one outside `through`. Gains must not be negative, and sums be finite.
    pub fn expected_sums(&self, gain: &[f64], through: &StateSet) -> Result<Vec<f64>, CheckError> {
        self.graph.probabilities().ok_or(CheckError::NoProbabilities)?;
        let gaining = StateSet::from_fn(gain.len(), |state| gain[state as usize] > 0.0);
        let unknown = through & &self.reach.exists_until(through, &gaining)?;
        let meter = Meter::new(self.budget());
        let own = Gain::Floats(gain);
        let equations = Equations::new(self, &meter, Extreme::Max, &unknown, &own, Effort::Full)?;
        let solution = equations.solve(Solution::new(gain.to_vec()), &unknown, self.precision);
        let is_precise = |solution: &Solution| {
            unknown.iter().all(|state| solution.relative_error(state) <= self.precision)
        };
        solution
            .filter(is_precise)
            .map(|solution| solution.values)
            .ok_or_else(|| meter.blame(CheckError::Imprecise(self.precision)))
    }

    pub(crate) fn everywhere(&self) -> StateSet {
        self.reach.everywhere()
    }

    pub(crate) fn nowhere(&self) -> StateSet {
        StateSet::empty(self.graph.state_count())
    }

    /// A set that agrees with the formula on the `needed` states. Leaving the others open saves
    /// deciding close comparisons that do not matter.
    pub(crate) fn evaluate(
        &self,
        formula: &Formula,
        needed: &StateSet,
    ) -> Result<StateSet, CheckError> {
        // A label takes no longer to copy than the budget to ask.
        if !matches!(formula, Formula::Atom(_)) {
            self.budget().check()?;
        }
        let operand = |formula| self.evaluate(formula, needed);
        Ok(match formula {
            Formula::Constant(true) => self.everywhere(),
            Formula::Constant(false) => self.nowhere(),
            Formula::Atom(name) => self
                .graph
                .label(name)
                .ok_or_else(|| CheckError::UnknownLabel(name.clone()))?
                .clone(),
            Formula::Not(a) => !&operand(a)?,
            Formula::And(all) => {
                all.iter().try_fold(self.everywhere(), |set, a| operand(a).map(|a| &set & &a))?
            }
            Formula::Or(all) => {
                all.iter().try_fold(self.nowhere(), |set, a| operand(a).map(|a| &set | &a))?
            }
            Formula::Implies(a, b) => {
                let violated = operand(a)?.without(&operand(b)?);
                !&violated
            }
            Formula::Iff(a, b) => {
                let (a, b) = (operand(a)?, operand(b)?);
                let differing = (&a | &b).without(&(&a & &b));
                !&differing
            }
            Formula::Exists(path) => self.reach.over_paths(&self.path(path)?, false)?,
            Formula::All(path) => self.reach.over_paths(&self.path(path)?, true)?,
            other => {
                let (bound, extreme, measure) =
                    other.as_comparison().ok_or(CheckError::Unsupported)?;
                let extreme = extreme.unwrap_or(bound.decisive_extreme());
                self.meets(&self.question(&measure)?, extreme, bound, needed)?
            }
        })
    }

    pub(crate) fn path(&self, path: &Path) -> Result<Until, CheckError> {
        let Binary { left, operator, right, window } = path.to_binary();
        Ok(Until::new(self.states(&left)?, operator, self.states(&right)?, window))
    }

    pub(crate) fn question(&self, measure: &Measure) -> Result<Question, CheckError> {
        let gain = |name: &Option<String>| match name {
            Some(name) => match self.graph.reward(name) {
                Some(rewards) => Ok(Gain::Rewards(name.clone(), rewards.clone())),
                None => Err(CheckError::UnknownReward(name.clone())),
            },
            None => Ok(Gain::Steps),
        };
        if measure.is_long_run() && self.reach.process.is_some() {
            return Err(CheckError::LongRunUnderChoices);
        }
        Ok(match measure {
            Measure::Probability(path) => Question::Probability(self.path(path)?),
            Measure::Share(a) => Question::LongRun(Gain::In(self.states(a)?)),
            Measure::RewardUntil(name, goal) => Question::Until(gain(name)?, self.states(goal)?),
            Measure::RewardWithin(name, steps) => Question::Within(gain(name)?, *steps),
            Measure::RewardRate(name) => Question::LongRun(gain(name)?),
            _ => return Err(CheckError::Unsupported),
        })
    }
}

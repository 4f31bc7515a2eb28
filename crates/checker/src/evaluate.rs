//! Evaluates formulas, from the inside out.

use vgoal_graph::StateSet;
use vgoal_logic::{Binary, Extreme, Formula, Measure, Path, Query};

use crate::meter::Meter;
use crate::paths::Until;
use crate::quantity::{Question, Solved};
use crate::solve::{Effort, Equations, Gain, Solution};
use crate::{CheckError, Checker, Value};

impl Checker<'_> {
    /// The value of a query at the initial states.
    pub fn check(&self, query: &Query) -> Result<Value, CheckError> {
        self.check_after(query, &mut Vec::new())
    }

    /// The same for several queries, one after another. That is quicker where one probability of a
    /// large model is 1 minus another.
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
        if let Query::Quantile(formula) = query {
            return self.quantile(formula).map(Value::Number);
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
        let floats = Gain::Floats(gain);
        let equations =
            Equations::new(self, &meter, Extreme::Max, &unknown, &floats, Effort::Full)?;
        let solution = equations.solve(Solution::new(gain.to_vec()), &unknown, self.precision);
        let is_precise = |solution: &Solution| {
            unknown.iter().all(|state| solution.relative_error(state) <= self.precision)
        };
        solution
            .filter(is_precise)
            .map(|solution| solution.values)
            .ok_or_else(|| meter.blame(CheckError::Imprecise(self.precision)))
    }

    /// A set that agrees with the formula on the `needed` states. Leaving the others open saves
    /// deciding close comparisons that do not matter.
    pub(crate) fn evaluate(
        &self,
        formula: &Formula,
        needed: &StateSet,
    ) -> Result<StateSet, CheckError> {
        // Copying a label is as quick as checking the budget, so labels skip the check.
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
                .or_else(|| self.settled.get(name))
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

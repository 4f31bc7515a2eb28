//! Evaluates formulas, from the inside out.

use vgoal_graph::{Graph, StateSet};
use vgoal_logic::{Formula, Path, Query};

use crate::quantity::Quantity;
use crate::reach::{PathSets, Reach};
use crate::solve::Equations;

/// The relative error that numbers stay within unless another is asked for.
pub const DEFAULT_PRECISION: f64 = 1e-6;

/// What one query takes at most for each state, on top of four bytes for each transition.
pub const BYTES_PER_STATE: usize = 80;

const SPARE_BYTES: usize = 2 << 30;

/// The answer to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Whether the formula holds in every initial state.
    Verdict(bool),
    /// A probability or an expected number of steps, which may be infinite.
    /// A probability of 0 or 1 is exact.
    Number(f64),
}

/// Why a query has no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The formula names a label that the graph lacks.
    #[error("the graph has no label `{0}`")]
    UnknownLabel(String),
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
}

/// Answers queries about one graph. It may be shared between threads, and it remembers recent
/// searches, so ask one checker many questions.
pub struct Checker<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) reach: Reach<'g>,
    precision: f64,
    pub(crate) spare_bytes: usize,
}

impl<'g> Checker<'g> {
    /// A checker with the [`DEFAULT_PRECISION`].
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            reach: Reach::new(graph),
            precision: DEFAULT_PRECISION,
            spare_bytes: SPARE_BYTES,
        }
    }

    /// Sets the relative error that numbers stay within.
    #[must_use]
    pub fn with_precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// Lowers, from 2 GiB, the memory that one query may take beyond [`BYTES_PER_STATE`]. A method
    /// that needs more is given up.
    #[must_use]
    pub fn with_spare_memory(self, bytes: usize) -> Self {
        Self { spare_bytes: bytes.min(SPARE_BYTES), ..self }
    }

    /// The value of a query at the initial states.
    pub fn check(&self, query: &Query) -> Result<Value, CheckError> {
        let initial = self.graph.initial();
        let quantity = match query {
            Query::Holds(formula) => {
                let states =
                    self.evaluate(formula, &StateSet::of(self.graph.state_count(), initial))?;
                return Ok(Value::Verdict(initial.iter().all(|&state| states.contains(state))));
            }
            Query::Probability(path) => Quantity::probability(self, self.path(path)?),
            Query::Steps(goal) => Quantity::steps(self, self.states(goal)?),
            _ => return Err(CheckError::Unsupported),
        };
        let &[state] = initial else { return Err(CheckError::SeveralInitialStates) };
        quantity.value(state, self.precision).map(Value::Number)
    }

    /// The states in which a formula holds.
    pub fn states(&self, formula: &Formula) -> Result<StateSet, CheckError> {
        self.evaluate(formula, &self.everywhere())
    }

    /// For each state, the expected sum of `gain` over the states of a run from it, up to and
    /// including the first one outside `through`. Gains must not be negative, and sums be finite.
    pub fn expected_sums(&self, gain: &[f64], through: &StateSet) -> Result<Vec<f64>, CheckError> {
        let chain = self.graph.probabilities().ok_or(CheckError::NoProbabilities)?;
        let gaining = StateSet::from_fn(gain.len(), |state| gain[state as usize] > 0.0);
        let unknown = through & &self.reach.exists_until(through, &gaining);
        let equations = Equations {
            graph: self.graph,
            chain,
            unknown: &unknown,
            spare_bytes: self.spare_bytes,
        };
        let solution = equations.solve(gain.to_vec(), &unknown, self.precision);
        solution.map(|solution| solution.values).ok_or(CheckError::Imprecise(self.precision))
    }

    pub(crate) fn everywhere(&self) -> StateSet {
        StateSet::full(self.graph.state_count())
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
            Formula::Exists(path) => self.reach.on_some_path(&self.path(path)?),
            Formula::All(path) => self.reach.on_every_path(&self.path(path)?),
            Formula::Probability(bound, path) => {
                Quantity::probability(self, self.path(path)?).meets(bound, needed)?
            }
            Formula::Steps(bound, goal) => {
                Quantity::steps(self, self.states(goal)?).meets(bound, needed)?
            }
            _ => return Err(CheckError::Unsupported),
        })
    }

    pub(crate) fn path(&self, path: &Path) -> Result<PathSets, CheckError> {
        Ok(match path {
            Path::Next(a) => PathSets::Next(self.states(a)?),
            Path::Eventually(b, k) => PathSets::Until(self.everywhere(), self.states(b)?, *k),
            Path::Always(a, k) => PathSets::Always(self.states(a)?, *k),
            Path::Until(a, b, k) => PathSets::Until(self.states(a)?, self.states(b)?, *k),
            _ => return Err(CheckError::Unsupported),
        })
    }
}

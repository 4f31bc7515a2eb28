//! Why a query has no answer.

use vgoal_budget::Exhausted;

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
    /// No method gives this. It is here for programs that name it.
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
    /// An LTL formula has no automaton.
    #[error("the formula cannot be checked, since {0}")]
    Automaton(#[from] vgoal_logic::AutomatonError),
    /// The formula has an operator of LTL, which needs [turns](crate::Checker::run_against), or one
    /// from a later version of `vgoal-logic`.
    #[error("this checker does not know an operator in the formula")]
    Unsupported,
    /// The [budget](crate::Checker::with_budget) has run out, or leaves too little memory for any method
    /// that would do.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

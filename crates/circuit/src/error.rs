//! Why a program cannot be grounded.

use vgoal_semantics::LimitError;

/// Why there is no circuit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GroundError {
    /// It would have too many gates.
    #[error("the rules have too many ground instances for a circuit")]
    TooLarge,
    /// One rule has too many instances, or computes too large a number.
    #[error("the rules could not be grounded: {0}")]
    Limit(#[from] LimitError),
    /// The caller asked for that.
    #[error("the grounding was stopped")]
    Stopped,
}

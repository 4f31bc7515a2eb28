//! Why a model cannot be written.

/// Why a graph and its queries cannot be handed to PRISM or Storm.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The graph has no probabilities, or several initial states.
    #[error("the model is not a Markov chain with one initial state")]
    NotAChain,
    /// A formula names a label that the graph lacks.
    #[error("the graph has no label `{0}`")]
    UnknownLabel(String),
    /// A formula names a reward that the model lacks.
    #[error("the model has no reward `{0}`")]
    UnknownReward(String),
    /// A formula has a CTL operator, or one that this crate does not know.
    #[error("a formula is not PCTL")]
    NotPctl,
    /// A formula nests `<->` or `W` so deeply that it cannot be written without.
    #[error("a formula has too many nested `<->` or `W` for Storm, which lacks them")]
    TooLong,
    /// PRISM would read a probability as 0, and so lose its transition.
    #[error("a probability is below 2e-308, too small for PRISM; Storm's DRN format can hold it")]
    TooImprobable,
    /// PRISM would read a reward as 0 or as infinite.
    #[error("a reward is beyond 1e±308, too extreme for PRISM; Storm's DRN format can hold it")]
    ExtremeReward,
}

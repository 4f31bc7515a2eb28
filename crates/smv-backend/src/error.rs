//! Why a model cannot be written.

/// Why formulas cannot be handed to NuSMV.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A formula names a label that the graph lacks.
    #[error("the graph has no label `{0}`")]
    UnknownLabel(String),
    /// A formula has a probability, or an operator that this crate does not know.
    #[error("a formula is not CTL")]
    NotCtl,
    /// A formula has a huge step bound, or nests `W` too deeply to be written without.
    #[error("a formula has too large a step bound for NuSMV, or too many nested `W`")]
    TooLong,
}

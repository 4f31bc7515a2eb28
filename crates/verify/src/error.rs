//! Why there are no results.

use vgoal_answers::UnknownProperty;
use vgoal_explorer::Stopped;
use vgoal_export::models::Untranslatable;
use vgoal_external::ToolError;
use vgoal_semantics::trace::TraceError;

/// Why there are no results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The exploration hit a limit.
    #[error(transparent)]
    Stopped(#[from] Stopped),
    /// A counterexample does not replay.
    #[error(transparent)]
    Trace(#[from] TraceError),
    /// An outside checker is missing or has failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// A property cannot be put to an outside checker.
    #[error("{0}")]
    Untranslatable(String),
    /// The program cannot be made a circuit, for this reason.
    #[error("{0}")]
    NoCircuit(String),
    /// The engines can answer none of the properties, for this reason.
    #[error("nothing can be checked: {0}")]
    NothingToCheck(String),
    /// A selected name is no property's.
    #[error("there is no property `{name}`; there are: {}", listed(known))]
    UnknownProperty {
        /// The name.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// A varied name is no param's.
    #[error("there is no param `{name}` to vary; there are: {}", listed(known))]
    UnknownParam {
        /// The name.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// Two axes of a sweep have this param.
    #[error("`{0}` is varied twice")]
    VariedTwice(String),
}

impl From<Untranslatable> for VerifyError {
    fn from(error: Untranslatable) -> Self {
        Self::Untranslatable(error.to_string())
    }
}

impl From<UnknownProperty> for VerifyError {
    fn from(UnknownProperty { name, known, .. }: UnknownProperty) -> Self {
        Self::UnknownProperty { name, known }
    }
}

fn listed(names: &[String]) -> String {
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

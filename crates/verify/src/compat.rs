//! [`VerifyError::NothingToCheck`] was released with text for its reason, and callers match on it.
//! So a typed reason goes into it, and comes out again, only here.

use vgoal_answers::Unanswered;

use crate::error::VerifyError;

impl From<Unanswered> for VerifyError {
    fn from(reason: Unanswered) -> Self {
        Self::NothingToCheck(reason.to_string())
    }
}

impl VerifyError {
    /// Whether nothing can be checked because the timing is open.
    pub fn is_open_timing(&self) -> bool {
        matches!(self, Self::NothingToCheck(reason) if *reason == Unanswered::OpenTiming.to_string())
    }

    /// If nothing can be checked because params have no value, their names.
    pub fn open_params(&self) -> Option<Vec<String>> {
        let Self::NothingToCheck(reason) = self else { return None };
        let names = reason.strip_prefix(&Unanswered::OpenParams(Vec::new()).to_string())?;
        Some(names.split(", ").map(str::to_owned).collect())
    }
}

//! How a check ends without confirming.

/// Why an invariant is not confirmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The initial state is outside it.
    NotInitial,
    /// A step leads out of it.
    NotInductive,
    /// The caller stopped the check.
    Stopped,
}

pub(super) type IsStopped<'a> = &'a (dyn Fn() -> bool + Sync);

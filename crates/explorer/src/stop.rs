//! Why an exploration stops early, and what it has found by then.

use std::time::Duration;

use vgoal_budget::Exhausted;
use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{LimitError, State};

/// The size of what was explored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The states.
    pub states: usize,
    /// The pairs of a state and a successor.
    pub transitions: usize,
    /// The final states.
    pub final_states: usize,
}

/// The limit that ended an exploration.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StopReason {
    /// There are more states than this.
    #[error("there are more than {0} states")]
    States(usize),
    /// More than this many bytes would be needed.
    #[error("the state space outgrows the {} MiB of memory that are available", .0 >> 20)]
    Memory(usize),
    /// One step cannot be computed.
    #[error(transparent)]
    Step(LimitError),
    /// The budget was cancelled, or [`Options::is_cancelled`](crate::Options::is_cancelled) said so.
    #[error("the exploration was cancelled")]
    Cancelled,
    /// It was allowed this long.
    #[error("{}", Exhausted::Time(*.0))]
    Time(Duration),
}

impl From<Exhausted> for StopReason {
    fn from(exhausted: Exhausted) -> Self {
        match exhausted {
            Exhausted::Time(allowed) => Self::Time(allowed),
            Exhausted::Memory(bytes) => Self::Memory(bytes),
            _ => Self::Cancelled,
        }
    }
}

/// An exploration, or further work on its graph, that did not finish.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{reason}")]
#[non_exhaustive]
pub struct Stopped {
    /// Why.
    pub reason: StopReason,
    /// How far it got.
    pub counts: Counts,
    /// A shortest run to an unsafe state, if one had been found.
    pub unsafe_run: Option<Vec<State>>,
    /// If a number or a weight got out of hand, a shortest run to the state where it did.
    pub run_to_limit: Option<Box<Excerpt>>,
    /// The invariants that the states found so far break.
    pub violations: Box<[Violation]>,
}

impl Stopped {
    /// Work that stopped without having found an unsafe state.
    pub fn new(reason: StopReason, counts: Counts) -> Self {
        Self { reason, counts, unsafe_run: None, run_to_limit: None, violations: Box::default() }
    }
}

/// A broken [invariant](vgoal_semantics::Property::invariant).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The name of the property.
    pub name: String,
    /// A shortest run to a state that breaks it.
    pub run: Vec<State>,
}

/// Why a state has not been expanded.
pub(crate) enum Obstacle {
    Overflow,
    Stop(StopReason),
}

impl From<LimitError> for Obstacle {
    fn from(error: LimitError) -> Self {
        Self::Stop(StopReason::Step(error))
    }
}

impl From<StopReason> for Obstacle {
    fn from(reason: StopReason) -> Self {
        Self::Stop(reason)
    }
}

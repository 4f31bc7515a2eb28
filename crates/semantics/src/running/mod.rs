//! Runs a program: one agent's cycle, the step of the whole system, and the labels of a state.

pub(crate) mod cycle;
mod deadlock;
mod labels;
pub(crate) mod observations;
pub(crate) mod odds;
#[doc(hidden)]
pub mod step;
#[doc(hidden)]
pub mod symbolic;

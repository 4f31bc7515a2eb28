//! JSON for scripts. Fields may be added, but none changes or goes.

mod about;
mod estimates;
mod parts;
pub(crate) mod pool;
mod quick;
mod results;
mod running;
mod simulation;
mod stream;
mod sweep;
mod trace;
mod warnings;

pub(crate) use parts::{FORMAT, joined, labels, value};

//! JSON for scripts. Fields may be added, but none changes or goes.

mod parts;
mod quick;
mod results;
mod running;
mod simulation;
mod stream;
mod sweep;
mod trace;
mod warnings;

pub(crate) use parts::{joined, labels, value};

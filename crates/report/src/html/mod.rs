//! Self-contained pages. These modules gather what the templates show, and those escape it.

mod arrows;
mod estimates;
mod lanes;
pub(crate) mod page;
mod quick;
mod results;
mod running;
mod sweep;

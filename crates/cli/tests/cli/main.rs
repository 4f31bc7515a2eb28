//! Tests of the `vgoal` binary, as its users run it.

mod inputs;
mod run;
mod snapshots;

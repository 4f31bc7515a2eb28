//! Tests of the `vgoal` binary, as its users run it.

#[cfg(unix)]
mod browser;
mod files;
mod inputs;
#[cfg(unix)]
mod outside;
mod run;
mod snapshots;

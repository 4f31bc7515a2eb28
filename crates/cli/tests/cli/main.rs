//! Tests of the `vgoal` binary, as its users run it.

#[cfg(unix)]
mod adapters;
mod audits;
#[cfg(unix)]
mod browser;
mod editor;
mod estimates;
mod files;
mod formatting;
mod includes;
mod inputs;
mod limits;
mod log;
mod long_runs;
mod manual;
#[cfg(unix)]
mod outside;
mod proofs;
#[cfg(unix)]
mod reports;
mod reviews;
mod run;
#[cfg(unix)]
mod running;
mod shards;
mod shell;
mod snapshots;
#[cfg(unix)]
mod stand_ins;

//! Tests of the `vgoal` binary, as its users run it.

#[cfg(unix)]
mod browser;
mod files;
mod inputs;
mod manual;
#[cfg(unix)]
mod outside;
mod proofs;
mod run;
mod shards;
mod snapshots;

//! The `vgoal` command: arguments, files, progress and exit status.

mod advice;
mod commands;
mod exit;
mod file;
mod flags;
mod input;
mod limits;
mod output;
mod progress;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    // If this fails, a signal merely leaves temporary files behind.
    let _ = vgoal_external::clean_up_on_signals();
    let status = commands::Cli::parse().run();
    ExitCode::from(status as u8)
}

//! The `vgoal` command: arguments, files, progress and exit status.

mod advice;
mod commands;
mod destination;
mod exit;
mod file;
mod flags;
mod gate;
mod input;
mod limits;
mod output;
mod parsers;
mod progress;
mod resources;

use std::process::ExitCode;

/// Ends the tools and removes the folders that other threads still hold, after a panic too.
struct CleanUp;

impl Drop for CleanUp {
    fn drop(&mut self) {
        vgoal_external::clean_up_before_exit();
    }
}

fn main() -> ExitCode {
    // If this fails, a signal merely leaves temporary files behind.
    let _ = vgoal_external::clean_up_on_signals();
    let _clean_up = CleanUp;
    let status = commands::Cli::from_arguments().run();
    ExitCode::from(status as u8)
}

//! One file for each command.

mod check;
mod export;
mod tools;
mod verify;

use clap::{Parser, Subcommand};

use crate::exit::Outcome;

/// A model checker for vGOAL: can my robots ever be unsafe, can they get stuck, and how likely is
/// the job to succeed?
#[derive(Parser)]
#[command(
    name = "vgoal",
    version,
    after_help = "\
Examples:
  vgoal new door.vgoal                 write a specification to start from
  vgoal verify door.vgoal              check it
  vgoal verify door.vgoal --report door.html

Exit status:
  0  no result is false        2  bad input or usage
  1  some result is false      3  no verdict"
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Verify(verify::Verify),
    Check(check::Check),
    Export(export::Export),
    Tools(tools::Tools),
}

impl Cli {
    pub(crate) fn run(self) -> Outcome {
        match self.command {
            Command::Verify(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Export(command) => command.run(),
            Command::Tools(command) => command.run(),
        }
    }
}

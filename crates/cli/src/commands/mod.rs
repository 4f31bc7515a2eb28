//! One file for each command.

mod check;
mod completions;
mod export;
mod import;
mod new;
mod prove;
mod quick;
mod simulate;
mod sweep;
mod tools;
mod verify;

use clap::{Parser, Subcommand};

use crate::exit::CommandResult;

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
    Prove(prove::Prove),
    Check(check::Check),
    Quick(quick::Quick),
    Sweep(sweep::Sweep),
    Simulate(simulate::Simulate),
    Export(export::Export),
    Import(import::Import),
    New(new::New),
    Tools(tools::Tools),
    Completions(completions::Completions),
}

impl Cli {
    pub(crate) fn run(self) -> CommandResult {
        match self.command {
            Command::Verify(command) => command.run(),
            Command::Prove(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Quick(command) => command.run(),
            Command::Sweep(command) => command.run(),
            Command::Simulate(command) => command.run(),
            Command::Export(command) => command.run(),
            Command::Import(command) => command.run(),
            Command::New(command) => command.run(),
            Command::Tools(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}

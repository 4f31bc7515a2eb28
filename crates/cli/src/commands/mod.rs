//! One file for each command.

mod audit;
mod check;
mod completions;
mod export;
mod fmt;
mod help;
mod import;
mod lsp;
mod new;
mod prove;
mod quick;
mod report;
mod run;
mod simulate;
mod sweep;
mod tools;
mod verify;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::exit::{ExitStatus, Failure};
use crate::limits::{LimitFlags, Limits};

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
  vgoal verify door.vgoal --timing any --report door.html

Exit status:
  0  no result is false        2  bad input or usage
  1  some result is false      3  no verdict"
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Tell on standard error what the work is doing; `-vv` tells more
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    #[command(flatten)]
    limits: LimitFlags,
}

// Setting up the flags of all commands would be a good part of a short run.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Explore every state, and check the default properties and your own
    Verify(verify::Verify),
    /// Decide properties of fleets that are too large to explore
    Prove(prove::Prove),
    /// Show errors and warnings, without exploring
    Check(check::Check),
    /// Look for errors in small sub-scenarios; finding none is no proof
    Quick(quick::Quick),
    /// Tabulate and plot results against a probability or the size of the fleet
    Sweep(sweep::Sweep),
    /// Show one random run, or estimate the numbers from many
    Simulate(simulate::Simulate),
    /// Prove the invariants, and then drive a real fleet through an adapter
    Run(run::Run),
    /// Check that a fleet's log shows only what the specification allows
    Audit(audit::Audit),
    /// Join the JSON of several commands into one page for a review
    Report(report::Report),
    /// Write the model for another tool
    Export(export::Export),
    /// Write a Python specification as .vgoal text; the script is never run
    Import(import::Import),
    /// Write a small commented specification to start from
    New(new::New),
    /// Lay specifications out in the one style
    Fmt(fmt::Fmt),
    /// Serve an editor: errors while typing, navigation, completion and formatting
    Lsp(lsp::Lsp),
    /// Show where NuSMV and Storm are, or download them
    Tools(tools::Tools),
    /// Print a script that makes a shell complete these commands
    Completions(completions::Completions),
}

impl Cli {
    pub(crate) fn from_arguments() -> Self {
        let matches = help::grouped(Self::command()).get_matches();
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }

    pub(crate) fn run(self) -> ExitStatus {
        crate::progress::log(self.verbose);
        let limits = &Limits::start(self.limits);
        let result = match self.command {
            Command::Verify(command) => command.run(limits),
            Command::Prove(command) => command.run(limits),
            Command::Check(command) => command.run(),
            Command::Quick(command) => command.run(limits),
            Command::Sweep(command) => command.run(limits),
            Command::Simulate(command) => command.run(limits),
            Command::Run(command) => command.run(limits),
            Command::Audit(command) => command.run(limits),
            Command::Report(command) => command.run(),
            Command::Export(command) => command.run(limits),
            Command::Import(command) => command.run(),
            Command::New(command) => command.run(),
            Command::Fmt(command) => command.run(),
            Command::Lsp(command) => command.run(limits),
            Command::Tools(command) => command.run(),
            Command::Completions(command) => command.run(),
        };
        limits.status(result.unwrap_or_else(Failure::report))
    }
}

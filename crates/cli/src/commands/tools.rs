use clap::{Args, Subcommand};
use vgoal_external::Tool;

use crate::exit::{CommandResult, ExitStatus};
use crate::output;

#[derive(Args)]
#[command(after_help = "\
They are looked for in VGOAL_NUSMV and VGOAL_STORM_PYTHON, then on the PATH, then in the cache.

Examples:
  vgoal tools
  vgoal tools install")]
pub(super) struct Tools {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Subcommand)]
enum Action {
    /// Download both into this user's cache, pinned and checksummed; this needs Python with pip
    Install {
        /// Pass over a tool that can be found already, unless the copy in the cache is broken
        #[arg(long)]
        if_missing: bool,
    },
}

impl Tools {
    pub(super) fn run(&self) -> CommandResult {
        let mut status = ExitStatus::NothingFalse;
        for &tool in Tool::ALL {
            let install = || tool.install(|| output::message(&format!("Downloading {tool} ...\n")));
            let program = match self.action {
                None => tool.locate_working(),
                // A variable that names nothing would still hide what was installed.
                Some(Action::Install { if_missing: true }) => {
                    tool.locate_working().or_else(|_| install().and_then(|_| tool.locate()))
                }
                Some(Action::Install { if_missing: false }) => install(),
            };
            match program {
                Ok(program) => output::results(&format!("{tool}: {}\n", program.display()))?,
                Err(error) => {
                    output::error(&error.to_string());
                    status = ExitStatus::NoVerdict;
                }
            }
        }
        Ok(status)
    }
}

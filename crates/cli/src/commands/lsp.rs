use clap::Args;
use vgoal_lsp::Ending;

use crate::exit::{CommandResult, ExitStatus};
use crate::limits::Limits;

#[derive(Args)]
#[command(after_help = "\
An editor starts this, and speaks the Language Server Protocol on standard input and output.
The manual's page on editors has the settings for Neovim, Helix and VS Code.")]
pub(super) struct Lsp {
    /// Changes nothing; some editors always pass it
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub(super) fn run(&self, limits: &Limits) -> CommandResult {
        Ok(match vgoal_lsp::serve(&limits.budget()).map_err(anyhow::Error::from)? {
            Ending::AfterShutdown => ExitStatus::NothingFalse,
            // The protocol asks for status 1.
            _ => ExitStatus::SomethingFalse,
        })
    }
}

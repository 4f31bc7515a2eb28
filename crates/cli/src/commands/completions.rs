use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::exit::{CommandResult, ExitStatus};
use crate::output;

#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal completions bash > ~/.local/share/bash-completion/completions/vgoal
  vgoal completions fish > ~/.config/fish/completions/vgoal.fish")]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(&self) -> CommandResult {
        // The generator panics on a closed pipe, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Cli::command(), "vgoal", &mut script);
        output::stream_results(|out| out.write_all(&script))?;
        Ok(ExitStatus::NothingFalse)
    }
}

use std::path::PathBuf;

use clap::Args;

use crate::exit::{CommandResult, ExitStatus};
use crate::file::OutputFile;
use crate::output;

#[derive(Args)]
#[command(after_help = "\
Example:
  vgoal new door.vgoal && vgoal verify door.vgoal")]
pub(super) struct New {
    /// The file to write; it must not exist yet
    file: PathBuf,
}

impl New {
    pub(super) fn run(&self) -> CommandResult {
        let name = self.file.display();
        if self.file.exists() {
            return Err(anyhow::anyhow!("{name} exists already; choose another name").into());
        }
        let file = OutputFile::new(&self.file)?;
        let advice = file
            .is_regular()
            .then(|| format!("Wrote {name}. Next, check it with `vgoal verify`.\n"));
        file.write(include_str!("starter.vgoal"))?;
        output::message(&advice.unwrap_or_default());
        Ok(ExitStatus::NothingFalse)
    }
}

use std::path::PathBuf;

use clap::Args;
use vgoal_semantics::Scenario;

use crate::exit::{CommandResult, ExitStatus};
use crate::file::OutputFile;
use crate::flags::WarningFlags;
use crate::input::LoadedSpec;

#[derive(Args)]
#[command(after_help = "\
Example:
  vgoal import warehouse.py -o warehouse.vgoal")]
pub(super) struct Import {
    /// The script; `-` reads standard input
    script: PathBuf,
    /// Where to write the text
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    warnings: WarningFlags,
}

impl Import {
    pub(super) fn run(&self) -> CommandResult {
        let mut input = LoadedSpec::read(&self.script, &self.warnings)?;
        input.instantiate(&Scenario::default(), "")?;
        let text = input.specification.tree().to_string();
        input.show_warnings_in_full();
        OutputFile::new(&self.output)?.write(&text)?;
        Ok(ExitStatus::NothingFalse)
    }
}

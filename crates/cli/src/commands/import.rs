use std::path::PathBuf;

use clap::Args;

use crate::exit::{CommandResult, ExitStatus};
use crate::file::OutputFile;
use crate::flags::{FormulaFlags, ScenarioFlags, WarningFlags};
use crate::input::Input;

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
        let (mut input, spec) = Input::read(&self.script, &self.warnings)?;
        let text = spec.to_string();
        input.compile_at(spec, &ScenarioFlags::default(), &FormulaFlags::default(), &[], &[])?;
        input.show_warnings_in_full();
        OutputFile::new(&self.output, &self.script)?.write(&text)?;
        Ok(ExitStatus::NothingFalse)
    }
}

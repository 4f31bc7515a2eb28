use clap::Args;

use crate::exit::{CommandResult, ExitStatus};
use crate::flags::{FormulaFlags, SpecFlags};
use crate::{input, output};

#[derive(Args)]
#[command(after_help = "\
Examples:
  vgoal check fleet.vgoal
  vgoal check fleet.py --deny-warnings --allow implicit-exists")]
pub(super) struct Check {
    /// Write the warnings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    spec: SpecFlags,
    #[command(flatten)]
    formulas: FormulaFlags,
}

impl Check {
    pub(super) fn run(&self) -> CommandResult {
        let (input, _) = input::load(&self.spec, &self.formulas, |_| {})?;
        input.show_warnings_in_full();
        let view = input.view();
        output::results(&match (self.json, view.warnings.len()) {
            (true, _) => view.warnings_json(),
            (false, 0) => "no errors, no warnings\n".into(),
            (false, count) => format!("no errors, {}\n", vgoal_report::counted(count, "warning")),
        })?;
        Ok(ExitStatus::NothingFalse)
    }
}

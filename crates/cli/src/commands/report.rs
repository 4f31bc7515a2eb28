use std::path::PathBuf;

use clap::Args;

use crate::exit::{CommandResult, ExitStatus};
use crate::file::OutputFile;
use crate::input;

#[derive(Args)]
#[command(after_help = "\
The page has a row for each requirement: what was found, by which command, for which fleet and
timing, and what nobody checked. It exits with 0 whatever the results are.

Examples:
  vgoal verify fleet.vgoal --json > small.json
  vgoal prove fleet.vgoal --param N=20 --timing any --json > large.json
  vgoal report small.json large.json -o review.html")]
pub(super) struct Report {
    /// What other commands have written with --json
    #[arg(required = true, value_name = "FILE.json")]
    results: Vec<PathBuf>,
    /// Where to write the page; `-` is standard output
    #[arg(short, long, value_name = "FILE.html", default_value = "-")]
    output: PathBuf,
}

impl Report {
    pub(super) fn run(&self) -> CommandResult {
        let documents = input::documents(&self.results)?;
        OutputFile::new(&self.output)?.write(&vgoal_report::review_html(&documents))?;
        Ok(ExitStatus::NothingFalse)
    }
}

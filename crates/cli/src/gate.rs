//! What a CI server needs: a file of test cases, and a failure if something was left unchecked.

use std::path::PathBuf;

use clap::Args;
use vgoal_answers::{Findings, Standing, standings};
use vgoal_report::View;
use vgoal_semantics::{Program, Property};

use crate::exit::{CommandResult, ExitStatus};
use crate::file::OutputFile;
use crate::output;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct GateFlags {
    /// Exit with 3 if a property of the file, or of --only, is unchecked or trivial
    #[arg(long)]
    require_all: bool,
    /// Also write one test case for each property, for a CI server
    #[arg(long, value_name = "FILE.xml")]
    junit: Option<PathBuf>,
}

pub(crate) struct Gate {
    require_all: bool,
    junit: Option<OutputFile>,
}

impl GateFlags {
    /// Call this before any long work, so that a bad path shows at once.
    pub(crate) fn open(&self) -> anyhow::Result<Gate> {
        Ok(Gate {
            require_all: self.require_all,
            junit: OutputFile::if_named(self.junit.as_deref())?,
        })
    }
}

impl Gate {
    /// `status` is what the command would exit with otherwise.
    pub(crate) fn close<F: Findings>(
        self,
        view: &View<'_>,
        program: &Program,
        findings: &F,
        only: &[String],
        status: ExitStatus,
    ) -> CommandResult {
        if !self.require_all && self.junit.is_none() {
            return Ok(status);
        }
        let standings = standings(program, findings, only);
        let is_required = |property: &Property| match only {
            [] => property.builtin.is_none(),
            _ => only.contains(&property.name),
        };
        let required =
            standings.iter().filter(|(property, _)| self.require_all && is_required(property));
        let lacking = required.filter_map(|(property, standing)| match standing {
            Standing::Fails(_) | Standing::Checked(_) => None,
            Standing::Trivial(_) => Some((property.name.clone(), "trivial")),
            _ => Some((property.name.clone(), "not checked")),
        });
        let (names, reasons): (Vec<_>, Vec<_>) = lacking.unzip();
        if let Some(file) = self.junit {
            let obstacles = findings.outcome().obstacles;
            file.write(&view.junit_xml(program, &standings, F::ARE_VERDICTS, &names, &obstacles))?;
        }
        let has_failure =
            standings.iter().any(|(_, standing)| matches!(standing, Standing::Fails(_)));
        if !self.require_all {
            return Ok(status);
        } else if has_failure {
            return Ok(status.max(ExitStatus::SomethingFalse));
        } else if names.is_empty() {
            return Ok(status);
        }
        let phrases =
            names.iter().zip(reasons).map(|(name, reason)| format!("`{name}` is {reason}"));
        output::error(&format!(
            "`--require-all` is not met: {}",
            Vec::from_iter(phrases).join(", ")
        ));
        Ok(ExitStatus::NoVerdict)
    }
}

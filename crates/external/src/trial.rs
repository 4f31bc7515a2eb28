//! Tells whether a tool works. One in the cache stops working when its Python goes or changes.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::{Scratch, Tool, ToolError};

pub(crate) const TRIAL_TIME: Duration = Duration::from_secs(120);

impl Tool {
    /// As [`Self::locate`], but a copy in the cache is also run once, to see that it still works.
    pub fn locate_working(self) -> Result<PathBuf, ToolError> {
        let program = self.locate()?;
        self.check_if_cached(&program)?;
        Ok(program)
    }

    /// Gives [`ToolError::Broken`] if `program` is the copy in the cache and fails its trial.
    pub(crate) fn check_if_cached(self, program: &Path) -> Result<(), ToolError> {
        if self.cached().as_deref() != Some(program) {
            return Ok(());
        }
        self.try_out(program, &Scratch::new()?).map_err(|error| match error {
            ToolError::Failed { last_words, .. }
            | ToolError::Missing { reason: last_words, .. } => {
                ToolError::Broken { tool: self, last_words }
            }
            other => other,
        })
    }

    pub(crate) fn try_out(self, program: &Path, scratch: &Scratch) -> Result<(), ToolError> {
        const MODEL: &str = "MODULE main\nVAR b : boolean;\nCTLSPEC b | !b\n";
        std::fs::write(scratch.path().join("trial.smv"), MODEL)?;
        let arguments: &[&str] = match self {
            Self::Nusmv => &["trial.smv"],
            Self::Storm => &["-c", "import stormpy; print('is true')"],
        };
        let transcript =
            scratch.execute(self, Command::new(program).args(arguments), TRIAL_TIME)?;
        if transcript.output().contains("is true") {
            Ok(())
        } else {
            Err(transcript.failure("does not work"))
        }
    }
}

//! Finds a tool's program.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::{Scratch, Tool, ToolError};

impl Tool {
    /// The tool's program in the user's cache, whether it is there or not.
    pub(crate) fn cached(self) -> Option<PathBuf> {
        Some(dirs::cache_dir()?.join("vgoal").join(match self {
            Self::Nusmv => "nusmv-2.5.4/NuSMV",
            Self::Storm => "stormpy-2.0.0/python",
        }))
    }

    /// The tool's program: the one that `VGOAL_NUSMV` or `VGOAL_STORM_PYTHON` names, or else one
    /// on the PATH, or else the one in the user's cache.
    pub fn locate(self) -> Result<PathBuf, ToolError> {
        let missing = |reason| ToolError::Missing { tool: self, reason };
        if let Some(named) = std::env::var_os(self.variable()).filter(|value| !value.is_empty()) {
            let found = which::which(&named).ok().and_then(|path| std::path::absolute(path).ok());
            return found.ok_or_else(|| {
                missing(format!("{} is {}, which is no program", self.variable(), named.display()))
            });
        }
        let on_path = |name| std::path::absolute(which::which(name).ok()?).ok();
        let found = match self {
            Self::Nusmv => ["NuSMV", "nusmv"].into_iter().find_map(on_path),
            Self::Storm => ["python3", "python"]
                .into_iter()
                .find_map(on_path)
                .filter(|python| has_stormpy(python)),
        };
        let found = found.or_else(|| self.cached().filter(|program| program.is_file()));
        found.ok_or_else(|| {
            missing(format!(
                "{} is not set, and it is neither on the PATH nor in the cache",
                self.variable()
            ))
        })
    }
}

fn has_stormpy(python: &Path) -> bool {
    const PROBE: &str =
        "import importlib.metadata as m; assert m.version('stormpy').startswith('2.')";
    let probe = |scratch: Scratch| {
        scratch.run(Tool::Storm, Command::new(python).args(["-c", PROBE]), Duration::from_secs(30))
    };
    Scratch::new().is_ok_and(|scratch| probe(scratch).is_ok())
}

//! The outside tools, and where to look for them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::{Scratch, ToolError};

/// An outside model checker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// NuSMV 2.5.4 or later. Its program is the `NuSMV` binary.
    Nusmv,
    /// Storm, through stormpy 2. Its program is a Python that can import that.
    Storm,
}

impl fmt::Display for Tool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nusmv => "NuSMV",
            Self::Storm => "Storm",
        })
    }
}

impl Tool {
    /// Both of them.
    pub const ALL: &[Tool] = &[Self::Nusmv, Self::Storm];

    fn variable(self) -> &'static str {
        match self {
            Self::Nusmv => "VGOAL_NUSMV",
            Self::Storm => "VGOAL_STORM_PYTHON",
        }
    }

    pub(crate) fn how_to_supply_by_hand(self) -> String {
        let what = match self {
            Self::Nusmv => "a NuSMV binary, version 2.5.4 or later",
            Self::Storm => "a Python that has stormpy 2",
        };
        format!(
            "To supply it yourself, set {} to {what}, or put that on the PATH.",
            self.variable()
        )
    }

    pub(crate) fn how_to_supply(self) -> String {
        format!("`vgoal tools install` downloads it. {}", self.how_to_supply_by_hand())
    }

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

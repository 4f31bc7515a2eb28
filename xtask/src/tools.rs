//! `cargo xtask tools`

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use crate::workspace::{build_vgoal, finish_with};

pub(crate) fn run() -> anyhow::Result<ExitCode> {
    finish_with(Command::new(build_vgoal()?).args(["tools", "install"]))
}

/// Downloads what is missing, and tells whether both tools can now be used. If not, `vgoal` has
/// said why and how to supply them.
pub(crate) fn provide(vgoal: &Path) -> anyhow::Result<bool> {
    let mut install = Command::new(vgoal);
    Ok(install.args(["tools", "install", "--if-missing"]).stdout(Stdio::null()).status()?.success())
}

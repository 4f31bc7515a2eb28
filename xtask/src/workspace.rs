//! Where things are, and how to run Cargo and `vgoal`.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, ensure};

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

pub(crate) fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Builds the optimised binary.
pub(crate) fn build_vgoal() -> anyhow::Result<PathBuf> {
    let built = cargo().args(["build", "--release", "--package", "vgoal"]).status()?;
    ensure!(built.success(), "vgoal did not build");
    Ok(target()?.join("release").join(format!("vgoal{}", std::env::consts::EXE_SUFFIX)))
}

/// Wherever Cargo has been told to build. This program lies in there.
pub(crate) fn target() -> anyhow::Result<PathBuf> {
    let own = std::env::current_exe()?;
    Ok(own.ancestors().nth(2).context("cannot find Cargo's target folder")?.to_owned())
}

/// Runs a command and passes its exit status on.
pub(crate) fn finish_with(command: &mut Command) -> anyhow::Result<ExitCode> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    Ok(ExitCode::from(status.code().map_or(3, |code| code as u8)))
}

/// Runs a command that asks no questions, and fails if that does.
pub(crate) fn succeed(command: &mut Command) -> anyhow::Result<()> {
    let status = command.stdin(Stdio::null()).status();
    let status = status.with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

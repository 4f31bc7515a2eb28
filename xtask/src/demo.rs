//! `cargo xtask demo`

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use crate::mqtt;
use crate::workspace::{build_vgoal, root};

pub(crate) fn run(arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let mut demo = Command::new("python3");
    demo.arg(root().join("examples/vda5050/demo.py")).args(arguments);
    mqtt::provide(&mut demo, Some(root().join("crates/cli/python")))?;
    demo.env("VGOAL", build_vgoal()?);
    become_it(&mut demo)
}

/// After Ctrl-C the vehicles finish their actions, and the prompt should not come before that.
#[cfg(unix)]
fn become_it(demo: &mut Command) -> anyhow::Result<ExitCode> {
    let error = std::os::unix::process::CommandExt::exec(demo);
    Err(anyhow::Error::new(error).context("cannot run python3"))
}

#[cfg(not(unix))]
fn become_it(_: &mut Command) -> anyhow::Result<ExitCode> {
    anyhow::bail!("the demo needs a Unix")
}

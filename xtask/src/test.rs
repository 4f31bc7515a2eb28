//! `cargo xtask test`

use std::ffi::OsString;
use std::process::ExitCode;

use crate::workspace::{cargo, finish_with};

pub(crate) fn run(arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    finish_with(cargo().args(["test", "--workspace", "--no-fail-fast"]).args(arguments))
}

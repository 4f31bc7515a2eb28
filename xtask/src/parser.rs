//! `cargo xtask parser`

use std::process::ExitCode;

use crate::workspace::{cargo, finish_with};

pub(crate) fn run() -> anyhow::Result<ExitCode> {
    finish_with(cargo().args(["run", "--quiet", "--package", "parser-generator"]))
}

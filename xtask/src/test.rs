//! `cargo xtask test`

use std::ffi::OsString;
use std::process::ExitCode;

use crate::tools;
use crate::workspace::{build_vgoal, cargo, finish_with};

pub(crate) fn run(arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    if !tools::provide(&build_vgoal()?)? {
        eprintln!("The tests that run the missing tool will fail.\n");
    }
    finish_with(cargo().args(["test", "--workspace", "--no-fail-fast"]).args(arguments))
}

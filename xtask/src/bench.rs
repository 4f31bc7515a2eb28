//! `cargo xtask bench`. The benchmarks are a program of their own, because they must be optimised.

use std::ffi::OsString;
use std::process::ExitCode;

use vgoal_external::Tool;

use crate::tools;
use crate::workspace::{build_vgoal, cargo, finish_with};

pub(crate) fn run(arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let vgoal = build_vgoal()?;
    for &tool in Tool::ALL {
        tools::provide(tool);
    }
    finish_with(
        cargo()
            .args(["run", "--quiet", "--release", "--package", "vgoal-bench", "--"])
            .arg(vgoal)
            .args(arguments),
    )
}

//! `cargo xtask verify`

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use vgoal_external::Tool;

use crate::tools::{self, OUTSIDE};
use crate::workspace::{build_vgoal, finish_with, root};

/// The flags of `vgoal verify` that take no value, so that a word after one is the specification.
const SWITCHES: &[&str] = &[
    "--any-goals",
    "--json",
    "--stats",
    "--coverage",
    "--explain",
    "--warnings",
    "--deny-warnings",
    "--no-minimize",
    "--",
];

fn names_a_specification(arguments: &[OsString]) -> bool {
    let mut is_value = false;
    arguments.iter().map(|argument| argument.to_string_lossy()).any(|word| {
        let is_flag = word.starts_with('-') && word != "-";
        let takes_value = is_flag && !word.contains('=') && !SWITCHES.contains(&&*word);
        !std::mem::replace(&mut is_value, takes_value) && !is_flag
    })
}

/// The names of the built-in checker and of each tool that can be had.
fn engines(can_be_had: impl Fn(Tool) -> bool) -> Vec<&'static str> {
    let outside = OUTSIDE.into_iter().filter(|&(tool, _)| can_be_had(tool));
    ["builtin"].into_iter().chain(outside.map(|(_, name)| name)).collect()
}

pub(crate) fn run(arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let vgoal = build_vgoal()?;
    let mut verify = Command::new(&vgoal);
    verify.arg("verify");
    if !names_a_specification(arguments) {
        let fixture = root().join("fixtures/warehouse.vgoal");
        verify.arg(fixture.strip_prefix(std::env::current_dir()?).unwrap_or(&fixture));
    }
    let is_given = |flag: &str| {
        arguments.iter().any(|word| word.to_string_lossy().split('=').next() == Some(flag))
    };
    let builtin_only = arguments.iter().any(|word| word == "builtin" || word == "--engine=builtin");
    if !builtin_only && !is_given("--help") && !is_given("-h") {
        let engines = engines(tools::provide);
        if !is_given("--engine") {
            if engines.len() <= OUTSIDE.len() {
                eprintln!("Going on with these engines alone: {}.\n", engines.join(", "));
            }
            verify.args(["--engine", &engines.join(",")]);
        }
    }
    finish_with(verify.args(arguments))
}

#[cfg(test)]
mod tests {
    use super::{Tool, engines};

    #[test]
    fn each_tool_that_can_be_had_is_used() {
        assert_eq!(engines(|_| true), ["builtin", "nusmv", "storm"]);
        assert_eq!(engines(|tool| tool == Tool::Storm), ["builtin", "storm"]);
        assert_eq!(engines(|tool| tool == Tool::Nusmv), ["builtin", "nusmv"]);
        assert_eq!(engines(|_| false), ["builtin"]);
    }

    #[test]
    fn the_value_of_a_flag_is_not_a_specification() {
        let names = |line: &str| {
            super::names_a_specification(&Vec::from_iter(line.split(' ').map(Into::into)))
        };
        assert!(
            ["a.vgoal --json", "--json a.vgoal", "--goals=A=g a.py", "--threads 1 -"].map(names)
                == [true; 4]
        );
        assert!(["--json", "--goals A1=g1 --stats", "--without A2"].map(names) == [false; 3]);
    }
}

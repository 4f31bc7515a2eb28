//! `cargo xtask verify`

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use crate::tools;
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
        let has_tools = tools::provide(&vgoal)?;
        match (has_tools, is_given("--engine")) {
            (true, false) => _ = verify.args(["--engine", "all"]),
            (false, false) => eprintln!("Going on with the built-in checker alone.\n"),
            (_, true) => {}
        }
    }
    finish_with(verify.args(arguments))
}

#[cfg(test)]
mod tests {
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

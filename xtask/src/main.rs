//! The workspace's own commands. An installed `vgoal` needs none of them.

mod bench;
mod browser;
mod cache;
mod demo;
mod dist;
mod mqtt;
mod notices;
mod parser;
mod test;
mod tools;
mod verify;
mod workspace;

use std::process::ExitCode;

const USAGE: &str = "\
usage: cargo xtask COMMAND

  verify [SPEC] [FLAGS]   build vgoal and verify SPEC, by default fixtures/warehouse.vgoal,
                          with the built-in checker, and NuSMV and Storm where they can be had
  demo [FLAGS]            prove a small fleet, and drive virtual VDA 5050 vehicles with it over a
                          local broker; FLAGS go to `vgoal run`
  tools                   only download NuSMV and Storm
  test [FLAGS]            get what the tests need and run them; FLAGS go to `cargo test`
  bench [WORD]            measure speed and memory, or just the benchmarks named with WORD
  dist                    write a wheel, an archive and the extension for VS Code to target/dist
  parser                  generate the lexer and parser, after a change to their sources
";

fn main() -> anyhow::Result<ExitCode> {
    // Without the handlers, a signal only leaves a folder for the next download to remove.
    let _ = vgoal_external::clean_up_on_signals();
    let mut arguments = std::env::args_os().skip(1);
    let command = arguments.next().unwrap_or_default();
    let rest: Vec<_> = arguments.collect();
    match command.to_str() {
        Some("verify") => verify::run(&rest),
        Some("demo") => demo::run(&rest),
        Some("tools") => Ok(tools::run()),
        Some("bench") => bench::run(&rest),
        Some("dist") => dist::run(),
        Some("parser") => parser::run(),
        Some("test") => test::run(&rest),
        Some("help" | "--help" | "-h") => {
            print!("{USAGE}");
            Ok(ExitCode::SUCCESS)
        }
        _ => {
            eprint!("{USAGE}");
            Ok(ExitCode::from(2))
        }
    }
}

//! Measures whole `vgoal` processes against their targets, and prints one Markdown table.
//!
//! usage: `vgoal-bench VGOAL [WORD]`

mod adapter;
mod benchmarks;
mod editor;
mod estimates;
mod floor;
mod generate;
mod harness;
mod measure;
mod numbers;
mod proofs;
mod running;
mod runs;
mod serial;
mod yardstick;

use anyhow::Context;

use crate::benchmarks::ALL;
use crate::harness::Bench;

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [flag, program, rest @ ..] if flag == "--stopwatch" => {
            return measure::stopwatch(program, rest);
        }
        [flag, states, lookups] if flag == "--floor" => {
            floor::run(states.parse()?, lookups.parse()?);
            return Ok(());
        }
        [flag, task, out] if flag == "--adapter" => return adapter::play(task, out),
        _ => {}
    }
    let bench = Bench::new(arguments.first().context("run this with `cargo xtask bench`")?)?;
    let chosen: Vec<_> = ALL
        .iter()
        .filter(|(name, _)| arguments.get(1).is_none_or(|word| name.contains(word)))
        .collect();
    anyhow::ensure!(
        !chosen.is_empty(),
        "the benchmarks are: {:?}",
        Vec::from_iter(ALL.iter().map(|entry| entry.0))
    );
    println!("| Work | vgoal | Peak memory | Compared with | Result | Target | Met |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (name, benchmark) in chosen {
        for row in benchmark(&bench).with_context(|| format!("in the benchmark `{name}`"))? {
            println!("{row}");
        }
    }
    Ok(())
}

//! The benchmarks of LTL.

use std::process::Command;

use anyhow::ensure;
use vgoal_external::Tool;

use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, Row, Rows, SLOW_ROUNDS};
use crate::measure::in_turn;

const FIRST_IS_SERVED: &str = "properties { ltl first: G (R1.queuing -> F R1.plugged); }";
/// The most robots for which NuSMV finishes within ten minutes.
const NUSMV_ROBOTS: usize = 3;
const MANY_ROBOTS: usize = 7;

pub(crate) fn all(bench: &Bench) -> Rows {
    let text = include_str!("../../fixtures/charger.vgoal");
    let system = text.split("properties {").next().unwrap_or(text);
    let file = bench.file("charger.vgoal", &format!("{system}{FIRST_IS_SERVED}"))?;
    let verify = |robots: usize, only: &str| {
        bench.verify(&format!("--timing any --param N={robots} --only {only}"), &file)
    };

    let graph_alone = verify(MANY_ROBOTS, "ctl1 --ctl EX(true)");
    let [own, graph] = in_turn(SLOW_ROUNDS, [verify(MANY_ROBOTS, "first"), graph_alone])?;
    ensure!(own.report["results"][0]["value"] == true, "the first robot starves");
    let work = format!("`G (a -> F b)` on {} states", own.count("states"));
    let time = Row::new(&work, &own, own.seconds / graph.seconds, "× the time", AtMost(3.0));
    let memory = own.peak_bytes / graph.peak_bytes;
    let mut rows = vec![
        time.against("exploring", graph.seconds),
        Row {
            compared_with: format!("exploring: {:.0} MB", graph.peak_bytes / 1e6),
            ..Row::new(work, &own, memory, "× the memory", AtMost(2.0))
        },
    ];

    let model = file.with_extension("smv");
    let flags = format!("export --format smv --timing any --param N={NUSMV_ROBOTS}");
    let mut export = bench.vgoal(&flags, &file);
    export.arg("-o").arg(&model);
    let mut nusmv = Command::new(Tool::Nusmv.locate()?);
    nusmv.arg("-is").arg(&model);
    let [_, own, nusmv] = in_turn(1, [export, verify(NUSMV_ROBOTS, "first"), nusmv])?;
    let work = format!("the same on {} states; NuSMV checks our export", own.count("states"));
    let row = Row::new(work, &own, nusmv.seconds / own.seconds, "× as fast", AtLeast(100.0));
    rows.push(row.against("NuSMV", nusmv.seconds));
    Ok(rows)
}

//! The benchmarks of LTL.

use std::process::Command;

use vgoal_external::Tool;

use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, Row, Rows, SLOW_ROUNDS};
use crate::measure::in_turn;

/// The most robots for which NuSMV finishes within a minute.
const NUSMV_ROBOTS: usize = 5;

pub(crate) fn all(bench: &Bench) -> Rows {
    let goes_on = "properties { ltl goes_on: G (A1.at(3) -> F (!A1.at(3) | error)); }";
    let warehouse = include_str!("../../fixtures/warehouse.vgoal").to_owned() + goes_on;
    let warehouse = bench.file("warehouse.vgoal", &warehouse)?;
    let verify = |only| {
        bench.verify(
            &format!("--goals A=g1 --goals A1=g1,g1 --timing any --only {only}"),
            &warehouse,
        )
    };
    let [own, graph] = in_turn(SLOW_ROUNDS, ["goes_on", "ctl1 --ctl EX(true)"].map(verify))?;
    let work = format!(
        "`G (a -> F b)` in our own warehouse under any timing ({} states)",
        own.count("states")
    );
    let time = Row::new(&work, &own, own.seconds / graph.seconds, "× the time", AtMost(3.0));
    let memory = own.peak_bytes / graph.peak_bytes;
    let mut rows = vec![
        time.against("exploring", graph.seconds),
        Row {
            compared_with: format!("exploring: {:.0} MB", graph.peak_bytes / 1e6),
            ..Row::new(work, &own, memory, "× the memory", AtMost(2.0))
        },
    ];

    let text = include_str!("../../fixtures/charger.vgoal");
    let system = text.split("properties {").next().unwrap_or(text);
    let served = "properties { ltl first: G (R1.queuing -> F R1.plugged); }";
    let file = bench.file("charger.vgoal", &format!("{system}{served}"))?;
    let (model, flags) =
        (file.with_extension("smv"), format!("--timing any --param N={NUSMV_ROBOTS}"));
    let mut export = bench.vgoal(&format!("export --format smv {flags}"), &file);
    export.arg("-o").arg(&model);
    let mut nusmv = Command::new(Tool::Nusmv.locate()?);
    // No CTL, and no traces.
    nusmv.args(["-is", "-dcx"]).arg(&model);
    let own = bench.verify(&format!("{flags} --only first"), &file);
    let [_, own, nusmv] = in_turn(1, [export, own, nusmv])?;
    let work = format!(
        "`G (a -> F b)` at the charger ({} states); NuSMV checks our export",
        own.count("states")
    );
    let row = Row::new(work, &own, nusmv.seconds / own.seconds, "× as fast", AtLeast(100.0));
    rows.push(row.against("NuSMV", nusmv.seconds));
    Ok(rows)
}

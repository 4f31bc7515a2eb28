//! Simulation of a large fleet, and quantiles.

use std::path::{Path, PathBuf};

use anyhow::Context;

use crate::generate;
use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, ROUNDS, Row, Rows, SLOW_ROUNDS};
use crate::measure::in_turn;

/// The hospital where it lies beside the checkout, and otherwise our own fleet. With its long-run reward.
fn fleet() -> (&'static str, PathBuf, &'static str) {
    let bench = Path::new(env!("CARGO_MANIFEST_DIR"));
    match bench.join("../../shared/conformance/protocols/hospital.vgoal") {
        outside if outside.exists() => ("the hospital", outside, "jobs_per_hour"),
        _ => ("`agv`", bench.join("protocols/agv.vgoal"), "throughput"),
    }
}

pub(crate) fn all(bench: &Bench) -> Rows {
    let (name, file, rate) = fleet();
    let simulate = bench.vgoal("simulate --json --param N=12 --runs 1000 --threads 1", &file);
    let sweep = format!("sweep --json --vary N=2:12:1 --runs 60 --cycles 2000 --only {rate}");
    let [runs, sweep] = in_turn(SLOW_ROUNDS, [simulate, bench.vgoal(&sweep, &file)])?;
    let points = sweep.report["points"].as_array().context("the sweep has no points")?;
    let margin = |point: &serde_json::Value| {
        let own = point["estimates"].as_array()?.iter().find(|own| own["name"] == rate)?;
        Some(own["approximate"]["high"].as_f64()? / own["value"].as_f64()? - 1.0)
    };
    let widest =
        points.iter().map(|point| margin(point).unwrap_or(f64::INFINITY)).fold(0.0, f64::max);
    let work = format!("simulating {name} with 12 robots, on one thread");
    let mut rows = vec![
        Row::new(work, &runs, 1e6 / runs.seconds, " steps a second", AtLeast(140_000.0)),
        Row::new(
            format!("a sweep of {name} from 2 to 12 robots"),
            &sweep,
            sweep.seconds,
            " s",
            AtMost(10.0),
        ),
        Row::new(
            "the same, its widest interval",
            &sweep,
            100.0 * widest,
            "% each way",
            AtMost(2.0),
        ),
    ];
    for formula in ["P>=0.99 [F<=k final]", "P>=1 [G P>=0.99 [F<=k final]]"] {
        let verify = |formula: &str| -> anyhow::Result<_> {
            let mut verify =
                bench.verify("--only pctl1", &bench.file("drift.vgoal", &generate::drift(5))?);
            verify.args(["--pctl", formula]);
            Ok(verify)
        };
        let quantile = format!("quantile(k, {formula})");
        let steps =
            in_turn(1, [verify(&quantile)?])?[0].number("pctl1").context("it has no quantile")?;
        let at_bound = verify(&formula.replace('k', &steps.to_string()))?;
        let [own, check] = in_turn(ROUNDS, [verify(&quantile)?, at_bound])?;
        let work = format!("`{quantile}` on drift-5");
        let row = Row::new(work, &own, own.checking / check.checking, "× the time", AtMost(5.0));
        rows.push(Row {
            seconds: own.checking,
            ..row.against(&format!("one check at {steps}"), check.checking)
        });
    }
    Ok(rows)
}

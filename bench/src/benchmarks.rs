//! The benchmarks, each with its target.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};

use crate::generate;
use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, ROUNDS, Row, Rows, SLOW_ROUNDS};
use crate::measure::{Measured, in_turn};

type Benchmark = fn(&Bench) -> Rows;

pub(crate) const ALL: &[(&str, Benchmark)] = &[
    ("commands", commands),
    ("drift-5", drift),
    ("hard-chains", crate::numbers::hard_chains),
    ("choices", crate::numbers::choices),
    ("bounded", crate::numbers::bounded),
    ("long-run", crate::numbers::long_run),
    ("exports", exports),
    ("floor", floor),
    ("ring-5", ring_five),
    ("serial", crate::serial::share),
    ("quantifiers", quantifiers),
    ("timing", timing),
    ("proofs", crate::proofs::all),
    ("yardstick", crate::yardstick::all),
    ("runs", crate::runs::all),
    ("estimates", crate::estimates::all),
    ("running", crate::running::fleet),
    ("audit", crate::running::audits),
    ("editor", crate::editor::edits),
    ("scaling", scaling),
    ("no-repeats", no_repeats),
];

const LARGEST: &str = "--goals A1=g1,g2,g1 --goals A2=g2,g1,g1 --goals A3=g1,g2,g1";

/// The authors' rules where they lie beside the checkout, and otherwise our own model.
fn warehouse() -> (&'static str, PathBuf) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    match root.join("../shared/conformance/warehouse.vgoal") {
        outside if outside.exists() => ("warehouse", outside),
        _ => ("our own, larger warehouse", root.join("fixtures/warehouse.vgoal")),
    }
}

fn commands(bench: &Bench) -> Rows {
    let (name, file) = warehouse();
    let cases = [
        ("largest scenario", "verify", 0.1),
        ("largest, `quick`", "quick", 0.1),
        ("`--any-goals`", "verify --any-goals", 0.5),
        ("largest, `--engine nusmv`", "verify --engine nusmv", 5.0),
        ("largest, `--engine storm`", "verify --engine storm", 5.0),
    ];
    let cases = cases.map(|(work, words, most)| (work, format!("{words} {LARGEST}"), most));
    let sweep = ("`sweep` of 100 points", "sweep --vary p_move=0:0.495:0.005".to_owned(), 0.5);
    let row = |(work, words, most): (&str, String, f64)| {
        let [own] = in_turn(ROUNDS, [bench.vgoal(&words, &file)])?;
        Ok(Row::new(format!("{name}, {work}"), &own, own.seconds, " s", AtMost(most)))
    };
    cases.into_iter().chain([sweep]).map(row).collect()
}

fn drift(bench: &Bench) -> Rows {
    bench.file("drift.props", r#"P=? [!"halted" U (!"halted" & "final")]; P=? [F "halted"]; P=? [F "final"]; R=? [F "final"];"#)?;
    let own = bench.verify("", &bench.file("drift.vgoal", &generate::drift(5))?);
    let model = bench.file("drift.pm", &generate::drift_for_storm(5))?;
    Ok(vec![bench.race(
        "drift-5; Storm builds and checks a native PRISM model",
        own,
        &model,
        ROUNDS,
        AtLeast(20.0),
    )?])
}

fn exports(bench: &Bench) -> Rows {
    let (name, file) = warehouse();
    let cases = [
        (format!("{name}, largest"), file, LARGEST),
        ("ring-4".into(), bench.file("ring.vgoal", &generate::ring(4, 5))?, ""),
    ];
    let row = |(work, file, flags): (String, PathBuf, &str)| {
        let model = bench.folder.path().join("export.drn");
        let mut export = bench.vgoal(&format!("export --format drn {flags}"), &file);
        export.arg("-o").arg(&model);
        in_turn(1, [export])?;
        bench.race(
            &format!("{work}; Storm loads and checks our DRN"),
            bench.verify(flags, &file),
            &model,
            SLOW_ROUNDS,
            AtLeast(20.0),
        )
    };
    cases.into_iter().map(row).collect()
}

fn floor(bench: &Bench) -> Rows {
    let explore = || {
        bench
            .file("ring.vgoal", &generate::ring(4, 5))
            .map(|file| bench.verify("--threads 1 --only no_trap", &file))
    };
    let [size] = in_turn(1, [explore()?])?;
    let mut bare = Command::new(std::env::current_exe()?);
    bare.arg("--floor").args(["states", "transitions"].map(|of| size.count(of).to_string()));
    let [own, bare] = in_turn(2 * ROUNDS + 1, [explore()?, bare])?;
    ensure!(
        (bare.count("states") - own.count("states")).abs() <= 1.0,
        "the floor's table has another size"
    );
    let row = Row::new(
        "exploring ring-4 on one thread",
        &own,
        own.exploring / bare.exploring,
        "× the floor",
        AtMost(1.5),
    );
    Ok(vec![Row { seconds: own.exploring, ..row.against("bare look-ups", bare.exploring) }])
}

fn ring_five(bench: &Bench) -> Rows {
    let file = bench.file("ring.vgoal", &generate::ring(5, 5))?;
    let flags = ["", "--threads 1 --only no_trap", "--threads 2 --only no_trap", "--only safety"];
    let [all, one, two, safety] =
        in_turn(SLOW_ROUNDS, flags.map(|flags| bench.verify(flags, &file)))?;
    let success = all.number("p_success").context("p_success is missing")?;
    ensure!((success / 0.99875f64.powi(25) - 1.0).abs() < 1e-6, "p_success is {success}");
    let (states, transitions) = (all.count("states"), all.count("transitions"));
    let budget = all.peak_bytes / (64.0 * states + 12.0 * transitions);
    let speedup = Row::new(
        "exploring ring-5 on two threads",
        &two,
        one.exploring / two.exploring,
        "× as fast",
        AtLeast(1.6),
    );
    let checking = Row::new(
        "checking ring-5",
        &all,
        all.checking / all.exploring,
        " of the time to explore it",
        AtMost(0.4),
    );
    Ok(vec![
        Row { seconds: all.checking, ..checking },
        Row::new(
            format!("ring-5 ({states} states, {transitions} transitions)"),
            &all,
            all.seconds,
            " s",
            AtMost(20.0),
        ),
        Row::new(
            "the same, against 64 bytes a state and 12 a transition",
            &all,
            budget,
            " of that",
            AtMost(1.0),
        ),
        Row { seconds: two.exploring, ..speedup.against("one thread", one.exploring) },
        Row::new(
            "ring-5, `--only safety`",
            &safety,
            safety.peak_bytes / states,
            " bytes a state",
            AtMost(40.0),
        ),
    ])
}

fn timing(bench: &Bench) -> Rows {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/warehouse.vgoal");
    let timed = bench.verify("--goals A=g1 --timing any", &fixture);
    let ring = bench.verify("--only no_trap", &bench.file("ring.vgoal", &generate::ring(5, 5))?);
    let [timed, ring] = in_turn(SLOW_ROUNDS, [timed, ring])?;
    let rate = |own: &Measured| own.count("transitions") / own.exploring;
    let work = format!(
        "exploring our own warehouse under any timing ({} transitions)",
        timed.count("transitions")
    );
    let row = Row::new(
        work,
        &timed,
        rate(&timed) / rate(&ring),
        "× the transitions a second",
        AtLeast(0.5),
    );
    Ok(vec![Row { seconds: timed.exploring, ..row.against("ring-5", ring.exploring) }])
}

fn quantifiers(bench: &Bench) -> Rows {
    let apart = generate::APART;
    let ring = generate::ring(4, 5);
    let files =
        [bench.file("with.vgoal", &(ring.clone() + apart))?, bench.file("without.vgoal", &ring)?];
    let [with, without] = in_turn(ROUNDS, files.map(|file| bench.verify("--threads 1", &file)))?;
    let work = "exploring ring-4 with a property over all pairs and cells";
    let row = Row::new(work, &with, without.exploring / with.exploring, "× as fast", AtLeast(0.8));
    Ok(vec![Row { seconds: with.exploring, ..row.against("without it", without.exploring) }])
}

fn scaling(bench: &Bench) -> Rows {
    // With each family, how much more work a transition of the larger one is.
    let families = [
        (
            "states: ring-4, and ring-5 over 3 cells",
            [generate::ring(4, 5), generate::ring(5, 3)],
            1.0,
        ),
        (
            "rules: 200 and 2,000",
            [generate::line(20_000, 200), generate::line(20_000, 2_000)],
            10.0,
        ),
        (
            "constants: 30,000 and 300,000",
            [generate::line(30_000, 0), generate::line(300_000, 0)],
            1.0,
        ),
        ("goals: 50,000 and 500,000", [generate::shuttle(50_000), generate::shuttle(500_000)], 1.0),
    ];
    let rows = |(family, [small, large], weight): (&str, [String; 2], f64)| {
        let files = [bench.file("small.vgoal", &small)?, bench.file("large.vgoal", &large)?];
        let [small, large] = in_turn(ROUNDS, files.map(|file| bench.verify("", &file)))?;
        let work = weight * large.count("transitions") / small.count("transitions");
        let row = |growth: f64, unit| {
            Row::new(format!("ten times the {family}"), &large, growth / work, unit, AtMost(1.5))
        };
        let memory = Row {
            compared_with: format!("the smaller: {:.0} MB", small.peak_bytes / 1e6),
            ..row(large.peak_bytes / small.peak_bytes, "× memory per unit")
        };
        Ok([
            row(large.seconds / small.seconds, "× time per unit")
                .against("the smaller", small.seconds),
            memory,
        ])
    };
    Ok(families
        .into_iter()
        .map(rows)
        .collect::<anyhow::Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect())
}

fn no_repeats(bench: &Bench) -> Rows {
    let [own] = in_turn(
        ROUNDS,
        [bench.verify("--threads 1", &bench.file("line.vgoal", &generate::line(100_000, 0))?)],
    )?;
    let work = "one agent with 100,000 local states, on one thread";
    Ok(vec![Row::new(
        work,
        &own,
        own.count("states") / own.seconds,
        " cycles a second",
        AtLeast(200_000.0),
    )])
}

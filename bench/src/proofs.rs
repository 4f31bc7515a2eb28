//! The benchmarks of `prove`.

use std::process::Command;

use anyhow::ensure;

use crate::generate::{self, APART};
use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, Row, Rows, SLOW_ROUNDS};
use crate::measure::{Measured, in_turn};

const ONE_JOB: &str = "goals [carried(4 - i % 2, 2)]";
const HASTE: &str = "events { forall place. exists next. home(5 + N) and at(place) and permit(next) and next != place implies send:(Warden) vacated(place); }";

pub(crate) fn expect(own: &Measured, verdicts: &[bool]) -> anyhow::Result<()> {
    let found = Vec::from_iter(
        own.report["results"].as_array().into_iter().flatten().map(|result| &result["value"]),
    );
    ensure!(found == verdicts, "the verdicts are {found:?}");
    Ok(())
}

pub(crate) fn find_abc() -> Option<&'static str> {
    let starts = |name: &&str| Command::new(name).args(["-c", "quit"]).output().is_ok();
    let found = ["berkeley-abc", "abc"].into_iter().find(starts);
    if found.is_none() {
        eprintln!("ABC is not on the PATH, so nothing is compared with it");
    }
    found
}

pub(crate) fn all(bench: &Bench) -> Rows {
    let text = include_str!("../../fixtures/warehouse.vgoal")
        .replace(ONE_JOB, &format!("{ONE_JOB}, [carried(3 + i % 2, 2)]"));
    let (depot, hasty) =
        (bench.file("depot.vgoal", &text)?, bench.file("hasty.vgoal", &(text + HASTE))?);
    let ring = bench.file("ring.vgoal", &(generate::ring(20, 5) + APART))?;
    let prove = |flags: &str, file| bench.vgoal(&format!("prove --json {flags}"), file);
    let mut rows = Vec::new();
    for (work, command, verdicts, most) in [
        ("depot of 50", prove("--param N=50", &depot), &[true; 3][..], 10.0),
        (
            "depot of 20 under any timing",
            prove("--param N=20 --timing any", &depot),
            &[true; 3],
            60.0,
        ),
        ("ring-20, `safety` and `apart`", prove("--only safety,apart", &ring), &[true; 2], 10.0),
        (
            "hasty depot of 20 under any timing",
            prove("--param N=20 --timing any", &hasty),
            &[true, true, false],
            10.0,
        ),
    ] {
        let [own] = in_turn(SLOW_ROUNDS, [command])?;
        expect(&own, verdicts)?;
        rows.push(Row::new(format!("`prove`, {work}"), &own, own.seconds, " s", AtMost(most)));
    }

    let [small, large] =
        in_turn(SLOW_ROUNDS, ["--param N=10", "--param N=100"].map(|flags| prove(flags, &depot)))?;
    expect(&large, &[true; 3])?;
    let growth = Row::new(
        "`prove`, depot of 100",
        &large,
        large.seconds / small.seconds,
        "× the time",
        AtMost(30.0),
    );
    rows.push(growth.against("10 robots", small.seconds));

    let circuit = depot.with_extension("aig");
    let mut export = bench.vgoal("export --format aiger --param N=5", &depot);
    export.arg("-o").arg(&circuit);
    let Some(abc) = find_abc() else { return Ok(rows) };
    let mut abc = Command::new(abc);
    abc.arg("-c").arg(format!("read {}; pdr -T 30", circuit.display()));
    let [_, own, abc] = in_turn(1, [export, prove("--param N=5", &depot), abc])?;
    let work = "`prove`, depot of 5; ABC's `pdr` on our export, for up to 30 s";
    rows.push(
        Row::new(work, &own, abc.seconds / own.seconds, "× as fast", AtLeast(1.0))
            .against("ABC", abc.seconds),
    );
    Ok(rows)
}

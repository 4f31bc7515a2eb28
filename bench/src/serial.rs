//! The share of exploring that a second thread does not help with, by `perf`.

use std::process::Command;

use anyhow::{Context, ensure};

use crate::generate;
use crate::harness::Target::AtMost;
use crate::harness::{Bench, Row, Rows};
use crate::measure::in_turn;

const NANOSECONDS_OF_A_SAMPLE: u32 = 250_000;

/// A thread that has no work looks for some, and yields, before it sleeps.
const WAITING: &[&str] = &["rayon_core", "crossbeam", "yield", "sched", "futex", "pick_"];

/// If two threads take `T` seconds and work for `W` in all, one of them is alone for `2T - W`.
pub(crate) fn share(bench: &Bench) -> Rows {
    let file = bench.file("ring.vgoal", &generate::ring(5, 5))?;
    let (own, data) =
        (bench.verify("--threads 2 --only no_trap", &file), bench.file("perf.data", "")?);
    let mut record = Command::new("perf");
    record.args(["record", "-q", "-e", "cpu-clock", "-c", &NANOSECONDS_OF_A_SAMPLE.to_string()]);
    record.arg("-o").arg(&data).arg(own.get_program()).args(own.get_args());
    let [own] = in_turn(1, [record]).context("this needs `perf`")?;
    let script =
        Command::new("perf").args(["script", "-F", "time,ip,sym", "-i"]).arg(data).output()?;
    let text = String::from_utf8_lossy(&script.stdout);
    let sample = |line: &str| {
        let (time, symbol) = line.split_once(':')?;
        Some((time.trim().parse::<f64>().ok()?, WAITING.iter().any(|word| symbol.contains(word))))
    };
    let samples: Vec<(f64, bool)> = text.lines().filter_map(sample).collect();
    ensure!(!samples.is_empty(), "`perf` took no samples");
    let end = samples[0].0 + own.exploring;
    let working = samples.iter().filter(|&&(time, is_waiting)| time < end && !is_waiting).count();
    let work = working as f64 * f64::from(NANOSECONDS_OF_A_SAMPLE) / 1e9;
    let percent = 100.0 * (2.0 * own.exploring - work) / work;
    let row = Row::new("the serial share of exploring ring-5", &own, percent, "%", AtMost(5.0));
    Ok(vec![Row { seconds: own.exploring, ..row }])
}

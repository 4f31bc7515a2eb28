//! `prove` on protocols of many shapes, at the size of a fleet.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::generate;
use crate::harness::Target::AtMost;
use crate::harness::{Bench, Row, Rows, figure};
use crate::measure::in_turn;
use crate::proofs::{expect, find_abc};

const TIME_FOR_ABC: Duration = Duration::from_secs(20);
const MINUTE: f64 = 60.0;

/// A file in `protocols`, the size of its fleet, and its main invariant.
const PROTOCOLS: &[(&str, usize, &str)] = &[
    ("token-ring", 20, "one_docked"),
    ("lock-server", 20, "one_docked"),
    ("semaphore", 20, "at_most_two"),
    ("barrier", 20, "in_step"),
    ("philosophers", 20, "neighbours_apart"),
    ("ring-election", 20, "one_leader"),
    ("ricart-agrawala", 20, "one_docked"),
    ("agv", 10, "apart"),
    ("tree", 20, "one_docked"),
    ("ticket", 10, "one_docked"),
    ("quorum", 4, "one_leader"),
];

/// The same, with other properties and their verdicts.
const QUESTIONS: &[(&str, usize, &str, &[bool])] = &[
    ("lock-server", 20, "no_trap,reachable", &[true, true]),
    ("barrier", 20, "no_trap,reachable", &[true, true]),
    ("philosophers", 20, "no_trap,reachable", &[true, true]),
    ("semaphore", 20, "no_trap,reachable", &[true, true]),
    ("token-ring-bug", 20, "no_trap", &[false]),
    ("agv-headon", 10, "never_stuck", &[false]),
    ("agv", 4, "never_stuck", &[true]),
    ("lock-server", 20, "no_starvation", &[false]),
];

fn protocol(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("protocols/{name}.vgoal"))
}

fn flags(size: usize, only: &str) -> String {
    format!("--param N={size} --timing any --only {only}")
}

fn row(
    bench: &Bench,
    work: String,
    flags: &str,
    file: &Path,
    verdicts: &[bool],
) -> anyhow::Result<Row> {
    let [own] =
        in_turn(1, [bench.vgoal(&format!("prove --json --timeout {MINUTE} {flags}"), file)])?;
    expect(&own, verdicts)?;
    Ok(Row::new(format!("`prove`, {work}"), &own, own.seconds, " s", AtMost(MINUTE)))
}

/// How long ABC takes to prove that no output is ever 1. It does not keep to its own limits.
fn time_of(abc: &str, circuit: &Path, command: &str) -> anyhow::Result<String> {
    let started = Instant::now();
    // The first two outputs are `safety` and `no_deadlock`, which are not asked.
    let script = format!("read {}; zeropo -N 0; zeropo -N 1; orpos; {command}", circuit.display());
    let mut child = Command::new(abc).args(["-c", &script]).stdout(Stdio::piped()).spawn()?;
    while child.try_wait()?.is_none() && started.elapsed() < TIME_FOR_ABC {
        sleep(Duration::from_millis(5));
    }
    let seconds = started.elapsed().as_secs_f64();
    child.kill()?;
    child.wait()?;
    let mut output = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut output)?;
    let is_proved = output.contains("Property proved") || output.contains("proved unreachable");
    Ok(if is_proved { format!("{} s", figure(seconds)) } else { "none".into() })
}

pub(crate) fn all(bench: &Bench) -> Rows {
    let (abc, mut rows) = (find_abc(), Vec::new());
    for &(name, size, invariant) in PROTOCOLS {
        let (file, flags) = (protocol(name), flags(size, invariant));
        let mut own = row(bench, format!("`{name}` of {size}"), &flags, &file, &[true])?;
        if let Some(abc) = abc {
            let circuit = bench.folder.path().join("yardstick.aig");
            let mut export =
                bench.vgoal(&format!("export --format aiger --param N={size} --timing any"), &file);
            export.arg("-o").arg(&circuit);
            in_turn(1, [export])?;
            // Each takes one core.
            let (pdr, reach) = std::thread::scope(|scope| {
                let pdr = scope.spawn(|| time_of(abc, &circuit, "pdr"));
                let reach = time_of(abc, &circuit, "reach -B 10000000 -F 1000000");
                anyhow::Ok((pdr.join().expect("it does not panic")?, reach?))
            })?;
            own.compared_with = format!("`pdr`: {pdr}; `reach`: {reach}");
        }
        rows.push(own);
        let twin = protocol(&format!("{name}-bug"));
        if twin.exists() {
            rows.push(row(bench, format!("`{name}-bug` of {size}"), &flags, &twin, &[false])?);
        }
    }
    for &(name, size, only, verdicts) in QUESTIONS {
        let work = format!("`{name}` of {size}: `{}`", only.replace(',', "`, `"));
        rows.push(row(bench, work, &flags(size, only), &protocol(name), verdicts)?);
    }
    let ring = bench.file("ring.vgoal", &generate::ring(20, 5))?;
    rows.push(row(bench, "ring-20: `no_deadlock`".into(), "--only no_deadlock", &ring, &[true])?);
    Ok(rows)
}

//! `run` with a hundred robots, and `audit` on long logs.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use serde_json::Value;

use crate::adapter::{MANY_ACTIONS, ROBOTS};
use crate::harness::Target::AtMost;
use crate::harness::{Bench, Row, Rows, SLOW_ROUNDS, figure};
use crate::measure::{Measured, in_turn};

/// Each robot goes round its lane, and tells the master of every place that it leaves.
const LANES: &str = "
    const N = 2; endless;
    environment R[i in 1..N] { beliefs me(i), at(0); }
    service Master { }
    actions { forall x. at(x) implies go(x, (x + 1) % 10); }
    effects { go: forall x, y. go(x, y) implies at(y) and not at(x); }
    events {
      forall x. at(x) implies send:(Master) left(x);
      forall r, x. exists y. sent:(r) left(y) and seen(r, x) and x != y implies delete seen(r, x);
      forall r, x. sent:(r) left(x) implies insert seen(r, x);
    }
    properties { ctl somewhere: AG forall r in R. exists x in 0..9. r.at(x); }";

/// The same, where every action changes a belief that all share.
const SHARED_LANES: &str = "
    const N = 2; endless;
    shared { predicates at; beliefs forall i in 1..N. at(i, 0); }
    environment R[i in 1..N] { beliefs me(i); }
    actions { forall i, x. me(i) and at(i, x) implies go(i, x, (x + 1) % 10); }
    effects { go: forall i, x, y. go(i, x, y) implies at(i, y) and not at(i, x); }";

/// One robot is busy, and all others ask again and again for what the master refuses.
const ASKING: &str = "
    const N = 2;
    agent R[i in 1..N] { beliefs me(i); goals [through]; }
    service Master { }
    actions { me(1) implies drive; }
    effects { drive: drive implies through; }
    messages { a-goal-through implies send!(Master) way; }
    events { forall r. sent!(r) way implies send:(r) wait; }";

/// Runs a fleet with the measuring adapter, and gives that one's figure too.
fn drive(
    bench: &Bench,
    spec: &str,
    task: &str,
    log: Option<&Path>,
) -> anyhow::Result<(Measured, f64)> {
    let flags = format!("run --json --unproved --timing any --param N={ROBOTS}");
    let mut command = bench.vgoal(&flags, &bench.file("fleet.vgoal", spec)?);
    let out = bench.folder.path().join("figure");
    let this = std::env::current_exe()?;
    command.arg("--adapter").arg(format!(
        "exec '{}' --adapter {task} '{}'",
        this.display(),
        out.display()
    ));
    command.args(log.into_iter().flat_map(|log| [Path::new("--log"), log]));
    let [measured] = in_turn(1, [command])?;
    ensure!(measured.report["ending"] == "stopped", "{}", measured.report);
    Ok((measured, std::fs::read_to_string(out)?.parse()?))
}

/// The median time to append a line to a file and to sync that.
fn bare_sync(path: &Path) -> anyhow::Result<f64> {
    let mut file = std::fs::File::create(path)?;
    let mut once = |_| {
        let started = std::time::Instant::now();
        std::io::Write::write_all(&mut file, &[b' '; 300])?;
        file.sync_data().map(|()| started.elapsed())
    };
    let mut times = (0..500).map(&mut once).collect::<Result<Vec<_>, _>>()?;
    times.sort_unstable();
    Ok(times[times.len() / 2].as_secs_f64())
}

pub(crate) fn fleet(bench: &Bench) -> Rows {
    let row = |work: &str, spec, task, log, (scale, unit), target| {
        let (measured, figure) = drive(bench, spec, task, log)?;
        let work = format!("`run` with {ROBOTS} robots: {work}");
        anyhow::Ok(Row::new(work, &measured, figure * scale, unit, AtMost(target)))
    };
    let (time, load) = ((1e3, " ms"), (100.0, "% of a core"));
    let log = bench.folder.path().join("log.jsonl");
    let sync = 1e3 * bare_sync(&bench.folder.path().join("synced"))?;
    let with_log = row(
        "the same with the log",
        LANES,
        "latency",
        Some(&*log),
        time,
        (1.0 + 2.0 * sync).ceil(),
    )?;
    Ok(vec![
        row("from `done` to the next offer", LANES, "latency", None, time, 1.0)?,
        Row { compared_with: format!("a bare sync: {} ms", figure(sync)), ..with_log },
        row(
            "the same, if each action changes a shared belief",
            SHARED_LANES,
            "latency",
            None,
            time,
            1.0,
        )?,
        row("all wait for answers", LANES, "idle", None, load, 1.0)?,
        row("99 ask again and again", ASKING, "idle", None, load, 1.0)?,
        row(
            &format!("{MANY_ACTIONS} actions"),
            LANES,
            "growth",
            None,
            (1.0, "× the memory after a tenth"),
            1.05,
        )?,
    ])
}

/// The first actions of a random run, as CSV.
fn simulated_log(bench: &Bench, spec: &Path, timing: &str, lines: usize) -> anyhow::Result<String> {
    let flags = format!("simulate --json --param N=3 --timing {timing} --cycles {}", 6 * lines);
    let run: Value = serde_json::from_slice(&bench.vgoal(&flags, spec).output()?.stdout)?;
    let states = run["trace"]["states"].as_array().context("there is no run")?;
    let agents = states.iter().flat_map(|state| state["agents"].as_array().into_iter().flatten());
    let line = |agent: &Value| {
        Some(format!("{},{}\n", agent["name"].as_str()?, agent["action"]["atom"].as_str()?))
    };
    let all = Vec::from_iter(agents.filter_map(line).take(lines));
    ensure!(all.len() == lines, "the run has only {} actions", all.len());
    Ok("agent,action\n".to_owned() + &all.concat())
}

pub(crate) fn audits(bench: &Bench) -> Rows {
    const LINES: usize = 10_000;
    let spec = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("protocols/agv.vgoal");
    let audit = |name: &str, log: &str, timing: &str| {
        let mut command =
            bench.vgoal(&format!("audit --json --param N=3 --timing {timing}"), &spec);
        command.arg(bench.file(name, log)?);
        anyhow::Ok(command)
    };
    let lossy = simulated_log(bench, &spec, "lose=0.1", LINES)?;
    let slow = simulated_log(bench, &spec, "wait=0.1,delay=0.1", LINES)?;
    let wrong = lossy.clone() + "V1,drive(1)\nV1,drive(1)\n";
    let tenth: String = lossy.split_inclusive('\n').take(1 + LINES / 10).collect();
    let commands = [
        audit("lossy.csv", &lossy, "lose=0.1")?,
        audit("slow.csv", &slow, "any")?,
        audit("wrong.csv", &wrong, "lose=0.1")?,
        audit("tenth.csv", &tenth, "lose=0.1")?,
    ];
    let [lossy, slow, wrong, tenth] = in_turn(SLOW_ROUNDS, commands)?;
    let row = |case: &str, own: &Measured, verdict: &str| {
        ensure!(own.report["verdict"] == verdict, "the log {case} is {}", own.report["verdict"]);
        let work = format!("`audit` of {LINES} lines of three vehicles, {case}");
        Ok(Row::new(work, own, own.seconds, " s", AtMost(10.0)))
    };
    let growth = lossy.seconds / tenth.seconds;
    Ok(vec![
        row("with lost messages", &lossy, "explained")?,
        row("under any timing", &slow, "explained")?,
        row("with a wrong last line", &wrong, "unexplained")?,
        Row::new(
            "the first of these, against a tenth of it",
            &lossy,
            growth,
            "× the time",
            AtMost(11.0),
        )
        .against("the tenth", tenth.seconds),
    ])
}

//! An adapter for `vgoal run` that does nothing but measure its parent. It needs Linux's `/proc`.

use std::collections::VecDeque;
use std::io::{BufRead, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use serde_json::{Value, json};

pub(crate) const ROBOTS: usize = 100;
const TIMED_ACTIONS: usize = 5_000;
pub(crate) const MANY_ACTIONS: usize = 1_000_000;
const IDLE_TIME: Duration = Duration::from_secs(5);

fn offer() -> anyhow::Result<Value> {
    let mut line = String::new();
    std::io::stdin().lock().read_line(&mut line)?;
    serde_json::from_str(&line).context("vgoal has ended")
}

fn say(line: &Value) -> anyhow::Result<()> {
    Ok(std::io::stdout().write_all(format!("{line}\n").as_bytes())?)
}

fn carry_out(offer: &Value) -> anyhow::Result<()> {
    say(&json!({"type": "done", "id": offer["id"], "action": offer["options"][0]["action"]}))
}

fn of_parent(file: &str) -> anyhow::Result<String> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let parent = status.lines().find_map(|line| line.strip_prefix("PPid:")).context("no parent")?;
    Ok(std::fs::read_to_string(format!("/proc/{}/{file}", parent.trim()))?)
}

fn resident_bytes() -> anyhow::Result<f64> {
    let status = of_parent("status")?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no size")?;
    Ok(size.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0)
}

/// The time of all its threads, which the system counts in hundredths of a second.
fn processor_seconds() -> anyhow::Result<f64> {
    let ticks = of_parent("stat")?
        .split(' ')
        .skip(13)
        .take(2)
        .map(str::parse::<f64>)
        .sum::<Result<f64, _>>();
    Ok(ticks? / 100.0)
}

/// The median time from a `done` to the robot's next offer, while all others have open offers.
fn latency() -> anyhow::Result<f64> {
    let mut open = (0..ROBOTS).map(|_| offer()).collect::<anyhow::Result<VecDeque<_>>>()?;
    let mut times = Vec::new();
    while let Some(oldest) = open.pop_front().filter(|_| times.len() < TIMED_ACTIONS) {
        let started = Instant::now();
        carry_out(&oldest)?;
        open.push_back(offer()?);
        times.push(started.elapsed());
    }
    times.sort_unstable();
    Ok(times[times.len() / 2].as_secs_f64())
}

/// The share of a core that vgoal takes while nothing is answered.
fn idle_load() -> anyhow::Result<f64> {
    let before = processor_seconds()?;
    std::thread::sleep(IDLE_TIME);
    Ok((processor_seconds()? - before) / IDLE_TIME.as_secs_f64())
}

/// The memory after all actions, over that after a tenth of them.
fn growth() -> anyhow::Result<f64> {
    let work = |actions| (0..actions).try_for_each(|_| carry_out(&offer()?));
    work(MANY_ACTIONS / 10)?;
    let early = resident_bytes()?;
    work(MANY_ACTIONS - MANY_ACTIONS / 10)?;
    Ok(resident_bytes()? / early)
}

/// Writes its figure to the file `out`, and ends the run.
pub(crate) fn play(task: &str, out: &str) -> anyhow::Result<()> {
    let _start = offer()?;
    let figure = match task {
        "latency" => latency()?,
        "idle" => idle_load()?,
        "growth" => growth()?,
        _ => bail!("there is no task `{task}`"),
    };
    std::fs::write(out, figure.to_string())?;
    (0..2).try_for_each(|_| say(&json!({"type": "stop"})))?;
    std::io::copy(&mut std::io::stdin(), &mut std::io::sink())?;
    Ok(())
}

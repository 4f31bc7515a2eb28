//! Runs whole processes in turn, and takes medians.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};
use serde_json::Value;
use wait4::Wait4;

#[derive(Clone)]
pub(crate) struct Measured {
    pub(crate) seconds: f64,
    /// The time that the process reports for exploring.
    pub(crate) exploring: f64,
    /// The time that it reports for checking.
    pub(crate) checking: f64,
    pub(crate) peak_bytes: f64,
    /// Its JSON output.
    pub(crate) report: Value,
}

impl Measured {
    pub(crate) fn count(&self, of: &str) -> f64 {
        self.report["model"][of].as_f64().unwrap_or(f64::NAN)
    }

    /// The value of a result, or the greatest of its range.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        let results = self.report["results"].as_array()?;
        let result = results.iter().find(|result| result["name"] == name)?;
        result["value"].as_f64().or(result["max"].as_f64())
    }
}

/// Runs a command and prints its time and its peak memory. The system counts a parent's memory
/// towards a child's peak, so this runs in a fresh, small process.
pub(crate) fn stopwatch(program: &str, arguments: &[String]) -> anyhow::Result<()> {
    let started = Instant::now();
    let ended = Command::new(program).args(arguments).stderr(Stdio::null()).spawn()?.wait4()?;
    ensure!(
        matches!(ended.status.code(), Some(0 | 1)),
        "{program} {arguments:?} failed: {}",
        ended.status
    );
    println!("{} {}", started.elapsed().as_secs_f64(), ended.rusage.maxrss);
    Ok(())
}

fn once(command: &Command) -> anyhow::Result<Measured> {
    let mut timed = Command::new(std::env::current_exe()?);
    timed.arg("--stopwatch").arg(command.get_program()).args(command.get_args());
    let output = String::from_utf8(timed.stderr(Stdio::inherit()).output()?.stdout)?;
    let mut lines = output.lines().rev();
    let (seconds, peak_bytes) =
        lines.next().and_then(|line| line.split_once(' ')).context("a run failed")?;
    let (seconds, peak_bytes) = (seconds.parse()?, peak_bytes.parse()?);
    let report: Value = serde_json::from_str(lines.next().unwrap_or_default()).unwrap_or_default();
    Ok(Measured {
        seconds,
        exploring: report["seconds"]["explore"].as_f64().unwrap_or(seconds),
        checking: report["seconds"]["check"].as_f64().unwrap_or(seconds),
        peak_bytes,
        report,
    })
}

/// Runs each command once a round, so that a change in the machine's speed hits all alike.
pub(crate) fn in_turn<const N: usize>(
    rounds: usize,
    commands: [Command; N],
) -> anyhow::Result<[Measured; N]> {
    let mut samples: [Vec<Measured>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..rounds {
        for (command, samples) in commands.iter().zip(&mut samples) {
            samples.push(once(command)?);
        }
    }
    Ok(samples.map(|samples| {
        let median = |figure: fn(&Measured) -> f64| {
            let mut all: Vec<f64> = samples.iter().map(figure).collect();
            all.sort_by(f64::total_cmp);
            all[all.len() / 2]
        };
        Measured {
            seconds: median(|m| m.seconds),
            exploring: median(|m| m.exploring),
            checking: median(|m| m.checking),
            peak_bytes: median(|m| m.peak_bytes),
            report: samples[0].report.clone(),
        }
    }))
}

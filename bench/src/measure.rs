//! Runs whole processes in turn, and takes medians.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::ensure;
use serde_json::Value;
use wait4::Wait4;

#[derive(Clone)]
pub(crate) struct Measured {
    pub(crate) seconds: f64,
    /// The time that the process reports for exploring.
    pub(crate) exploring: f64,
    pub(crate) peak_bytes: f64,
    /// Its JSON output.
    pub(crate) report: Value,
}

impl Measured {
    pub(crate) fn count(&self, of: &str) -> f64 {
        self.report["model"][of].as_f64().unwrap_or(f64::NAN)
    }

    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.report["results"].as_array()?.iter().find(|result| result["name"] == name)?["value"]
            .as_f64()
    }
}

fn once(command: &mut Command) -> anyhow::Result<Measured> {
    let mut output = tempfile::tempfile()?;
    command.stdout(output.try_clone()?).stderr(Stdio::null());
    let started = Instant::now();
    let ended = command.spawn()?.wait4()?;
    let seconds = started.elapsed().as_secs_f64();
    ensure!(ended.status.success(), "{command:?} failed: {}", ended.status);
    let mut text = String::new();
    output.rewind()?;
    output.read_to_string(&mut text)?;
    let report: Value =
        serde_json::from_str(text.lines().last().unwrap_or_default()).unwrap_or_default();
    let exploring = report["seconds"]["explore"].as_f64().unwrap_or(seconds);
    Ok(Measured { seconds, exploring, peak_bytes: ended.rusage.maxrss as f64, report })
}

/// Runs each command once a round, so that a change in the machine's speed hits all alike.
pub(crate) fn in_turn<const N: usize>(
    rounds: usize,
    mut commands: [Command; N],
) -> anyhow::Result<[Measured; N]> {
    let mut samples: [Vec<Measured>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..rounds {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            samples.push(once(command)?);
        }
    }
    Ok(samples.map(|samples| {
        let median = |figure: fn(&Measured) -> f64| {
            let mut all: Vec<f64> = samples.iter().map(figure).collect();
            all.sort_by(f64::total_cmp);
            all[all.len() / 2]
        };
        let (seconds, exploring, peak_bytes) =
            (median(|m| m.seconds), median(|m| m.exploring), median(|m| m.peak_bytes));
        Measured { seconds, exploring, peak_bytes, report: samples[0].report.clone() }
    }))
}

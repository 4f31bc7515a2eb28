//! What every benchmark is given, and the rows that it gives back.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use vgoal_external::Tool;

use crate::measure::{Measured, in_turn};

pub(crate) type Rows = anyhow::Result<Vec<Row>>;

pub(crate) const ROUNDS: usize = 7;
pub(crate) const SLOW_ROUNDS: usize = 3;

pub(crate) enum Target {
    AtMost(f64),
    AtLeast(f64),
}
use Target::{AtLeast, AtMost};

pub(crate) struct Row {
    pub(crate) work: String,
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: f64,
    pub(crate) compared_with: String,
    pub(crate) result: f64,
    pub(crate) unit: &'static str,
    pub(crate) target: Target,
}

pub(crate) fn figure(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 3.0) as usize)
}

impl Row {
    pub(crate) fn new(
        work: impl Into<String>,
        own: &Measured,
        result: f64,
        unit: &'static str,
        target: Target,
    ) -> Self {
        Self {
            work: work.into(),
            seconds: own.seconds,
            peak_bytes: own.peak_bytes,
            compared_with: String::new(),
            result,
            unit,
            target,
        }
    }

    pub(crate) fn against(self, name: &str, seconds: f64) -> Self {
        Self { compared_with: format!("{name}: {} s", figure(seconds)), ..self }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (target, met) = match self.target {
            AtMost(most) => (format!("≤ {most}"), self.result <= most),
            AtLeast(least) => (format!("≥ {least}"), self.result >= least),
        };
        let (time, memory, result) =
            (figure(self.seconds), self.peak_bytes / 1e6, figure(self.result));
        let Self { work, compared_with, unit, .. } = self;
        write!(
            f,
            "| {work} | {time} s | {memory:.0} MB | {compared_with} | {result}{unit} | {target} | {} |",
            if met { "yes" } else { "NO" }
        )
    }
}

pub(crate) struct Bench {
    pub(crate) vgoal: PathBuf,
    pub(crate) folder: tempfile::TempDir,
}

impl Bench {
    pub(crate) fn new(vgoal: &str) -> anyhow::Result<Self> {
        Ok(Self { vgoal: vgoal.into(), folder: tempfile::tempdir()? })
    }

    pub(crate) fn file(&self, name: &str, text: &str) -> anyhow::Result<PathBuf> {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text)?;
        Ok(path)
    }

    pub(crate) fn vgoal(&self, words: &str, file: &Path) -> Command {
        let mut command = Command::new(&self.vgoal);
        command.args(words.split_whitespace()).arg(file);
        command
    }

    pub(crate) fn verify(&self, flags: &str, file: &Path) -> Command {
        self.vgoal(&format!("verify --json {flags}"), file)
    }

    /// The row for `verify` against Storm on a model whose last property is `cycles`, or its greatest.
    pub(crate) fn race(
        &self,
        work: &str,
        own: Command,
        model: &Path,
        rounds: usize,
        target: Target,
    ) -> anyhow::Result<Row> {
        let [own, storm] = self.beside_storm(own, "cycles", model, rounds)?;
        Ok(Row::new(work, &own, storm.seconds / own.seconds, "× as fast", target)
            .against("Storm", storm.seconds))
    }

    /// Runs both, and makes sure that our result with this name is Storm's last.
    pub(crate) fn beside_storm(
        &self,
        own: Command,
        name: &str,
        model: &Path,
        rounds: usize,
    ) -> anyhow::Result<[Measured; 2]> {
        let mut storm = Command::new(Tool::Storm.locate()?);
        storm
            .arg(self.file("storm.py", include_str!("storm.py"))?)
            .arg(model)
            .arg(model.with_extension("props"));
        let [own, storm] = in_turn(rounds, [own, storm])?;
        if storm.report["stopped"] == true {
            eprintln!("Storm was stopped on {}, so that ratio is a lower bound", model.display());
            return Ok([own, storm]);
        }
        let (ours, theirs) =
            own.number(name).zip(storm.report["last"].as_f64()).context("a result is missing")?;
        ensure!((ours / theirs - 1.0).abs() < 3e-6, "vgoal says {ours}, and Storm {theirs}");
        Ok([own, storm])
    }
}

//! The log of a run: JSON lines, from which the run can be taken again. These items are public for
//! `vgoal-audit`, and are no part of the stable interface. The format is.

mod reader;
mod writer;

use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use vgoal_semantics::Program;

pub use self::reader::{LogError, Reader, is_start_of_log};
pub(crate) use self::writer::Writer;

pub(crate) const FORMAT: u32 = 1;

/// One line.
#[derive(Debug, Serialize, Deserialize)]
pub struct Line {
    /// What happened.
    #[serde(flatten)]
    pub record: Record,
    /// When, in seconds since 1970.
    pub time: Option<f64>,
}

/// What a line says.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[allow(missing_docs, reason = "the manual describes the format")]
pub enum Record {
    Log { format: u32, system: String, run: String },
    Offer { id: u64, agent: String },
    Done { id: u64, action: String, outcome: usize },
    Pass { id: u64 },
    Step { turns: Vec<LoggedTurn> },
    End { reason: String, open: Vec<u64> },
    Resume,
}

/// The turn of an agent that does not wait.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LoggedTurn {
    /// Its name.
    pub agent: String,
    /// The id of the offer, if there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<u64>,
    /// The ground action that it takes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    /// The index of the outcome of that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outcome: Option<usize>,
    /// The indexes in its inbox of the messages that it does not read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub late: Vec<usize>,
}

fn hash(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// What a log says of the system that wrote it.
pub fn system_hash(program: &Program) -> String {
    hash(&program.identity())
}

/// A name for a new run, with which an adapter can tell its ids from those of other runs.
pub(crate) fn new_run_name() -> String {
    hash(&format!("{:?} {}", SystemTime::now(), std::process::id()))[..12].to_owned()
}

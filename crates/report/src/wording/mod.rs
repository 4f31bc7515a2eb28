//! The words that text, JSON and HTML share, so that all say the same.

pub(crate) mod audits;
mod commands;
pub(crate) mod estimated_sweep;
pub(crate) mod estimates;
mod fair_loops;
mod proofs;
pub(crate) mod quick;
mod remarks;
mod results;
pub(crate) mod running;
mod shorten;
mod stories;
mod timing;
mod unanswered;

pub(crate) use commands::{goal_flags, reproduction, shell_words};
pub(crate) use proofs::{
    bystanders, meaning_of_verdict, scope_of_proof, subject_of_proof, told, verdict,
};
pub(crate) use remarks::{Notes, note, trivial_points};
pub(crate) use results::{
    meaning, param_titles, scope, setting, size, sweep_cells, sweep_titles, value,
};
pub(crate) use shorten::{listed, shortened};
pub(crate) use stories::{
    extreme_case, faults, frame_title, headline, lacking, marks, message, middle,
    most_probable_run, step_count, waiting, whole_broken_part, why,
};
pub(crate) use timing::{is_lockstep, timing};
pub use unanswered::error_text;
pub(crate) use unanswered::{not_checked, reasons};

/// Stands for a kind of thing that a newer library has and this crate has no words for.
pub(crate) const UNKNOWN: &str = "unknown";

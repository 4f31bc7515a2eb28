//! What an audit finds.

use vgoal_explorer::StopReason;
use vgoal_semantics::Program;
use vgoal_semantics::trace::Trace;
use vgoal_syntax::Rational;

/// What has been found of one log.
#[derive(Clone)]
#[non_exhaustive]
pub struct Audit {
    /// The program that it was held against.
    pub program: Program,
    /// The name of the log.
    pub log: String,
    /// Whether it is explained.
    pub verdict: Verdict,
    /// How many of its actions are explained.
    pub explained: usize,
    /// The last of those.
    pub last_explained: Option<Entry>,
    /// How often each action is among them, by name.
    pub taken: Vec<Taken>,
    /// The names of the observed actions that are not among them.
    pub never_seen: Vec<String>,
    /// The names of the actions that the log does not record.
    pub unobserved: Vec<String>,
}

/// Whether a log is explained.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// Some run shows all of it.
    Explained,
    /// No run gets beyond this.
    Unexplained(Box<Misfit>),
    /// This limit was reached first.
    Undecided(StopReason),
}

/// One action in a log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The number of its line, from 1.
    pub line: usize,
    /// The agent.
    pub agent: String,
    /// The ground action, without spaces. In a log of `run` it is empty for a turn without one.
    pub action: String,
    /// The time, as the log has it.
    pub time: Option<String>,
}

/// The first line of a log at which no run is left.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Misfit {
    /// What it says.
    pub entry: Entry,
    /// Why that cannot be.
    pub cause: Cause,
    /// For [`Cause::Impossible`], all that could have stood there: each an agent and an action.
    pub possible: Vec<(String, String)>,
    /// One run up to there. For a log of `run`, its last steps.
    pub story: Option<Trace>,
}

/// Why a line is not explained.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The agent cannot take the action there.
    Impossible,
    /// The program has no such agent. This is the nearest name, if one is near.
    UnknownAgent(Option<String>),
    /// The same for the action.
    UnknownAction(Option<String>),
    /// The action is not among those that the log is said to record.
    Unobserved,
    /// In a log of `run`, the actions could be taken, but not in the step that the line gives.
    NoStep,
}

/// How often an action is in a log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Taken {
    /// Its name, or the ground action if the weights of those in the log differ.
    pub action: String,
    /// The count.
    pub count: usize,
    /// Its weight, unless that is free or open.
    pub weight: Option<Rational>,
}

/// Why there is no audit.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AuditError {
    /// The log cannot be read.
    #[error("{log}{}: {cause}", .line.map(|line| format!(":{line}")).unwrap_or_default())]
    Log {
        /// Its name.
        log: String,
        /// The line that is to blame, if one is.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// No rule concludes an action that is said to be observed.
    #[error("there is no action `{name}` to observe; {help}")]
    UnknownAction {
        /// The name that was given.
        name: String,
        /// The nearest name, or all.
        help: String,
    },
    /// The program stands for every goal list.
    #[error("a log is of one list of goals, and not of all of them at once")]
    AnyGoals,
}

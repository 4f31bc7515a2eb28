//! Why a run does not start, and how it ends.

use std::path::PathBuf;

use vgoal_budget::Exhausted;
use vgoal_semantics::trace::Trace;
use vgoal_semantics::{Breach, LimitError, Program, Property};

/// What a run has done.
#[derive(Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The program that was run.
    pub program: Program,
    /// How it ended.
    pub ending: Ending,
    /// The steps that were committed, those before a resumption included.
    pub steps: usize,
    /// The actions in those steps.
    pub actions: usize,
    /// The offers that had no answer, each by its id and its agent.
    pub open: Vec<(u64, String)>,
    /// After a violation, a crash or a divergence, the last steps.
    pub story: Option<Trace>,
}

/// How a run ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Ending {
    /// In a final state that is no crash.
    Final,
    /// The adapter or a [`Stopper`](crate::Stopper) has stopped it.
    Stopped,
    /// Somebody believes a `crash` atom.
    Crash,
    /// This invariant is broken, perhaps in just this part.
    Violation(Box<Property>, Option<Breach>),
    /// The adapter has reported something that was not on offer. This says what.
    Divergence(String),
    /// It cannot go on.
    Error(RunError),
}

impl Ending {
    /// The `reason` that the adapter is told.
    pub fn reason(&self) -> &'static str {
        match self {
            Self::Final => "final",
            Self::Stopped => "stopped",
            Self::Crash => "crash",
            Self::Violation(..) => "violation",
            Self::Divergence(_) => "divergence",
            Self::Error(_) => "error",
        }
    }

    /// Whether the fleet has done something that it must not.
    pub fn is_fault(&self) -> bool {
        matches!(self, Self::Crash | Self::Violation(..) | Self::Divergence(_))
    }
}

/// Why a run cannot go on. Its log can be resumed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The adapter has ended, or has broken the protocol. This says how.
    #[error("{0}")]
    Adapter(String),
    /// The log cannot be written.
    #[error("cannot write the log {}: {cause}", .path.display())]
    Log {
        /// Where it is.
        path: PathBuf,
        /// What the system said.
        cause: String,
    },
    /// A step cannot be computed.
    #[error(transparent)]
    Step(#[from] LimitError),
    /// The budget has run out.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

impl From<LimitError> for Ending {
    fn from(limit: LimitError) -> Self {
        Self::Error(limit.into())
    }
}

/// Why a run does not start.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The program stands for every goal list.
    #[error("a fleet runs one list of goals, and not all of them at once")]
    AnyGoals,
    /// The entry of timing with this keyword has the probability 1.
    #[error("with `{0} = 1`, the system leaves no room for a fleet that works; use less than 1")]
    CertainHiccup(&'static str),
    /// The adapter cannot be started, for this reason.
    #[error("cannot start the adapter: {0}")]
    Adapter(String),
    /// A log is there already, and was not to be resumed.
    #[error("the log {} exists, and is never overwritten", .0.display())]
    LogExists(PathBuf),
    /// Another run has this log open.
    #[error("another run is writing the log {}", .0.display())]
    LogInUse(PathBuf),
    /// The log cannot be resumed.
    #[error("cannot resume {place}: {cause}")]
    Resume {
        /// The file, and the line if one is to blame.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// What would end a run has happened before it began.
    #[error(transparent)]
    Run(#[from] RunError),
}

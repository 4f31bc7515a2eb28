//! Exit statuses, and the failures that lead to them.

use anyhow::anyhow;
use vgoal_answers::{Findings, Status};
use vgoal_explorer::{StopReason, Stopped};
use vgoal_report::{View, counted, error_text};
use vgoal_semantics::LimitError;
use vgoal_semantics::trace::Excerpt;
use vgoal_syntax::Sources;
use vgoal_verify::VerifyError;

use crate::advice::Advice;
use crate::output;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ExitStatus {
    NothingFalse = 0,
    SomethingFalse = 1,
    BadInput = 2,
    NoVerdict = 3,
}

impl ExitStatus {
    /// Also says what has kept the findings from being a verdict.
    pub(crate) fn of(findings: &impl Findings) -> Self {
        let outcome = findings.outcome();
        outcome.obstacles.iter().for_each(|obstacle| output::error(&obstacle.to_string()));
        match outcome.status {
            Status::NothingFalse => Self::NothingFalse,
            Status::SomethingFalse => Self::SomethingFalse,
            Status::NoVerdict => Self::NoVerdict,
        }
    }
}

pub(crate) enum Failure {
    BadInput(anyhow::Error),
    NoVerdict(anyhow::Error),
    /// The messages have been shown already.
    Reported(ExitStatus),
}

pub(crate) type CommandResult<T = ExitStatus> = Result<T, Failure>;

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        Self::BadInput(error)
    }
}

impl Failure {
    pub(crate) fn report(self) -> ExitStatus {
        let (error, status) = match self {
            Self::BadInput(error) => (error, ExitStatus::BadInput),
            Self::NoVerdict(error) => (error, ExitStatus::NoVerdict),
            Self::Reported(status) => return status,
        };
        output::error(&format!("{error:#}"));
        status
    }

    pub(crate) fn of_verification(
        error: VerifyError,
        sources: &Sources,
        advice: &Advice<'_>,
    ) -> Self {
        match error {
            VerifyError::Stopped(stopped) => Self::of_exploration(&stopped, sources, advice),
            VerifyError::NothingToCheck(_)
            | VerifyError::UnknownProperty { .. }
            | VerifyError::UnknownParam { .. }
            | VerifyError::VariedTwice(_) => Self::BadInput(anyhow!(error_text(&error))),
            other => Self::NoVerdict(other.into()),
        }
    }

    pub(crate) fn of_exploration(
        stopped: &Stopped,
        sources: &Sources,
        advice: &Advice<'_>,
    ) -> Self {
        let Stopped { reason, counts, .. } = stopped;
        let states = counted(counts.states, "state");
        let transitions = counted(counts.transitions, "transition");
        let progress = format!("no verdict after {states} and {transitions}");
        if let StopReason::Step(limit) = reason {
            return match show_limit(limit, stopped.run_to_limit.as_deref(), sources) {
                ExitStatus::NoVerdict if *limit == LimitError::Successors => {
                    Self::NoVerdict(anyhow!("{progress}{}", advice.text(reason)))
                }
                ExitStatus::NoVerdict => Self::NoVerdict(anyhow!(progress)),
                status => Self::Reported(status),
            };
        }
        Self::NoVerdict(anyhow!("{reason}: {progress}{}", advice.text(reason)))
    }
}

/// Shows why one step cannot be computed.
pub(crate) fn show_limit(
    limit: &LimitError,
    run: Option<&Excerpt>,
    sources: &Sources,
) -> ExitStatus {
    output::diagnostics(&[limit.diagnostic()], sources);
    if let Some(run) = run {
        let mut view = View::new(sources);
        view.colour = output::messages_in_colour();
        output::message(&view.excerpt_text(run));
    }
    if matches!(limit, LimitError::Weight(_)) {
        ExitStatus::BadInput
    } else {
        ExitStatus::NoVerdict
    }
}

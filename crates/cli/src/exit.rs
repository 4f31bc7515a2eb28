//! Exit statuses, and the failures that lead to them.

use vgoal_explorer::{StopReason, Stopped};
use vgoal_report::counted;
use vgoal_syntax::Sources;
use vgoal_verify::{PropertyResult, Verification, VerifyError};

use crate::advice::Advice;
use crate::output;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    NothingFalse = 0,
    SomethingFalse = 1,
    BadInput = 2,
    NoVerdict = 3,
}

impl Status {
    pub(crate) fn of(verification: &Verification) -> Self {
        Self::given(&verification.problems, verification.has_false_result())
            .with_requests(&verification.results)
    }

    /// Finding nothing false is no success while a property that was asked for has no answer.
    pub(crate) fn with_requests(self, results: &[PropertyResult]) -> Self {
        let unanswered =
            results.iter().filter(|result| result.is_requested && result.answers.is_empty());
        let names: Vec<_> = unanswered.map(|result| &*result.property.name).collect();
        if self != Self::NothingFalse || names.is_empty() {
            return self;
        }
        output::error(&format!("no verdict: there is no answer to `{}`", names.join("`, `")));
        Self::NoVerdict
    }

    /// Also shows the problems, which keep the results from being a verdict.
    pub(crate) fn given(problems: &[String], has_false_result: bool) -> Self {
        problems.iter().for_each(|problem| output::error(problem));
        match (problems.is_empty(), has_false_result) {
            (false, _) => Self::NoVerdict,
            (true, true) => Self::SomethingFalse,
            (true, false) => Self::NothingFalse,
        }
    }
}

pub(crate) enum Failure {
    BadInput(anyhow::Error),
    NoVerdict(anyhow::Error),
    /// The messages have been shown already.
    Reported(Status),
}

pub(crate) type Outcome<T = Status> = Result<T, Failure>;

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        Self::BadInput(error)
    }
}

impl Failure {
    pub(crate) fn report(self) -> Status {
        let (error, status) = match self {
            Self::BadInput(error) => (error, Status::BadInput),
            Self::NoVerdict(error) => (error, Status::NoVerdict),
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
            | VerifyError::VariedTwice(_) => Self::BadInput(error.into()),
            other => Self::NoVerdict(other.into()),
        }
    }

    pub(crate) fn of_exploration(
        stopped: &Stopped,
        sources: &Sources,
        advice: &Advice<'_>,
    ) -> Self {
        let (states, transitions) = (
            counted(stopped.counts.states, "state"),
            counted(stopped.counts.transitions, "transition"),
        );
        let progress = format!("no verdict after {states} and {transitions}");
        if let StopReason::Step(limit) = &stopped.reason {
            output::diagnostics(&[limit.diagnostic()], sources);
            return Self::NoVerdict(anyhow::anyhow!(progress));
        }
        Self::NoVerdict(anyhow::anyhow!(
            "{}: {progress}{}",
            stopped.reason,
            advice.text(&stopped.reason)
        ))
    }
}

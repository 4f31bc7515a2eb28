//! Exit statuses, and the failures that lead to them.

use anyhow::anyhow;
use vgoal_explorer::{StopReason, Stopped};
use vgoal_report::{View, counted, error_text};
use vgoal_semantics::LimitError;
use vgoal_semantics::trace::Excerpt;
use vgoal_syntax::Sources;
use vgoal_verify::{Proof, PropertyResult, Sweep, Verification, VerifyError};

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
    pub(crate) fn of_verification(verification: &Verification) -> Self {
        let unanswered = verification.unanswered_requests();
        Self::conclude(&verification.problems, verification.has_false_result(), unanswered)
    }

    /// A run against one invariant stands, whatever is undecided.
    pub(crate) fn of_proof(proof: &Proof) -> Self {
        let status =
            Self::conclude(&proof.problems, proof.has_false_result(), proof.unanswered_requests());
        if proof.has_false_result() { Self::SomethingFalse } else { status }
    }

    pub(crate) fn of_sweep(sweep: &Sweep) -> Self {
        Self::conclude(&sweep.problems, sweep.has_false_result(), sweep.unanswered_requests())
    }

    /// Also says why, if there is no verdict.
    fn conclude<'r>(
        problems: &[String],
        has_false_result: bool,
        unanswered_requests: impl Iterator<Item = &'r PropertyResult>,
    ) -> Self {
        if !problems.is_empty() {
            problems.iter().for_each(|problem| output::error(problem));
            return Self::NoVerdict;
        }
        if has_false_result {
            return Self::SomethingFalse;
        }
        let names: Vec<_> = unanswered_requests.map(|result| &*result.property.name).collect();
        if !names.is_empty() {
            output::error(&format!("no verdict: there is no answer to `{}`", names.join("`, `")));
            return Self::NoVerdict;
        }
        Self::NothingFalse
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
                ExitStatus::NoVerdict => Self::NoVerdict(anyhow!(progress)),
                status => Self::Reported(status),
            };
        }
        Self::NoVerdict(anyhow!("{reason}: {progress}{}", advice.text(reason)))
    }
}

/// Shows why one step cannot be computed, with the flag that would mend it if there is one.
pub(crate) fn show_limit(
    limit: &LimitError,
    run: Option<&Excerpt>,
    sources: &Sources,
) -> ExitStatus {
    let mut diagnostic = limit.diagnostic();
    if *limit == LimitError::Successors {
        diagnostic.help =
            "leave some agents out with `--without`, or decide the invariants with `vgoal prove`"
                .into();
    }
    output::diagnostics(&[diagnostic], sources);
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

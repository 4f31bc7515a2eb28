//! Why a property has no answer.

use vgoal_semantics::Program;

/// Why a property has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unanswered {
    /// The scenario leaves it without a meaning, for the reason that [`Program::skipped`] gives.
    #[error("{0}")]
    Skipped(String),
    /// Other properties were selected.
    #[error("it is not among those selected")]
    NotSelected,
    /// The engine does not answer such a question, for this reason.
    #[error("{0}")]
    Unsupported(&'static str),
    /// It depends on probabilities, and these params have no value.
    #[error("numbers need a value for {}", .0.join(", "))]
    OpenParams(Vec<String>),
    /// It depends on probabilities, and the timing is open.
    #[error("numbers need probabilities for the timing")]
    OpenTiming,
    /// Only [invariants](vgoal_semantics::Property::can_be_proved) were to be decided.
    #[error("it is no invariant")]
    NoInvariant,
    /// A proof decides only CTL, LTL, and probabilities of 0 and 1.
    #[error("it takes numbers, which a proof does not compute")]
    NeedsNumbers,
    /// It asks for response times.
    #[error("only random runs give response times, as in `vgoal simulate --runs 100`")]
    NeedsRuns,
    /// The exploration hit a limit.
    #[error("the exploration did not finish")]
    ExplorationStopped,
    /// An engine tried, and gave up for this reason.
    #[error("{0}")]
    Undecided(String),
    /// It was watched on random runs, which cannot show that it holds.
    #[error("no run that was made breaks it")]
    NotRefuted,
}

impl Unanswered {
    pub(crate) fn open_params(program: &Program) -> Self {
        if program.has_any_timing() {
            return Self::OpenTiming;
        }
        let open = program.params().filter(|(_, value)| value.is_none());
        Self::OpenParams(open.map(|(name, _)| name.to_owned()).collect())
    }
}

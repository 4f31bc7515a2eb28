//! Bounds on the work of one step, far above real use, so that no rule hangs or fills the memory.

/// The most atoms that one agent may know at once.
pub(crate) const MAX_ATOMS: usize = 2_000_000;
/// The most atoms that rules may try or build in one agent's cycle.
pub(crate) const MAX_MATCHES: usize = 50_000_000;
/// The most outcomes of one agent's cycle.
pub(crate) const MAX_OUTCOMES: usize = 10_000;
/// The most combinations of outcomes in one step of the system.
pub const MAX_SUCCESSORS: usize = 1_000_000;

/// The largest size of a number that a rule computes for a concluded atom.
pub(crate) const MAX_CONCLUDED: i64 = 1_000_000;
/// The longest numeral in a specification that computes. Results may be nearly as long.
pub(crate) const MAX_DIGITS: usize = 2_500;
/// The most numbers in one range.
pub(crate) const MAX_RANGE: usize = 1_000_000;
/// The most members of one fleet.
pub(crate) const MAX_FLEET: usize = 10_000;
/// The most values and atoms that all ranges, fleets and quantified atoms may stand for together.
pub(crate) const MAX_WRITTEN_OUT: usize = 3_000_000;

/// One step cannot be computed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LimitError {
    /// The rule at this place was running when the work ran out.
    #[error("the rules need more than {MAX_MATCHES} matches for one cycle of one agent")]
    Matches(vgoal_syntax::Span),
    /// The rule at this place concluded too much.
    #[error("one agent would know more than {MAX_ATOMS} atoms at once")]
    Atoms(vgoal_syntax::Span),
    /// The effect at this place gave one outcome too many.
    #[error("one cycle of one agent has more than {MAX_OUTCOMES} outcomes")]
    Outcomes(vgoal_syntax::Span),
    /// The agents' outcomes combine in too many ways.
    #[error("the agents' choices in one step combine in more than {MAX_SUCCESSORS} ways")]
    Successors,
    /// The rule at this place computed too large a number.
    #[error("this rule computes a number beyond ±{MAX_CONCLUDED}")]
    Number(vgoal_syntax::Span),
    /// The recursive knowledge rule at this place was still computing new numbers when the work ran out.
    #[error("this rule keeps concluding new numbers, beyond the limit of work for one cycle")]
    Counting(vgoal_syntax::Span),
    /// The weight of an enabled action is negative or has no value. This is no limit, but a
    /// mistake in the specification that only running it could show.
    #[error("{}", .0.message)]
    Weight(Box<vgoal_syntax::Diagnostic>),
}

impl LimitError {
    /// Whether a number got out of hand, so that the run that leads there helps to see why.
    pub fn depends_on_run(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Counting(_) | Self::Weight(_))
    }

    /// The error with its place and a mend.
    pub fn diagnostic(&self) -> vgoal_syntax::Diagnostic {
        let (span, help) = match *self {
            Self::Matches(span) | Self::Atoms(span) => {
                (span, "give this rule fewer independent variables, or smaller domains")
            }
            Self::Outcomes(span) => (span, "enable fewer actions at once, or narrow this effect"),
            Self::Successors => (Default::default(), "leave some agents out"),
            Self::Number(span) | Self::Counting(span) => {
                (span, "bound the number with a comparison such as `n < 100`, or wrap it with `%`")
            }
            Self::Weight(ref error) => return (**error).clone(),
        };
        vgoal_syntax::Diagnostic::error(span, self.to_string(), help)
    }
}

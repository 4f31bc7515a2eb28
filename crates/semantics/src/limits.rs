//! Bounds on the work of one step, far above real use, so that no rule hangs or fills the memory.

/// The most atoms that one agent may know at once.
pub(crate) const MAX_ATOMS: usize = 2_000_000;
/// The most atoms that rules may try or build in one agent's cycle.
pub(crate) const MAX_MATCHES: usize = 50_000_000;
/// The most outcomes of one agent's cycle.
pub(crate) const MAX_OUTCOMES: usize = 10_000;
/// The most combinations of outcomes in one step of the system.
pub const MAX_SUCCESSORS: usize = 1_000_000;

/// One step is too large to compute.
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
}

impl LimitError {
    /// The error with its place and a mend.
    pub fn diagnostic(&self) -> vgoal_syntax::Diagnostic {
        let (span, help) = match *self {
            Self::Matches(span) | Self::Atoms(span) => {
                (span, "give this rule fewer independent variables, or smaller domains")
            }
            Self::Outcomes(span) => (span, "enable fewer actions at once, or narrow this effect"),
            Self::Successors => (Default::default(), "leave some agents out"),
        };
        vgoal_syntax::Diagnostic::error(span, self.to_string(), help)
    }
}

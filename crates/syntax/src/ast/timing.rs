//! The `timing` section.

use super::{Expression, Name};
use crate::Span;

/// What can keep a system from running in lockstep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Hiccup {
    /// An agent does nothing for a step.
    Wait,
    /// A message stays in the inbox for a step.
    Delay,
    /// A message never arrives.
    Lose,
}

impl Hiccup {
    /// All kinds.
    pub const ALL: &[Hiccup] = &[Self::Wait, Self::Delay, Self::Lose];

    /// The word before the `=` of an entry.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Wait => "wait",
            Self::Delay => "delay",
            Self::Lose => "lose",
        }
    }
}

/// `Lift, R: lose = 0.1`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TimingEntry {
    /// The agents and fleets before the colon. Without any, it is for everybody.
    pub agents: Vec<Name>,
    /// What it is the probability of.
    pub hiccup: Hiccup,
    /// The probability. Only `any`, in [`parse_timing`](crate::parse_timing), leaves it open.
    pub value: Option<Expression>,
    /// Where it stands.
    pub span: Span,
}

//! What kind of question a formula is. The matches here name every operator, so that a new one
//! cannot be classified by accident, as it would be by a wildcard in another crate.

use num_traits::{One, Zero};

use crate::{Formula, Measure, Query};

/// What answers a [`Query`]. It is exhaustive on purpose: new queries fall under one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnswerKind {
    /// True or false.
    Verdict,
    /// A number from 0 to 1.
    Probability,
    /// An amount, such as of steps. It is not negative, and may be infinite.
    Expectation,
}

impl<A> Query<A> {
    /// What answers it.
    pub fn answer_kind(&self) -> AnswerKind {
        match self {
            Self::Holds(_) => AnswerKind::Verdict,
            Self::Probability(_) => AnswerKind::Probability,
            Self::Steps(_) | Self::Quantile(_) | Self::Response(_) => AnswerKind::Expectation,
            Self::Measure(_, measure) => measure.answer_kind(),
        }
    }

    /// Whether its form shows that the answer is the same for all probabilities above 0, so that
    /// the graph alone decides it.
    pub fn is_qualitative(&self) -> bool {
        match self {
            Self::Holds(_) => self.subformulas().into_iter().all(Formula::has_qualitative_operator),
            Self::Probability(_)
            | Self::Steps(_)
            | Self::Measure(..)
            | Self::Quantile(_)
            | Self::Response(_) => false,
        }
    }
}

impl<A> Measure<A> {
    /// What kind of number it is.
    pub fn answer_kind(&self) -> AnswerKind {
        match self {
            Self::Probability(_) | Self::Share(_) => AnswerKind::Probability,
            Self::RewardUntil(..) | Self::RewardWithin(..) | Self::RewardRate(_) => {
                AnswerKind::Expectation
            }
        }
    }
}

impl<A> Formula<A> {
    /// Whether it speaks of one state alone: it has no temporal or probabilistic operator.
    pub fn is_local(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Atom(_) => true,
            Self::Not(a) => a.is_local(),
            Self::And(all) | Self::Or(all) => all.iter().all(Self::is_local),
            Self::Implies(a, b) | Self::Iff(a, b) => a.is_local() && b.is_local(),
            Self::Exists(_)
            | Self::All(_)
            | Self::Probability(..)
            | Self::Steps(..)
            | Self::Compare(..)
            | Self::Linear(_) => false,
        }
    }

    fn has_qualitative_operator(&self) -> bool {
        match self {
            Self::Probability(bound, _) => bound.is_zero_or_one(),
            Self::Steps(bound, _) => bound.threshold.value().is_zero(),
            // A named reward may itself depend on numbers that are not known.
            Self::Compare(bound, _, measure) => {
                let threshold = bound.threshold.value();
                let is_certainty =
                    measure.answer_kind() == AnswerKind::Probability && threshold.is_one();
                measure.reward().is_none() && (threshold.is_zero() || is_certainty)
            }
            Self::Constant(_)
            | Self::Atom(_)
            | Self::Not(_)
            | Self::And(_)
            | Self::Or(_)
            | Self::Implies(..)
            | Self::Iff(..)
            | Self::Exists(_)
            | Self::All(_)
            | Self::Linear(_) => true,
        }
    }
}

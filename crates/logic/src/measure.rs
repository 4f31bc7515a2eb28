//! The numbers that a formula can ask for, or compare with a bound.

use num_traits::{One, Zero};

use crate::{Bound, Formula, Path, Query};

/// A number that each state of a Markov chain has. A reward without a name is 1 for every step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Measure<A = String> {
    /// `P [path]`
    Probability(Path<A>),
    /// `S [a]`: the expected share of steps, in the long run, in which `a` holds.
    Share(Formula<A>),
    /// `R [F a]`: the expected reward until `a`. It is infinite if `a` may never come.
    RewardUntil(Option<String>, Formula<A>),
    /// `R [C<=k]`: the expected reward of the first `k` steps.
    RewardWithin(Option<String>, u64),
    /// `R [S]`: the expected reward per step in the long run.
    RewardRate(Option<String>),
}

/// Which end of a number's range, over all ways to choose, is meant. In a chain they are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    /// The least value.
    Min,
    /// The greatest.
    Max,
}

impl Extreme {
    /// The other end.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::Min => Self::Max,
            Self::Max => Self::Min,
        }
    }
}

impl<A> Measure<A> {
    /// The name of its reward, if it has one.
    pub fn reward(&self) -> Option<&str> {
        match self {
            Self::Probability(_) | Self::Share(_) => None,
            Self::RewardUntil(name, _) | Self::RewardWithin(name, _) | Self::RewardRate(name) => {
                name.as_deref()
            }
        }
    }

    /// Whether it is about the long run.
    pub fn is_long_run(&self) -> bool {
        match self {
            Self::Share(_) | Self::RewardRate(_) => true,
            Self::Probability(_) | Self::RewardUntil(..) | Self::RewardWithin(..) => false,
        }
    }

    pub(crate) fn with_operands<B>(
        &self,
        convert: &mut dyn FnMut(&Formula<A>) -> Formula<B>,
    ) -> Measure<B> {
        match self {
            Self::Probability(path) => Measure::Probability(path.with_operands(convert)),
            Self::Share(a) => Measure::Share(convert(a)),
            Self::RewardUntil(name, goal) => Measure::RewardUntil(name.clone(), convert(goal)),
            Self::RewardWithin(name, steps) => Measure::RewardWithin(name.clone(), *steps),
            Self::RewardRate(name) => Measure::RewardRate(name.clone()),
        }
    }

    pub(crate) fn operands(&self) -> Vec<&Formula<A>> {
        match self {
            Self::Probability(path) => path.operands(),
            Self::Share(a) | Self::RewardUntil(_, a) => vec![a],
            Self::RewardWithin(..) | Self::RewardRate(_) => Vec::new(),
        }
    }
}

impl<A: Clone> Query<A> {
    /// The query for a number, in its shortest form.
    pub fn of_measure(extreme: Option<Extreme>, measure: Measure<A>) -> Self {
        match (extreme, measure) {
            (None, Measure::Probability(path)) => Self::Probability(path),
            (None, Measure::RewardUntil(None, goal)) => Self::Steps(goal),
            (extreme, measure) => Self::Measure(extreme, measure),
        }
    }

    /// The probability, share or reward that it asks for, if any.
    pub fn as_measure(&self) -> Option<(Option<Extreme>, Measure<A>)> {
        match self {
            Self::Holds(_) | Self::Quantile(_) | Self::Response(_) => None,
            Self::Probability(path) => Some((None, Measure::Probability(path.clone()))),
            Self::Steps(goal) => Some((None, Measure::RewardUntil(None, goal.clone()))),
            Self::Measure(extreme, measure) => Some((*extreme, measure.clone())),
        }
    }

    /// Every number that it asks for or compares, outer ones first.
    pub fn measures(&self) -> impl Iterator<Item = Measure<A>> {
        let compared = self.subformulas().into_iter().filter_map(Formula::as_comparison);
        let asked = self.as_measure().map(|(_, measure)| measure);
        asked.into_iter().chain(compared.map(|(_, _, measure)| measure))
    }
}

impl<A: Clone> Formula<A> {
    /// The formula that a number meets a bound, in its shortest form. Without an [`Extreme`], it
    /// must do so for every way to choose.
    pub fn comparing(bound: Bound, extreme: Option<Extreme>, measure: Measure<A>) -> Self {
        match (extreme, measure) {
            (None, Measure::Probability(path)) => Self::Probability(bound, Box::new(path)),
            (None, Measure::RewardUntil(None, goal)) => Self::Steps(bound, Box::new(goal)),
            (extreme, measure) => Self::Compare(bound, extreme, Box::new(measure)),
        }
    }

    /// The parts of a formula that [compares](Self::comparing) a number.
    pub fn as_comparison(&self) -> Option<(&Bound, Option<Extreme>, Measure<A>)> {
        match self {
            Self::Probability(bound, path) => {
                Some((bound, None, Measure::Probability((**path).clone())))
            }
            Self::Steps(bound, goal) => {
                Some((bound, None, Measure::RewardUntil(None, (**goal).clone())))
            }
            Self::Compare(bound, extreme, measure) => Some((bound, *extreme, (**measure).clone())),
            Self::Constant(_)
            | Self::Atom(_)
            | Self::Not(_)
            | Self::And(_)
            | Self::Or(_)
            | Self::Implies(..)
            | Self::Iff(..)
            | Self::Exists(_)
            | Self::All(_)
            | Self::Linear(_) => None,
        }
    }
}

impl Bound {
    /// Whether its threshold is 0 or 1, where the graph alone decides a probability.
    pub fn is_zero_or_one(&self) -> bool {
        let threshold = self.threshold.value();
        threshold.is_zero() || threshold.is_one()
    }

    /// The end of a range that decides whether all of it meets this bound.
    pub fn decisive_extreme(&self) -> Extreme {
        match self.comparison.accepts(std::cmp::Ordering::Greater) {
            true => Extreme::Min,
            false => Extreme::Max,
        }
    }
}

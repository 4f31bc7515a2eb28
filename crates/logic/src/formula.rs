//! CTL, PCTL and LTL formulas, over any type of atom.

use crate::{Extreme, Linear, Measure, Number, Path};

/// Which syntax a formula is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Logic {
    /// CTL, as NuSMV writes it.
    Ctl,
    /// PCTL, as PRISM writes it.
    Pctl,
    /// LTL with the past, about fair runs.
    Ltl,
}

impl Logic {
    /// Its name in lower case: `ctl`, `pctl` or `ltl`.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Ctl => "ctl",
            Self::Pctl => "pctl",
            Self::Ltl => "ltl",
        }
    }
}

/// A question about a model: a formula to decide or a number to compute.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Query<A = String> {
    /// Does the formula hold in every initial state?
    Holds(Formula<A>),
    /// `P=? [path]`
    Probability(Path<A>),
    /// `R=? [F a]`: the expected number of steps until `a`.
    Steps(Formula<A>),
    /// Any other number. [`Query::of_measure`] and [`Query::as_measure`] cover all three forms.
    Measure(Option<Extreme>, Measure<A>),
    /// `quantile(k, a)`: the least `k` at which the formula holds. It has [`OPEN_STEPS`](crate::OPEN_STEPS)
    /// in the place of `k`, and must hold more often as that grows.
    Quantile(Formula<A>),
    /// `response(a, b)`: how long it takes from `a` to `b`. Each pair is held as `a -> b`, and several
    /// are joined by `&`.
    Response(Formula<A>),
}

/// A formula that is true or false in each state or, if it is LTL, at each position of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Formula<A = String> {
    /// `true` or `false`
    Constant(bool),
    /// A label.
    Atom(A),
    /// `!a`
    Not(Box<Formula<A>>),
    /// `a & b & ...`
    And(Vec<Formula<A>>),
    /// `a | b | ...`
    Or(Vec<Formula<A>>),
    /// `a -> b`
    Implies(Box<Formula<A>>, Box<Formula<A>>),
    /// `a <-> b`
    Iff(Box<Formula<A>>, Box<Formula<A>>),
    /// CTL's `E`: on some path.
    Exists(Box<Path<A>>),
    /// CTL's `A`: on every path.
    All(Box<Path<A>>),
    /// `P>=p [path]` and the other comparisons.
    Probability(Bound, Box<Path<A>>),
    /// `R<=r [F a]` and the other comparisons.
    Steps(Bound, Box<Formula<A>>),
    /// A bound on any other number. [`Formula::comparing`] and [`Formula::as_comparison`] cover all
    /// three forms.
    Compare(Bound, Option<Extreme>, Box<Measure<A>>),
    /// An operator of LTL. It does not mix with those of CTL and PCTL.
    Linear(Box<Linear<A>>),
}

/// A comparison with a number, such as `>=0.5`.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    /// The sign.
    pub comparison: Comparison,
    /// The number.
    pub threshold: Number,
}

/// The sign of a [`Bound`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `<`
    Below,
    /// `<=`
    AtMost,
    /// `>=`
    AtLeast,
    /// `>`
    Above,
}

impl Comparison {
    /// Whether a value that compares with the threshold in this way meets the bound.
    pub fn accepts(self, value_to_threshold: std::cmp::Ordering) -> bool {
        match self {
            Self::Below => value_to_threshold.is_lt(),
            Self::AtMost => value_to_threshold.is_le(),
            Self::AtLeast => value_to_threshold.is_ge(),
            Self::Above => value_to_threshold.is_gt(),
        }
    }
}

impl<A> Query<A> {
    /// The same query over other atoms.
    pub fn map<B>(&self, convert: &mut impl FnMut(&A) -> B) -> Query<B> {
        self.substitute(&mut |atom| Formula::Atom(convert(atom)))
    }

    /// The query with a formula in the place of each atom.
    pub fn substitute<B>(&self, convert: &mut dyn FnMut(&A) -> Formula<B>) -> Query<B> {
        match self {
            Self::Holds(formula) => Query::Holds(formula.substitute(convert)),
            Self::Probability(path) => Query::Probability(path.substitute(convert)),
            Self::Steps(goal) => Query::Steps(goal.substitute(convert)),
            Self::Measure(extreme, measure) => {
                Query::Measure(*extreme, measure.with_operands(&mut |a| a.substitute(convert)))
            }
            Self::Quantile(formula) => Query::Quantile(formula.substitute(convert)),
            Self::Response(pairs) => Query::Response(pairs.substitute(convert)),
        }
    }

    /// The formulas directly within the query.
    pub fn operands(&self) -> Vec<&Formula<A>> {
        match self {
            Self::Holds(formula)
            | Self::Steps(formula)
            | Self::Quantile(formula)
            | Self::Response(formula) => vec![formula],
            Self::Probability(path) => path.operands(),
            Self::Measure(_, measure) => measure.operands(),
        }
    }

    /// Every formula within the query, outer ones first.
    pub fn subformulas(&self) -> Vec<&Formula<A>> {
        let mut pending = self.operands();
        pending.reverse();
        let mut all = Vec::new();
        while let Some(formula) = pending.pop() {
            all.push(formula);
            pending.extend(formula.operands().into_iter().rev());
        }
        all
    }

    /// Every occurrence of an atom, from left to right.
    pub fn atoms(&self) -> impl Iterator<Item = &A> {
        self.subformulas().into_iter().filter_map(|formula| match formula {
            Formula::Atom(atom) => Some(atom),
            _ => None,
        })
    }
}

impl<A> Formula<A> {
    /// The same formula over other atoms.
    pub fn map<B>(&self, convert: &mut impl FnMut(&A) -> B) -> Formula<B> {
        self.substitute(&mut |atom| Formula::Atom(convert(atom)))
    }

    /// Every occurrence of an atom, from left to right.
    pub fn atoms(&self) -> Vec<&A> {
        match self {
            Self::Atom(atom) => vec![atom],
            _ => self.operands().into_iter().flat_map(Self::atoms).collect(),
        }
    }

    /// The formula with another in the place of each atom.
    pub fn substitute<B>(&self, convert: &mut dyn FnMut(&A) -> Formula<B>) -> Formula<B> {
        match self {
            Self::Atom(atom) => convert(atom),
            _ => self.with_operands(&mut |operand| operand.substitute(convert)),
        }
    }

    /// The same operator over other operands. It must not be an atom.
    pub(crate) fn with_operands<B>(
        &self,
        convert: &mut dyn FnMut(&Self) -> Formula<B>,
    ) -> Formula<B> {
        let mut boxed = |formula: &Self| Box::new(convert(formula));
        match self {
            Self::Constant(value) => Formula::Constant(*value),
            Self::Atom(_) => unreachable!("an atom has no operator"),
            Self::Not(a) => Formula::Not(boxed(a)),
            Self::And(all) => Formula::And(all.iter().map(convert).collect()),
            Self::Or(all) => Formula::Or(all.iter().map(convert).collect()),
            Self::Implies(a, b) => Formula::Implies(boxed(a), boxed(b)),
            Self::Iff(a, b) => Formula::Iff(boxed(a), boxed(b)),
            Self::Exists(path) => Formula::Exists(Box::new(path.with_operands(convert))),
            Self::All(path) => Formula::All(Box::new(path.with_operands(convert))),
            Self::Probability(bound, path) => {
                Formula::Probability(bound.clone(), Box::new(path.with_operands(convert)))
            }
            Self::Steps(bound, goal) => Formula::Steps(bound.clone(), boxed(goal)),
            Self::Compare(bound, extreme, measure) => {
                Formula::Compare(bound.clone(), *extreme, Box::new(measure.with_operands(convert)))
            }
            Self::Linear(linear) => linear.with_operands(convert).into(),
        }
    }

    /// The formula with `convert` applied to each of its parts, the innermost first.
    #[must_use]
    pub fn rewrite(&self, convert: &mut dyn FnMut(Self) -> Self) -> Self
    where
        A: Clone,
    {
        let rewritten = match self {
            Self::Atom(_) => self.clone(),
            _ => self.with_operands(&mut |operand| operand.rewrite(convert)),
        };
        convert(rewritten)
    }

    /// Its operands, each with whether the whole holds more often if that does. There is no such
    /// direction under `<->` and in LTL.
    pub fn signed_operands(&self) -> Vec<(&Formula<A>, Option<bool>)> {
        let is_lower =
            |bound: &Bound| matches!(bound.comparison, Comparison::AtLeast | Comparison::Above);
        let sign = |index: usize| match self {
            Self::Iff(..) | Self::Linear(_) => None,
            Self::Not(_) => Some(false),
            Self::Implies(..) => Some(index == 1),
            Self::Probability(bound, _) => Some(is_lower(bound)),
            Self::Steps(bound, _) => Some(!is_lower(bound)),
            // More goals end the sum sooner.
            Self::Compare(bound, _, measure) => {
                Some(is_lower(bound) != matches!(**measure, Measure::RewardUntil(..)))
            }
            _ => Some(true),
        };
        self.operands()
            .into_iter()
            .enumerate()
            .map(|(index, operand)| (operand, sign(index)))
            .collect()
    }

    /// The formula with `A` as `P>=1` and `E` as `P>0`, so that paths of probability 0 do not count.
    #[must_use]
    pub fn fair(&self) -> Self
    where
        A: Clone,
    {
        let bound = |comparison, threshold: &str| Bound {
            comparison,
            threshold: threshold.parse().expect("it is a number"),
        };
        let boxed = |formula: &Self| Box::new(formula.fair());
        let path = |path: &Path<A>| Box::new(path.with_operands(&mut Self::fair));
        match self {
            Self::Constant(_) | Self::Atom(_) | Self::Linear(_) => self.clone(),
            Self::Not(a) => Self::Not(boxed(a)),
            Self::And(all) => Self::And(all.iter().map(Self::fair).collect()),
            Self::Or(all) => Self::Or(all.iter().map(Self::fair).collect()),
            Self::Implies(a, b) => Self::Implies(boxed(a), boxed(b)),
            Self::Iff(a, b) => Self::Iff(boxed(a), boxed(b)),
            Self::Exists(inner) => Self::Probability(bound(Comparison::Above, "0"), path(inner)),
            Self::All(inner) => Self::Probability(bound(Comparison::AtLeast, "1"), path(inner)),
            Self::Probability(bound, inner) => Self::Probability(bound.clone(), path(inner)),
            Self::Steps(bound, goal) => Self::Steps(bound.clone(), boxed(goal)),
            Self::Compare(bound, extreme, measure) => Self::Compare(
                bound.clone(),
                *extreme,
                measure.with_operands(&mut Self::fair).into(),
            ),
        }
    }

    /// The formulas directly within this one.
    pub fn operands(&self) -> Vec<&Formula<A>> {
        match self {
            Self::Constant(_) | Self::Atom(_) => Vec::new(),
            Self::Not(a) | Self::Steps(_, a) => vec![a],
            Self::And(all) | Self::Or(all) => all.iter().collect(),
            Self::Implies(a, b) | Self::Iff(a, b) => vec![a, b],
            Self::Exists(path) | Self::All(path) | Self::Probability(_, path) => path.operands(),
            Self::Compare(_, _, measure) => measure.operands(),
            Self::Linear(linear) => linear.operands(),
        }
    }
}

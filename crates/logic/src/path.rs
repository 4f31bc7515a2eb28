//! Conditions on a path.

use crate::Formula;

/// A condition on a path. The number, where there is one, is the `k` of `<=k`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Path<A = String> {
    /// `X a`
    Next(Formula<A>),
    /// `F a`
    Eventually(Formula<A>, Option<u64>),
    /// `G a`
    Always(Formula<A>, Option<u64>),
    /// `a U b`
    Until(Formula<A>, Formula<A>, Option<u64>),
    /// Any other. [`Path::to_binary`] gives this form of all of them, and `into` the shortest.
    Binary(Binary<A>),
}

/// Two operands, an operator and its steps. `F a` is `true U a`, and `G a` is `false R a`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binary<A = String> {
    /// The operand before the operator.
    pub left: Formula<A>,
    /// The operator.
    pub operator: Temporal,
    /// The operand after it.
    pub right: Formula<A>,
    /// The steps that it is about.
    pub window: Window,
}

/// The operator of a [`Binary`] path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    /// `a U b`: `b` holds at some step of the window, and `a` at all steps before that.
    Until,
    /// `a W b`, which is `!(!b U (!a & !b))`.
    WeakUntil,
    /// `a R b`, which is `!(!a U !b)`.
    Release,
}

impl Temporal {
    /// The operands of the until that this is, or that it is the negation of. They may be formulas,
    /// sets of states or anything else with these two connectives.
    pub fn until_operands<T>(
        self,
        left: T,
        right: T,
        not: impl Fn(&T) -> T,
        and: impl FnOnce(T, T) -> T,
    ) -> (T, T) {
        match self {
            Self::Until => (left, right),
            Self::WeakUntil => (not(&right), and(not(&left), not(&right))),
            Self::Release => (not(&left), not(&right)),
        }
    }
}

/// The steps from `first` to `last`, both included. The present state is step 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    /// The first step.
    pub first: u64,
    /// The last, if there is one. It must not be less than the first.
    pub last: Option<u64>,
}

/// Stands for the `k` of a [quantile](crate::Query::Quantile) in the bound `<=k`. One less is `<k`.
pub const OPEN_STEPS: u64 = u64::MAX;

impl Window {
    /// If it ends at the `k` of a quantile, or just before: by how many steps.
    pub fn short_of_open(self) -> Option<u64> {
        Some(OPEN_STEPS - self.last?).filter(|&short| short <= 1 && self.first == 0)
    }

    /// How many steps come after the first, unless they are endless.
    pub fn length(self) -> Option<u64> {
        self.last.map(|last| last.saturating_sub(self.first))
    }
}

impl<A> From<Binary<A>> for Path<A> {
    fn from(binary: Binary<A>) -> Self {
        let Window { first, last } = binary.window;
        match (binary.operator, &binary.left) {
            _ if first > 0 => Self::Binary(binary),
            (Temporal::Until, Formula::Constant(true)) => Self::Eventually(binary.right, last),
            (Temporal::Until, _) => Self::Until(binary.left, binary.right, last),
            (Temporal::Release, Formula::Constant(false)) => Self::Always(binary.right, last),
            (Temporal::Release | Temporal::WeakUntil, _) => Self::Binary(binary),
        }
    }
}

impl<A> Path<A> {
    /// The same condition with two operands. `X a` is `true U[1,1] a`.
    pub fn to_binary(&self) -> Binary<A>
    where
        A: Clone,
    {
        let (left, operator, right) = match self {
            Self::Next(a) | Self::Eventually(a, _) => (Formula::Constant(true), Temporal::Until, a),
            Self::Always(a, _) => (Formula::Constant(false), Temporal::Release, a),
            Self::Until(a, b, _) => (a.clone(), Temporal::Until, b),
            Self::Binary(binary) => return binary.clone(),
        };
        Binary { left, operator, right: right.clone(), window: self.window() }
    }

    /// The steps that it is about.
    pub fn window(&self) -> Window {
        match self {
            Self::Next(_) => Window { first: 1, last: Some(1) },
            Self::Eventually(_, last) | Self::Always(_, last) | Self::Until(_, _, last) => {
                Window { first: 0, last: *last }
            }
            Self::Binary(binary) => binary.window,
        }
    }

    pub(crate) fn substitute<B>(&self, convert: &mut dyn FnMut(&A) -> Formula<B>) -> Path<B> {
        self.with_operands(&mut |operand| operand.substitute(convert))
    }

    pub(crate) fn with_operands<B>(
        &self,
        convert: &mut dyn FnMut(&Formula<A>) -> Formula<B>,
    ) -> Path<B> {
        match self {
            Self::Next(a) => Path::Next(convert(a)),
            Self::Eventually(a, k) => Path::Eventually(convert(a), *k),
            Self::Always(a, k) => Path::Always(convert(a), *k),
            Self::Until(a, b, k) => Path::Until(convert(a), convert(b), *k),
            Self::Binary(Binary { left, operator, right, window }) => Path::Binary(Binary {
                left: convert(left),
                operator: *operator,
                right: convert(right),
                window: *window,
            }),
        }
    }

    pub(crate) fn operands(&self) -> Vec<&Formula<A>> {
        match self {
            Self::Next(a) | Self::Eventually(a, _) | Self::Always(a, _) => vec![a],
            Self::Until(left, right, _) | Self::Binary(Binary { left, right, .. }) => {
                vec![left, right]
            }
        }
    }
}

//! The operators of LTL, which speak of one run: of its future, of its past and of its steps.

use crate::Formula;

/// An operator of LTL with its operands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Linear<A = String> {
    /// Such as `G a`.
    Unary(Prefix, Formula<A>),
    /// Such as `a U b`.
    Binary(Formula<A>, Infix, Formula<A>),
    /// Its atoms are about the step that leaves the present position, and not about the state.
    Step(Formula<A>),
}

/// An operator of LTL with one operand. The present counts for all but `X` and `Y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prefix {
    /// `X a`
    Next,
    /// `F a`
    Eventually,
    /// `G a`
    Always,
    /// `Y a`, which is false at the start.
    Yesterday,
    /// `O a`
    Once,
    /// `H a`
    Historically,
}

/// An operator of LTL with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Infix {
    /// `a U b`
    Until,
    /// `a W b`
    WeakUntil,
    /// `a R b`
    Release,
    /// `a S b`: `b` held at some time up to now, and `a` ever after it.
    Since,
}

impl Prefix {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Next,
        Self::Eventually,
        Self::Always,
        Self::Yesterday,
        Self::Once,
        Self::Historically,
    ];

    /// The letter that it is written as.
    pub fn letter(self) -> &'static str {
        match self {
            Self::Next => "X",
            Self::Eventually => "F",
            Self::Always => "G",
            Self::Yesterday => "Y",
            Self::Once => "O",
            Self::Historically => "H",
        }
    }

    /// The operator before a formula.
    pub fn of<A>(self, operand: Formula<A>) -> Formula<A> {
        Linear::Unary(self, operand).into()
    }
}

impl Infix {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Until, Self::WeakUntil, Self::Release, Self::Since];

    /// The letter that it is written as.
    pub fn letter(self) -> &'static str {
        match self {
            Self::Until => "U",
            Self::WeakUntil => "W",
            Self::Release => "R",
            Self::Since => "S",
        }
    }
}

impl<A> From<Linear<A>> for Formula<A> {
    fn from(linear: Linear<A>) -> Self {
        Self::Linear(Box::new(linear))
    }
}

impl<A> Linear<A> {
    pub(crate) fn with_operands<B>(
        &self,
        convert: &mut dyn FnMut(&Formula<A>) -> Formula<B>,
    ) -> Linear<B> {
        match self {
            Self::Unary(prefix, a) => Linear::Unary(*prefix, convert(a)),
            Self::Binary(a, infix, b) => Linear::Binary(convert(a), *infix, convert(b)),
            Self::Step(a) => Linear::Step(convert(a)),
        }
    }

    pub(crate) fn operands(&self) -> Vec<&Formula<A>> {
        match self {
            Self::Unary(_, a) | Self::Step(a) => vec![a],
            Self::Binary(a, _, b) => vec![a, b],
        }
    }

    fn looks_ahead(&self) -> bool {
        match self {
            Self::Unary(Prefix::Next | Prefix::Eventually | Prefix::Always, _)
            | Self::Binary(_, Infix::Until | Infix::WeakUntil | Infix::Release, _) => true,
            Self::Unary(Prefix::Yesterday | Prefix::Once | Prefix::Historically, _)
            | Self::Binary(_, Infix::Since, _)
            | Self::Step(_) => false,
        }
    }
}

impl<A> Formula<A> {
    /// Its outermost operator, if that is of LTL.
    pub fn as_linear(&self) -> Option<&Linear<A>> {
        match self {
            Self::Linear(linear) => Some(linear),
            _ => None,
        }
    }

    /// Whether it has an operator of LTL, so that it is about runs.
    pub fn is_linear(&self) -> bool {
        self.as_linear().is_some() || self.operands().into_iter().any(Self::is_linear)
    }

    /// Whether a run decides it by the present position, the step that leaves it, and the past.
    pub fn is_past(&self) -> bool {
        let own = match self {
            Self::Linear(linear) => !linear.looks_ahead(),
            Self::Not(_) | Self::And(_) | Self::Or(_) | Self::Implies(..) | Self::Iff(..) => true,
            _ => self.is_local(),
        };
        own && self.operands().into_iter().all(Self::is_past)
    }

    /// Formulas that together say what this one says of a run. Each has a smaller automaton than
    /// the whole: `G (a & F b)` gives `G a` and `G F b`.
    pub fn instances(&self) -> Vec<Self>
    where
        A: Clone,
    {
        let each = |part: &Self, around: &dyn Fn(Self) -> Self| {
            part.instances().into_iter().map(around).collect()
        };
        match self {
            _ if self.is_local() => vec![self.clone()],
            Self::And(all) => all.iter().flat_map(Self::instances).collect(),
            Self::Implies(premise, rest) => {
                each(rest, &|part| Self::Implies(premise.clone(), Box::new(part)))
            }
            Self::Not(inner) => match &**inner {
                Self::Or(all) => {
                    all.iter().flat_map(|a| Self::Not(Box::new(a.clone())).instances()).collect()
                }
                _ => vec![self.clone()],
            },
            Self::Linear(linear) => match &**linear {
                Linear::Unary(prefix @ (Prefix::Always | Prefix::Next), rest) => {
                    each(rest, &|part| prefix.of(part))
                }
                _ => vec![self.clone()],
            },
            _ => vec![self.clone()],
        }
    }
}

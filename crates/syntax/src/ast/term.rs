//! Terms that are computed, comparisons of them, and what variables range over.

use super::{Atom, Count, Expression, Name, Operator};
use crate::Span;

/// How a term that is no plain name gets its value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Computation {
    /// `-x`
    Negative(Name),
    /// Two operands and what joins them.
    Binary(Name, Operator, Name),
    /// `R[i]`: a fleet and an index.
    Member(Name, Name),
    /// `count{r in R. waiting(r)}`
    Count(Count),
}

impl Name {
    pub(crate) fn computed_by(computation: Computation, span: Span) -> Self {
        Self { text: computation.to_string(), span, computed: Some(Box::new(computation)) }
    }

    /// The plain names that stand as operands in this term. A plain name is its own only one.
    /// The variables of a count are not among them.
    pub fn operands(&self) -> Vec<&Name> {
        match self.computed.as_deref() {
            None => vec![self],
            Some(Computation::Negative(term) | Computation::Member(_, term)) => term.operands(),
            Some(Computation::Binary(left, _, right)) => {
                [left.operands(), right.operands()].concat()
            }
            Some(Computation::Count(count)) => count.operands(),
        }
    }

    /// The counts in this term, each with the term that it is, but not those within them.
    pub fn counts(&self) -> Vec<(&Name, &Count)> {
        match self.computed.as_deref() {
            None => Vec::new(),
            Some(Computation::Negative(term) | Computation::Member(_, term)) => term.counts(),
            Some(Computation::Binary(left, _, right)) => [left.counts(), right.counts()].concat(),
            Some(Computation::Count(count)) => vec![(self, count)],
        }
    }
}

/// `x + 1 < y`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The term before the sign.
    pub left: Name,
    /// The sign.
    pub relation: Relation,
    /// The term after it.
    pub right: Name,
    /// Where it stands.
    pub span: Span,
}

/// The sign of a [`Comparison`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `<`, `<=`, `>=` or `>`
    Order(crate::formula::Comparison),
}

/// `1..N`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Range {
    /// Its least number.
    pub first: Name,
    /// Its greatest.
    pub last: Name,
}

/// A quantified variable.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    pub name: Name,
    /// Whether its quantifier is `forall` rather than `exists`.
    pub is_forall: bool,
    /// The domain after `in`, if that is a name.
    pub domain: Option<Name>,
    /// The domain after `in`, if that is a range.
    pub range: Option<Box<Range>>,
}

impl Variable {
    /// Whether it has `in`.
    pub fn has_domain(&self) -> bool {
        self.domain.is_some() || self.range.is_some()
    }
}

/// An atom with variables, as in `forall p in 1..N. free(p)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quantified {
    /// The variables.
    pub variables: Vec<Variable>,
    /// The atom.
    pub atom: Atom,
}

/// A number for each ground action that fits, as in `forall n. fail(n) = n / 10`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The actions.
    pub action: Quantified,
    /// The number.
    pub value: Expression,
}

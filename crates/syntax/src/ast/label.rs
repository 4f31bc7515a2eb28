//! The atoms that vGOAL gives to formulas.

use vgoal_logic::Formula;

use super::bounds::Bounds;
use super::{Atom, Comparison, Name, Variable};
use crate::Span;

/// An atom of a formula as it was written: `safe`, `A1.at(3)`, `A1.a-goal-at(3)` or `A1.does-go`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// The name before the dot.
    pub agent: Option<Name>,
    /// Whether it has `a-goal-`.
    pub wanted: bool,
    /// Whether it has `does-`.
    pub done: bool,
    /// The rest.
    pub atom: Atom,
    /// Where it stands.
    pub span: Span,
    /// A quantifier, a comparison or an operator with names in its bounds. The agent and the atom
    /// are then empty.
    pub compound: Option<Box<Compound>>,
}

/// What stands in the place of an atom, and has a meaning only with a specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Compound {
    /// `a != b`
    Comparison(Comparison),
    /// `forall a in R, b in R. ...`, or the same with `exists`.
    Quantified(Vec<Variable>, Formula<Label>),
    /// `P>=p [F<=2*N a]`: the bounds, the formula that they are yet to be
    /// [put in](Bounds::put_in), and the text of it all.
    Bounded(Box<Bounds>, Formula<Label>, String),
}

impl Label {
    pub(crate) fn of_atom(agent: Option<Name>, wanted: bool, atom: Atom) -> Self {
        let span = agent.as_ref().map_or(atom.span, |agent| agent.span.to(atom.span));
        Self { agent, wanted, done: false, atom, span, compound: None }
    }

    pub(crate) fn of_compound(compound: Compound, span: Span) -> Self {
        Self {
            span,
            compound: Some(Box::new(compound)),
            ..Self::of_atom(None, false, Atom::default())
        }
    }
}

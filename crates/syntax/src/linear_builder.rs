//! Builds the operators of LTL for the grammar.

use crate::Span;
use crate::ast::{Atom, Name};
use crate::formula::{Formula, Infix, Label, Linear, Prefix};
use crate::formula_builder::{Building, Built, refuse_mix};
use crate::lexer::Token;

pub(crate) fn unary(operator: Token<'_>, operand: Built) -> Building {
    let prefix = Prefix::ALL.iter().find(|prefix| prefix.letter() == operator.text);
    let prefix = prefix.expect("only these words are taken as operators");
    Ok(operand.wrap(operator.span, |a| prefix.of(a))?.under_temporal(operator.span))
}

pub(crate) fn does(agent: Name, action: Atom) -> Built {
    let label = Label { done: true, ..Label::of_atom(Some(agent), false, action) };
    Built::leaf(Linear::Step(Formula::Atom(label)).into())
}

pub(crate) fn binary(left: Built, (infix, span): (Infix, Span), right: Built) -> Building {
    let join = |a, b| Linear::Binary(a, infix, b).into();
    refuse_mix(&left, span, &right, &join)?;
    let mut pair = left.pair(right, span, join)?.bracketed();
    pair.bare_infix = Some(span);
    Ok(pair)
}

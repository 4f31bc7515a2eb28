//! Builds the operators of LTL for the grammar, and refuses what tools read in different ways.

use crate::ast::{Atom, Name};
use crate::formula::{Formula, Infix, Label, Linear, Prefix};
use crate::formula_builder::{Building, Built};
use crate::lexer::Token;
use crate::{Diagnostic, Span};

/// Nobody would read a longer suggestion.
const LONGEST: usize = 200;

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

/// Refuses to `join` two operands if one is a binary temporal operator without brackets.
pub(crate) fn refuse_mix(
    left: &Built,
    span: Span,
    right: &Built,
    join: &dyn Fn(Formula<Label>, Formula<Label>) -> Formula<Label>,
) -> Result<(), Box<Diagnostic>> {
    let whole = |built: &Built| built.tree.clone();
    let bare = |built: &Built| match (built.bare_infix?, built.tree.as_linear()?) {
        (span, Linear::Binary(a, infix, b)) => Some((span, a.clone(), *infix, b.clone())),
        _ => None,
    };
    let (place, other) = if let Some((place, a, infix, b)) = bare(left) {
        (place, Linear::Binary(a, infix, join(b, whole(right))))
    } else if let Some((place, a, infix, b)) = bare(right) {
        (place, Linear::Binary(join(whole(left), a), infix, b))
    } else {
        return Ok(());
    };
    let mut help = format!("write `{}` or `{other}`", join(whole(left), whole(right)));
    if help.len() > LONGEST {
        help = "add brackets: `a & b U c` may mean `a & (b U c)` or `(a & b) U c`".to_owned();
    }
    let error = Diagnostic::error(place, "without brackets, this can be read in two ways", help);
    Err(Box::new(error.with_related(span, "either this or that operator comes first")))
}

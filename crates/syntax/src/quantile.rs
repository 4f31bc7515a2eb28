//! The `k` of `quantile(k, ...)`. It may stand only where a larger one cannot make the whole false.

use crate::ast::{Expression, Name};
use crate::formula::{
    Bounds, Comparison, Compound, Formula, Label, Measure, OPEN_STEPS, Query, Steps, Temporal,
};
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, Number, Rational, Span};

/// `tokens` are those of a whole quantile.
pub(crate) fn name(tokens: &[Token<'_>]) -> Name {
    Name::new(tokens[2].text, tokens[2].span)
}

/// The formula with [`OPEN_STEPS`] for `k`.
pub(crate) fn opened(
    formula: &Formula<Label>,
    tokens: &[Token<'_>],
) -> Result<Formula<Label>, Box<Diagnostic>> {
    let k = name(tokens);
    let error =
        |span, message: String, help: String| Err(Box::new(Diagnostic::error(span, message, help)));
    let example = format!("write it like `quantile({k}, P>=0.99 [F<={k} final])`");
    let mut places = Vec::new();
    find_places(formula, &k, Some(true), &mut places);
    let reserved = [OPEN_STEPS - 1, OPEN_STEPS].map(|steps| steps.to_string());
    for token in tokens[3..].iter().filter(|token| token.kind == Kind::Name) {
        let is_k = Name::new(token.text, token.span).text == k.text;
        match places.iter().find(|(span, _)| *span == token.span) {
            Some((_, false)) => {
                let message = format!("a larger `{k}` could make the whole formula false here");
                let help =
                    "move it out of the negation, the premise, `<->` or the upper bound around it";
                return error(token.span, message, help.into());
            }
            None if is_k => {
                let message = format!(
                    "`{k}` may only be the upper step bound of an `F` or `U` directly under `P>=` or `P>`"
                );
                return error(token.span, message, example);
            }
            None if reserved.iter().any(|steps| steps == token.text) => {
                let message = format!("this is too large to stand beside `{k}`");
                return error(token.span, message, "leave the bound out".into());
            }
            _ => {}
        }
    }
    if places.is_empty() {
        return error(k.span, format!("`{k}` bounds no steps in this formula"), example);
    }
    Ok(with_open_steps(formula, &k))
}

/// The place of `k`, if the bounds have it as `<=k` or `<k`.
fn place_in(bounds: &Bounds, k: &Name) -> Option<(Comparison, Span)> {
    match &bounds.steps {
        Some((
            Steps::Compared(
                sign @ (Comparison::AtMost | Comparison::Below),
                Expression::Param(name),
            ),
            _,
        )) if name.text == k.text => Some((*sign, name.span)),
        _ => None,
    }
}

fn is_lower_bound_on_until(formula: &Formula<Label>) -> bool {
    let Some((bound, _, Measure::Probability(path))) = formula.as_comparison() else {
        return false;
    };
    matches!(bound.comparison, Comparison::AtLeast | Comparison::Above)
        && path.to_binary().operator == Temporal::Until
}

/// Lists where `k` bounds such an until, each with whether the whole holds more often if that does.
fn find_places(
    formula: &Formula<Label>,
    k: &Name,
    sign: Option<bool>,
    places: &mut Vec<(Span, bool)>,
) {
    if let Formula::Atom(label) = formula {
        match label.compound.as_deref() {
            Some(Compound::Quantified(_, body)) => find_places(body, k, sign, places),
            Some(Compound::Bounded(bounds, inner, _)) => {
                let place = place_in(bounds, k).filter(|_| is_lower_bound_on_until(inner));
                places.extend(place.map(|(_, span)| (span, sign == Some(true))));
                find_places(inner, k, sign, places);
            }
            _ => {}
        }
    }
    for (operand, own) in formula.signed_operands() {
        find_places(operand, k, sign.zip(own).map(|(outer, own)| outer == own), places);
    }
}

fn with_open_steps(formula: &Formula<Label>, k: &Name) -> Formula<Label> {
    formula.map(&mut |label| {
        let mut label = label.clone();
        match label.compound.as_deref_mut() {
            Some(Compound::Quantified(_, body)) => *body = with_open_steps(body, k),
            Some(Compound::Bounded(bounds, inner, _)) => {
                *inner = with_open_steps(inner, k);
                if let Some((sign, span)) = place_in(bounds, k) {
                    let open = Number::exactly(Rational::from_integer(OPEN_STEPS.into()));
                    bounds.steps = Some((Steps::Compared(sign, Expression::Number(open)), span));
                }
            }
            _ => {}
        }
        label
    })
}

/// Fills in the bounds that need no specification, which those with `k` have become.
pub(crate) fn with_constant_bounds(query: &Query<Label>) -> Query<Label> {
    query.substitute(&mut filled)
}

fn filled(label: &Label) -> Formula<Label> {
    if let Some(Compound::Bounded(bounds, inner, _)) = label.compound.as_deref()
        && let Some(Ok(formula)) = bounds.constant().map(|known| known.put_in(inner))
    {
        return formula.substitute(&mut filled);
    }
    Formula::Atom(label.clone())
}

//! The values that a script's calls give to the parameters in its weights.

use num_traits::{ToPrimitive, Zero};
use ruff_python_ast::Operator;
use ruff_text_size::TextRange;
use vgoal_syntax::{Number, Rational};

use crate::number::{Parameter, Term};

/// What a parameter was passed, also through other functions.
#[derive(PartialEq)]
pub(crate) enum Given {
    /// No call gives it a value.
    Nothing,
    /// Only running would tell.
    Unknown,
    Sure(Rational),
    /// A loop or a condition at this place may give it another.
    Doubtful(Rational, TextRange),
}

impl Given {
    pub(crate) fn to(parameter: &Parameter) -> Self {
        let (mut pending, mut doubt) = (vec![parameter], None);
        let mut is_left_open = false;
        while let Some(source) = pending.pop() {
            doubt = doubt.or(source.guess.as_ref().map(|&(_, place)| place));
            match source.argument_or_guess() {
                Some(term) => pending.extend(term.open_parameters()),
                None if source.was_passed => return Self::Unknown,
                None => is_left_open = true,
            }
        }
        match (exact_value(parameter), doubt) {
            (None, _) if is_left_open => Self::Nothing,
            (None, _) => Self::Unknown,
            (Some(value), None) => Self::Sure(value),
            (Some(value), Some(place)) => Self::Doubtful(value, place),
        }
    }
}

pub(crate) fn exact_value(parameter: &Parameter) -> Option<Rational> {
    evaluate(parameter.argument_or_guess()?, &exact_value)
}

/// The value as a `param` can have it. A fraction such as 1/3 is rounded, as it is in Python.
pub(crate) fn decimal_value(parameter: &Parameter) -> Option<Number> {
    if let Some(digits) = parameter.argument_or_guess()?.digits() {
        return digits.parse().ok();
    }
    let rounded = format!("{:?}", exact_value(parameter)?.to_f64()?);
    rounded.trim_end_matches(".0").parse().ok()
}

pub(crate) fn evaluate(
    term: &Term,
    value_of: &dyn Fn(&Parameter) -> Option<Rational>,
) -> Option<Rational> {
    /// Arithmetic on longer fractions would take too long.
    const MOST_BITS: u64 = 8192;
    let value = match term {
        Term::Literal(digits) => digits.parse::<Number>().ok()?.value().clone(),
        Term::Parameter(parameter) => value_of(parameter)?,
        Term::Fixed(term, _) => evaluate(term, value_of)?,
        Term::Binary { left, operator, right, .. } => {
            let (left, right) = (evaluate(left, value_of)?, evaluate(right, value_of)?);
            match operator {
                Operator::Add => left + right,
                Operator::Sub => left - right,
                Operator::Mult => left * right,
                Operator::Div if !right.is_zero() => left / right,
                _ => return None,
            }
        }
    };
    (value.numer().bits() + value.denom().bits() <= MOST_BITS).then_some(value)
}

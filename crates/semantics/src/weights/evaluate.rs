//! The value of one weight, or of anything that is written like one.

use std::hash::{DefaultHasher, Hash, Hasher};

use num_traits::{One, Signed, ToPrimitive, Zero};
use vgoal_syntax::{Diagnostic, Rational, Span};

use crate::index::{ParamId, Slot};
use crate::lowered::{Arithmetic, Param, TimingEntry, Weight};
use crate::whole::Operation;

/// Keeps arithmetic on hostile input quick.
const MOST_BITS: u64 = 8_192;

#[derive(Clone, PartialEq)]
enum Problem {
    DividesByZero,
    TooManyDigits,
    /// A variable stands for this name.
    NoNumber(String),
}

/// `None` stands for a value that depends on an open param.
type Evaluated = Result<Option<Rational>, Problem>;

/// The number that a variable stands for, or else its name.
pub(crate) type Variables<'a> = &'a dyn Fn(Slot) -> Result<Rational, String>;

/// The value of a weight or a reward, or `None` if it depends on an open param or on a variable.
pub(crate) fn ahead(
    weight: &Weight,
    kind: &str,
    params: &[Param],
) -> Result<Option<Rational>, Box<Diagnostic>> {
    if weight.value.uses_variable(|_| true) {
        return Ok(None);
    }
    let what = (kind, &*format!("the {kind} of `{}`", weight.action));
    checked(&weight.value, params, &|_| unreachable!("it has none"), what, weight.action.span)
}

/// The value of an entry of timing, or `None` if it is open.
pub(crate) fn probability(
    entry: &TimingEntry,
    params: &[Param],
) -> Result<Option<Rational>, Box<Diagnostic>> {
    const HELP: &str = "a probability must be from 0 to 1; check the params that it uses";
    let Some(value) = &entry.value else { return Ok(None) };
    let what = format!("the probability of `{}`", entry.hiccup.keyword());
    match checked(
        value,
        params,
        &|_| unreachable!("it has none"),
        ("probability", &what),
        entry.span,
    ) {
        Ok(Some(value)) if value > Rational::one() => {
            let message = format!("{what} is above 1: {}", value.to_f64().unwrap_or(f64::NAN));
            Err(Box::new(Diagnostic::error(entry.span, message, HELP)))
        }
        Err(error) => Err(Box::new(Diagnostic::error(entry.span, error.message, HELP))),
        valid => valid,
    }
}

/// A value that must be 0 or more. An error calls it `what`, and things of its sort `kind`.
pub(crate) fn checked(
    value: &Arithmetic,
    params: &[Param],
    variables: Variables<'_>,
    (kind, what): (&str, &str),
    span: Span,
) -> Result<Option<Rational>, Box<Diagnostic>> {
    let (problem, help) = match simplify(value, params, variables) {
        Ok(Some(value)) if value.is_negative() => (
            format!("is negative: {}", value.to_f64().unwrap_or(f64::NAN)),
            &*format!("a {kind} must be 0 or more; check the params that it uses"),
        ),
        Ok(value) => return Ok(value),
        Err(Problem::DividesByZero) => (
            "is not finite: it divides by zero".into(),
            "check the divisor and the params that it uses",
        ),
        Err(Problem::TooManyDigits) => {
            ("has too many digits".into(), "write it with fewer or shorter numbers")
        }
        Err(Problem::NoNumber(name)) => (
            format!("has no value: `{name}` is no number"),
            "give the variable a domain of numbers, or put an entry for this action first",
        ),
    };
    Err(Box::new(Diagnostic::error(span, format!("{what} {problem}"), help)))
}

/// The value, also where open params cancel out, as in `p - p`. Such a weight may be 0, and
/// must then not count as possible.
fn simplify(expression: &Arithmetic, params: &[Param], variables: Variables<'_>) -> Evaluated {
    if let Some(value) = compute(expression, params, variables)? {
        return Ok(Some(value));
    }
    constant_value(&with_fewer_remainders(expression, params, variables), params, variables)
}

/// `a % b` is a multiple of `b` where `a / b` is a constant, as in `0 % p`.
fn with_fewer_remainders(
    expression: &Arithmetic,
    params: &[Param],
    variables: Variables<'_>,
) -> Arithmetic {
    let within = |operand| Box::new(with_fewer_remainders(operand, params, variables));
    match expression {
        Arithmetic::Negative(operand) => Arithmetic::Negative(within(operand)),
        Arithmetic::Binary(left, Operation::Remainder, right) => {
            let (left, right) = (within(left), within(right));
            let quotient = Arithmetic::Binary(left.clone(), Operation::Divide, right.clone());
            match constant_value(&quotient, params, variables) {
                Ok(Some(quotient)) => {
                    let share = Arithmetic::Number(&quotient - quotient.floor());
                    Arithmetic::Binary(Box::new(share), Operation::Multiply, right)
                }
                _ => Arithmetic::Binary(left, Operation::Remainder, right),
            }
        }
        Arithmetic::Binary(left, operation, right) => {
            Arithmetic::Binary(within(left), *operation, within(right))
        }
        leaf => leaf.clone(),
    }
}

/// A quotient of polynomials that takes the same value at a few arbitrary points of 64 bits is
/// constant, but for a chance below 2^-100 (Schwartz and Zippel). A remainder of something open is
/// no such quotient, so it counts as one more unknown.
fn constant_value(
    expression: &Arithmetic,
    params: &[Param],
    variables: Variables<'_>,
) -> Evaluated {
    const PROBES: u64 = 3;
    let is_open = |param: ParamId| params[param.0 as usize].value.is_none();
    let at_probe = |probe: u64| {
        let mut seeded = DefaultHasher::new();
        (probe, expression).hash(&mut seeded);
        let arbitrary = |unknown: &Arithmetic| {
            let mut hasher = seeded.clone();
            unknown.hash(&mut hasher);
            Rational::from_integer(hasher.finish().into())
        };
        let mut probed = expression.clone();
        let mut pending = vec![&mut probed];
        while let Some(part) = pending.pop() {
            let is_unknown = matches!(
                part,
                Arithmetic::Param(_) | Arithmetic::Binary(_, Operation::Remainder, _)
            );
            if is_unknown && part.uses_param(is_open) {
                *part = Arithmetic::Number(arbitrary(part));
            }
            match part {
                Arithmetic::Negative(operand) => pending.push(operand),
                Arithmetic::Binary(left, _, right) => pending.extend([&mut **left, right]),
                _ => {}
            }
        }
        compute(&probed, params, variables)
    };
    let first = at_probe(0);
    let is_constant =
        first != Err(Problem::TooManyDigits) && (1..PROBES).all(|probe| at_probe(probe) == first);
    if is_constant { first } else { Ok(None) }
}

fn compute(expression: &Arithmetic, params: &[Param], variables: Variables<'_>) -> Evaluated {
    let value = |operand| compute(operand, params, variables);
    match expression {
        Arithmetic::Number(number) => Ok(Some(number.clone())),
        Arithmetic::Param(param) => Ok(params[param.0 as usize].value.clone()),
        // It is alone in its alternative.
        Arithmetic::Free => Ok(Some(Rational::one())),
        Arithmetic::Variable(slot) => variables(*slot).map(Some).map_err(Problem::NoNumber),
        Arithmetic::Negative(operand) => Ok(value(operand)?.map(|value| -value)),
        Arithmetic::Binary(left, operation, right) => {
            apply(value(left)?, *operation, value(right)?)
        }
    }
}

fn apply(left: Option<Rational>, operation: Operation, right: Option<Rational>) -> Evaluated {
    let is_zero = |operand: &Option<Rational>| operand.as_ref().is_some_and(Zero::is_zero);
    let has_zero = is_zero(&left) || is_zero(&right);
    if operation.divides() && is_zero(&right) {
        return Err(Problem::DividesByZero);
    }
    let both = left.zip(right);
    let value = match operation {
        Operation::Add => both.map(|(a, b)| a + b),
        Operation::Subtract => both.map(|(a, b)| a - b),
        Operation::Multiply if has_zero => Some(Rational::zero()),
        Operation::Multiply => both.map(|(a, b)| a * b),
        Operation::Divide => both.map(|(a, b)| a / b),
        Operation::Remainder => both.map(|(a, b)| &a - (&a / &b).floor() * b),
    };
    let bits = value.as_ref().map_or(0, |value| value.numer().bits() + value.denom().bits());
    if bits > MOST_BITS { Err(Problem::TooManyDigits) } else { Ok(value) }
}

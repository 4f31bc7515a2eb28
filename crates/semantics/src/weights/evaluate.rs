//! The value of one weight.

use std::hash::{DefaultHasher, Hash, Hasher};

use num_traits::{Signed, ToPrimitive, Zero};
use vgoal_syntax::{Diagnostic, Rational};

use crate::index::ParamId;
use crate::lowered::{Arithmetic, Operation, Param, Weight};

/// Keeps arithmetic on hostile input quick.
const MOST_BITS: u64 = 8_192;

#[derive(Clone, Copy, PartialEq)]
enum Problem {
    DividesByZero,
    TooManyDigits,
}

/// `None` stands for a value that depends on an open param.
type Evaluated = Result<Option<Rational>, Problem>;

/// The value of a weight, or `None` if it depends on an open param.
pub(crate) fn evaluate(
    weight: &Weight,
    params: &[Param],
) -> Result<Option<Rational>, Box<Diagnostic>> {
    let (problem, help) = match simplify(&weight.value, params) {
        Ok(Some(value)) if value.is_negative() => (
            format!("is negative: {}", value.to_f64().unwrap_or(f64::NAN)),
            "a weight must be 0 or more; check the params that it uses",
        ),
        Ok(value) => return Ok(value),
        Err(Problem::DividesByZero) => (
            "is not finite: it divides by zero".into(),
            "check the divisor and the params that it uses",
        ),
        Err(Problem::TooManyDigits) => {
            ("has too many digits".into(), "write it with fewer or shorter numbers")
        }
    };
    let message = format!("the weight of `{}` {problem}", weight.action);
    Err(Box::new(Diagnostic::error(weight.action.span, message, help)))
}

/// The value, also where open params cancel out, as in `p - p`. Such a weight may be 0, and
/// must then not count as possible.
///
/// A quotient of polynomials that takes the same value at a few arbitrary points of 64 bits is
/// constant, but for a chance below 2^-100 (Schwartz and Zippel).
fn simplify(expression: &Arithmetic, params: &[Param]) -> Evaluated {
    const PROBES: u64 = 3;
    let given = |param: ParamId| params[param.0 as usize].value.clone();
    if let Some(value) = compute(expression, &given)? {
        return Ok(Some(value));
    }
    let at_probe = |probe: u64| {
        let mut seeded = DefaultHasher::new();
        (probe, expression).hash(&mut seeded);
        let arbitrary = |param: ParamId| {
            let mut hasher = seeded.clone();
            param.hash(&mut hasher);
            Rational::from_integer(hasher.finish().into())
        };
        compute(expression, &|param| given(param).or_else(|| Some(arbitrary(param))))
    };
    let first = at_probe(0);
    let is_constant =
        first != Err(Problem::TooManyDigits) && (1..PROBES).all(|probe| at_probe(probe) == first);
    if is_constant { first } else { Ok(None) }
}

fn compute(expression: &Arithmetic, params: &dyn Fn(ParamId) -> Option<Rational>) -> Evaluated {
    match expression {
        Arithmetic::Number(number) => Ok(Some(number.clone())),
        Arithmetic::Param(param) => Ok(params(*param)),
        Arithmetic::Negative(operand) => Ok(compute(operand, params)?.map(|value| -value)),
        Arithmetic::Binary(left, operation, right) => {
            apply(compute(left, params)?, *operation, compute(right, params)?)
        }
    }
}

fn apply(left: Option<Rational>, operation: Operation, right: Option<Rational>) -> Evaluated {
    let is_zero = |operand: &Option<Rational>| operand.as_ref().is_some_and(Zero::is_zero);
    let has_zero = is_zero(&left) || is_zero(&right);
    let divides_by_zero = is_zero(&right);
    let both = left.zip(right);
    let value = match operation {
        Operation::Add => both.map(|(a, b)| a + b),
        Operation::Subtract => both.map(|(a, b)| a - b),
        Operation::Multiply if has_zero => Some(Rational::zero()),
        Operation::Multiply => both.map(|(a, b)| a * b),
        Operation::Divide if divides_by_zero => return Err(Problem::DividesByZero),
        Operation::Divide => both.map(|(a, b)| a / b),
    };
    let bits = value.as_ref().map_or(0, |value| value.numer().bits() + value.denom().bits());
    if bits > MOST_BITS { Err(Problem::TooManyDigits) } else { Ok(value) }
}

//! The weights of actions, in exact fractions, and the probabilities that they give to outcomes.

use std::hash::{DefaultHasher, Hash, Hasher};

use num_traits::{One, Signed, Zero};
use vgoal_syntax::ast::{Definition, Expression, Operator};
use vgoal_syntax::{Diagnostic, Rational};

use crate::Program;

/// Keeps arithmetic on hostile input quick.
const MOST_BITS: u64 = 8_192;

pub(crate) type Params = Vec<(String, Option<Rational>)>;

#[derive(Clone, Copy, PartialEq)]
enum Problem {
    DividesByZero,
    TooManyDigits,
}

/// The value of a weight, or `None` if it depends on an open param.
pub(crate) fn evaluate(
    weight: &Definition<Expression>,
    params: &Params,
) -> Result<Option<Rational>, Box<Diagnostic>> {
    let error = |problem: &str, help: &str| {
        Box::new(Diagnostic::error(
            weight.name.span,
            format!("the weight of `{}` {problem}", weight.name),
            help,
        ))
    };
    let value = simplify(&weight.value, params).map_err(|problem| match problem {
        Problem::DividesByZero => error(
            "is not finite: it divides by zero",
            "check the divisor and the params that it uses",
        ),
        Problem::TooManyDigits => {
            error("has too many digits", "write it with fewer or shorter numbers")
        }
    })?;
    match value {
        Some(value) if value.is_negative() => {
            let shown = num_traits::ToPrimitive::to_f64(&value).unwrap_or(f64::NAN);
            Err(error(
                &format!("is negative: {shown}"),
                "a weight must be 0 or more; check the params that it uses",
            ))
        }
        value => Ok(value),
    }
}

/// The value, also where open params cancel out, as in `p - p`. Such a weight may be 0, and
/// must then not count as possible.
///
/// A quotient of polynomials that takes the same value at a few arbitrary points of 64 bits is
/// constant, but for a chance below 2^-100 (Schwartz and Zippel).
fn simplify(expression: &Expression, params: &Params) -> Result<Option<Rational>, Problem> {
    const PROBES: u64 = 3;
    if let Some(value) = arithmetic(expression, params)? {
        return Ok(Some(value));
    }
    let at_probe = |probe: u64| {
        let arbitrary = |name: &String| {
            let mut hasher = DefaultHasher::new();
            (probe, name, expression.to_string()).hash(&mut hasher);
            Rational::from_integer(hasher.finish().into())
        };
        let used = params
            .iter()
            .filter(|(name, _)| expression.params().iter().any(|used| used.text == *name));
        let closed = used
            .map(|(name, value)| (name.clone(), value.clone().or_else(|| Some(arbitrary(name)))));
        arithmetic(expression, &closed.collect())
    };
    let first = at_probe(0);
    let is_constant =
        first != Err(Problem::TooManyDigits) && (1..PROBES).all(|probe| at_probe(probe) == first);
    if is_constant { first } else { Ok(None) }
}

fn arithmetic(expression: &Expression, params: &Params) -> Result<Option<Rational>, Problem> {
    let (left, operator, right) = match expression {
        Expression::Number(number) => return Ok(Some(number.value().clone())),
        Expression::Param(name) => {
            let param = params.iter().find(|param| param.0 == name.text);
            return Ok(param.and_then(|param| param.1.clone()));
        }
        Expression::Negative(operand) => {
            return Ok(arithmetic(operand, params)?.map(|value| -value));
        }
        Expression::Binary(left, operator, right) => {
            (arithmetic(left, params)?, operator, arithmetic(right, params)?)
        }
        _ => return Ok(None),
    };
    let is_zero = |operand: &Option<Rational>| operand.as_ref().is_some_and(Zero::is_zero);
    if *operator == Operator::Divide && is_zero(&right) {
        return Err(Problem::DividesByZero);
    }
    if *operator == Operator::Multiply && (is_zero(&left) || is_zero(&right)) {
        return Ok(Some(Rational::zero()));
    }
    let Some((left, right)) = left.zip(right) else { return Ok(None) };
    let value = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        _ => left / right,
    };
    if value.numer().bits() + value.denom().bits() > MOST_BITS {
        return Err(Problem::TooManyDigits);
    }
    Ok(Some(value))
}

/// One part of the weight of an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Share {
    pub(crate) outcome: u32,
    pub(crate) action: u32,
    /// How many results the ground action has.
    pub(crate) parts: u32,
}

/// How the outcomes of a [`Cycle`](crate::Cycle) depend on the weights of actions. It stays valid
/// when params change, as long as the same weights are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Odds(pub(crate) Vec<Share>);

impl Odds {
    /// How many outcomes there are.
    pub fn outcome_count(&self) -> usize {
        self.0.iter().map(|share| share.outcome as usize + 1).max().unwrap_or(1)
    }

    /// The probability of each outcome, or `None` while a weight uses an open param.
    pub fn probabilities(&self, program: &Program) -> Option<Vec<Rational>> {
        if self.0.is_empty() {
            return Some(vec![Rational::one()]);
        }
        let mut probabilities = vec![Rational::zero(); self.outcome_count()];
        for (outcome, _, probability) in self.by_action(program)? {
            probabilities[outcome] += probability;
        }
        Some(probabilities)
    }

    /// The same in detail: an outcome's index, an action's name, and the probability of both.
    pub fn by_action<'p>(&self, program: &'p Program) -> Option<Vec<(usize, &'p str, Rational)>> {
        let weights = self.weights(program)?;
        let total: Rational = weights.iter().sum();
        let detail = self.0.iter().zip(weights).map(|(share, weight)| {
            let name = &program.core.book.actions[share.action as usize].name;
            (share.outcome as usize, name.text.as_str(), weight / &total)
        });
        Some(detail.collect())
    }

    pub(crate) fn weights(&self, program: &Program) -> Option<Vec<Rational>> {
        let weight = |share: &Share| {
            Some(
                program.weights[share.action as usize].as_ref()?
                    / Rational::from_integer(share.parts.into()),
            )
        };
        self.0.iter().map(weight).collect()
    }
}

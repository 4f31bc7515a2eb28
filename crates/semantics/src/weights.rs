//! The weights of actions, in exact fractions, and the probabilities that they give to outcomes.

use num_traits::{One, Signed, Zero};
use vgoal_syntax::ast::{Definition, Expression, Operator};
use vgoal_syntax::{Diagnostic, Rational};

use crate::Program;

/// Keeps arithmetic on hostile input quick.
const MOST_BITS: u64 = 8_192;

pub(crate) type Params = Vec<(String, Option<Rational>)>;

/// The value of a weight, or `None` if it uses an open param.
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
    let value =
        arithmetic(&weight.value, params).map_err(|(problem, help)| error(problem, help))?;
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

fn arithmetic(
    expression: &Expression,
    params: &Params,
) -> Result<Option<Rational>, (&'static str, &'static str)> {
    let (left, operator, right) = match expression {
        Expression::Number(number) => return Ok(Some(number.value().clone())),
        Expression::Param(name) => {
            return Ok(params
                .iter()
                .find(|param| param.0 == name.text)
                .and_then(|param| param.1.clone()));
        }
        Expression::Negative(operand) => {
            return Ok(arithmetic(operand, params)?.map(|value| -value));
        }
        Expression::Binary(left, operator, right) => {
            (arithmetic(left, params)?, operator, arithmetic(right, params)?)
        }
        _ => return Ok(None),
    };
    if *operator == Operator::Divide && right.as_ref().is_some_and(Zero::is_zero) {
        return Err((
            "is not finite: it divides by zero",
            "check the divisor and the params that it uses",
        ));
    }
    let Some((left, right)) = left.zip(right) else { return Ok(None) };
    let value = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        _ => left / right,
    };
    if value.numer().bits() + value.denom().bits() > MOST_BITS {
        return Err(("has too many digits", "write it with fewer or shorter numbers"));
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
    /// The probability of each outcome, or `None` while a weight uses an open param.
    pub fn probabilities(&self, program: &Program) -> Option<Vec<Rational>> {
        let Some(last) = self.0.iter().map(|share| share.outcome).max() else {
            return Some(vec![Rational::one()]);
        };
        let mut probabilities = vec![Rational::zero(); last as usize + 1];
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

//! The bounds of an operator, which are written like weights and so may get their values late.

use num_traits::{One, Signed, ToPrimitive, Zero};
use vgoal_logic::{AnswerKind, Binary, Bound, Comparison, Formula, Measure, Path, Query, Window};

use super::{Expression, Operator};
use crate::{Diagnostic, Number, Rational, Span};

/// The numbers of one operator, such as `p` and `2*N` in `P>=p [F<=2*N a]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounds<N = Expression> {
    /// What a probability or a reward is compared with, and where that stands.
    pub threshold: Option<(N, Span)>,
    /// The steps, and where they stand.
    pub steps: Option<(Steps<N>, Span)>,
}

/// A bound on steps.
#[derive(Clone, Debug)]
pub enum Steps<N = Expression> {
    /// `<k`, `<=k`, `>=k` or `>k`
    Compared(Comparison, N),
    /// `[j,k]`, or `=k` with both the same.
    Between(N, N),
}

type Checked<T> = Result<T, Box<Diagnostic>>;

impl<N> Bounds<N> {
    /// The same with each number converted, unless one cannot be.
    pub fn try_map<M, E>(
        &self,
        mut convert: impl FnMut(&N, Span) -> Result<M, E>,
    ) -> Result<Bounds<M>, E> {
        let threshold = match &self.threshold {
            Some((number, span)) => Some((convert(number, *span)?, *span)),
            None => None,
        };
        let steps = match &self.steps {
            Some((Steps::Compared(sign, steps), span)) => {
                Some((Steps::Compared(*sign, convert(steps, *span)?), *span))
            }
            Some((Steps::Between(first, last), span)) => {
                Some((Steps::Between(convert(first, *span)?, convert(last, *span)?), *span))
            }
            None => None,
        };
        Ok(Bounds { threshold, steps })
    }
}

impl Bounds {
    /// The values, unless one needs a name's or has none.
    pub(crate) fn constant(&self) -> Option<Bounds<Number>> {
        let number = |expression: &Expression, _| match expression {
            Expression::Number(number) => Ok(number.clone()),
            computed => value_of(computed).map(Number::exactly).ok_or(()),
        };
        self.try_map(number).ok()
    }
}

fn value_of(expression: &Expression) -> Option<Rational> {
    const MOST_BITS: u64 = 8_192;
    let value = match expression {
        Expression::Number(number) => number.value().clone(),
        Expression::Negative(operand) => -value_of(operand)?,
        Expression::Binary(left, operator, right) => {
            let (a, b) = (value_of(left)?, value_of(right)?);
            match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Divide | Operator::Remainder if b.is_zero() => return None,
                Operator::Divide => a / b,
                Operator::Remainder => &a - (&a / &b).floor() * b,
            }
        }
        Expression::Param(_) | Expression::Free => return None,
    };
    (value.numer().bits() + value.denom().bits() <= MOST_BITS).then_some(value)
}

impl Bounds<Number> {
    /// The formula with these bounds on its outermost operator.
    pub fn put_in<A: Clone>(&self, formula: &Formula<A>) -> Checked<Formula<A>> {
        if let Some((bound, extreme, measure)) = formula.as_comparison() {
            let threshold = self.checked_threshold(measure.answer_kind())?;
            let threshold = threshold.unwrap_or(&bound.threshold).clone();
            let bound = Bound { comparison: bound.comparison, threshold };
            return Ok(Formula::comparing(bound, extreme, self.measure(measure)?));
        }
        Ok(match formula {
            Formula::Exists(path) => Formula::Exists(self.path((**path).clone())?.into()),
            Formula::All(path) => Formula::All(self.path((**path).clone())?.into()),
            other => other.clone(),
        })
    }

    /// The same for a query that asks for a number.
    pub fn put_in_query<A: Clone>(&self, query: &Query<A>) -> Checked<Query<A>> {
        Ok(match query.as_measure() {
            Some((extreme, measure)) => Query::of_measure(extreme, self.measure(measure)?),
            None => query.clone(),
        })
    }

    fn checked_threshold(&self, kind: AnswerKind) -> Checked<Option<&Number>> {
        let Some((threshold, span)) = &self.threshold else { return Ok(None) };
        let (message, help) = if threshold.value().is_negative() {
            ("a bound cannot be negative", "write a number that is 0 or more")
        } else if kind == AnswerKind::Probability && *threshold.value() > Rational::one() {
            ("a probability cannot exceed 1", "write a number from 0 to 1, such as 0.95 for 95%")
        } else {
            return Ok(Some(threshold));
        };
        Err(Box::new(Diagnostic::error(*span, message, help)))
    }

    fn measure<A: Clone>(&self, measure: Measure<A>) -> Checked<Measure<A>> {
        Ok(match measure {
            Measure::Probability(path) => Measure::Probability(self.path(path)?),
            Measure::RewardWithin(name, steps) => Measure::RewardWithin(
                name,
                self.window()?.and_then(|window| window.last).unwrap_or(steps),
            ),
            other => other,
        })
    }

    fn path<A: Clone>(&self, path: Path<A>) -> Checked<Path<A>> {
        Ok(match self.window()? {
            Some(window) => Binary { window, ..path.to_binary() }.into(),
            None => path,
        })
    }

    fn window(&self) -> Checked<Option<Window>> {
        let Some((steps, span)) = &self.steps else { return Ok(None) };
        let error = |message: String| {
            let help = "a step bound is a whole number of cycles, as in `F<=20 a` or `F[2,5] a`";
            Box::new(Diagnostic::error(*span, message, help))
        };
        let whole = |number: &Number| {
            let value = Some(number.value()).filter(|value| value.is_integer());
            let steps = value.and_then(ToPrimitive::to_u64);
            steps.ok_or_else(|| error(format!("{number} is not a number of steps")))
        };
        let ends = match steps {
            Steps::Compared(Comparison::AtMost, k) => Some((0, Some(whole(k)?))),
            Steps::Compared(Comparison::Below, k) => whole(k)?.checked_sub(1).map(|k| (0, Some(k))),
            Steps::Compared(Comparison::AtLeast, k) => Some((whole(k)?, None)),
            Steps::Compared(Comparison::Above, k) => whole(k)?.checked_add(1).map(|k| (k, None)),
            Steps::Between(j, k) => Some((whole(j)?, Some(whole(k)?))),
        };
        match ends.filter(|&(first, last)| last.is_none_or(|last| first <= last)) {
            Some((first, last)) => Ok(Some(Window { first, last })),
            None => Err(error("no step lies within this bound".into())),
        }
    }
}

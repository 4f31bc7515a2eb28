//! A param and the values that a sweep gives it.

use num_traits::{Signed, ToPrimitive, Zero};
use vgoal_semantics::Program;
use vgoal_syntax::{Diagnostic, Number, Rational, Span, Warning};

/// The most points in one sweep.
pub(super) const MAX_POINTS: usize = 100_000;

/// A param or a const, and the values that it takes.
#[derive(Clone, Debug)]
pub struct Axis {
    param: String,
    values: Vec<Rational>,
    step_exceeds_range: bool,
}

/// Why a range gives no [`Axis`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AxisError {
    /// The step is 0, or leads away from the end.
    #[error("the step does not lead from the first value to the last; the order is from, to, step")]
    WrongStep,
    /// There are too many values.
    #[error("that is more than {MAX_POINTS} points")]
    TooManyPoints,
    /// There is no value.
    #[error("there is no value")]
    Empty,
}

impl Axis {
    /// The values from `from` in steps of `step`, up to and including `to`, all exact.
    pub fn new(param: &str, from: &Number, to: &Number, step: &Number) -> Result<Self, AxisError> {
        let (from, to, step) = (from.value(), to.value(), step.value());
        if step.is_zero() {
            return Err(AxisError::WrongStep);
        }
        let steps = (to - from) / step;
        if steps.is_negative() {
            return Err(AxisError::WrongStep);
        }
        let steps = steps.to_integer().to_usize().filter(|&steps| steps < MAX_POINTS);
        let steps = steps.ok_or(AxisError::TooManyPoints)?;
        let values = (0..=steps).map(|index| from + step * Rational::from_integer(index.into()));
        Ok(Self {
            param: param.to_owned(),
            values: values.collect(),
            step_exceeds_range: steps == 0,
        })
    }

    /// Just these values, in this order.
    pub fn of_values(param: &str, values: &[Number]) -> Result<Self, AxisError> {
        match values.len() {
            0 => Err(AxisError::Empty),
            1..=MAX_POINTS => {
                let values = values.iter().map(|value| value.value().clone()).collect();
                Ok(Self { param: param.to_owned(), values, step_exceeds_range: false })
            }
            _ => Err(AxisError::TooManyPoints),
        }
    }

    /// Why the sweep would show no change along this axis.
    pub(super) fn warnings(&self, program: &Program) -> Vec<Diagnostic> {
        let param = &self.param;
        let mut warnings = Vec::new();
        let mut warn = |kind, message: String, help: &str| {
            warnings.push(Diagnostic::warning(kind, Span::default(), message, help));
        };
        if self.step_exceeds_range {
            warn(
                Warning::StepExceedsRange,
                format!("the step exceeds the range, so `{param}` takes only its first value"),
                "the order is from, to, step, where PRISM has from, step, to; \
                 one value needs no range",
            );
        }
        if !program.uses_param(param) && !is_const(program, param) {
            warn(
                Warning::UnusedParam,
                format!("no probability uses `{param}`, so varying it changes nothing"),
                "use it in `probabilities`, or vary another param",
            );
        }
        warnings
    }

    /// The values, of which there is at least one.
    pub fn values(&self) -> &[Rational] {
        &self.values
    }

    /// The name of the param.
    pub fn param(&self) -> &str {
        &self.param
    }
}

pub(super) fn is_const(program: &Program, name: &str) -> bool {
    program.consts().any(|(other, _)| other == name)
}

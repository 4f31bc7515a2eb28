//! The results as a function of params. The graph is explored once for each set of weights that
//! are 0, which is usually once, and only its probabilities change from point to point.

use num_traits::{Signed, ToPrimitive};
use rayon::prelude::*;
use vgoal_checker::Value;
use vgoal_explorer::{Counts, Explorer};
use vgoal_semantics::{Observations, Program, Property};
use vgoal_syntax::{Diagnostic, Number, Rational, Span, Warning};

use crate::room::Room;
use crate::{Options, PropertyResult, VerifyError};

/// The most points in one sweep.
const MAX_POINTS: usize = 100_000;

/// A param and the values that it takes.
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
        let (from, step) = (from.value(), step.value());
        let steps = (*step != Rational::default()).then(|| (to.value() - from) / step);
        let steps = steps.filter(|steps| !steps.is_negative()).ok_or(AxisError::WrongStep)?;
        let steps = steps
            .to_integer()
            .to_usize()
            .filter(|&steps| steps < MAX_POINTS)
            .ok_or(AxisError::TooManyPoints)?;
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
    fn warnings(&self, program: &Program) -> impl Iterator<Item = Diagnostic> {
        let param = &self.param;
        let single = self.step_exceeds_range.then(|| {
        let message = format!("the step exceeds the range, so `{param}` takes only its first value");
        let help = "the order is from, to, step, where PRISM has from, step, to; one value needs no range";
        Diagnostic::warning(Warning::StepExceedsRange, Span::default(), message, help)
    });
        let unused = (!program.uses_param(param)).then(|| {
            let message = format!("no probability uses `{param}`, so varying it changes nothing");
            Diagnostic::warning(
                Warning::UnusedParam,
                Span::default(),
                message,
                "use it in `probabilities`, or vary another param",
            )
        });
        single.into_iter().chain(unused)
    }

    /// The name of the param.
    pub fn param(&self) -> &str {
        &self.param
    }
}

/// The results at one setting of the params.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The value on each axis.
    pub params: Vec<f64>,
    /// The value of each property, unless the precision was out of reach.
    pub values: Vec<Option<Value>>,
}

/// The results over a grid of params.
#[derive(Clone)]
#[non_exhaustive]
pub struct Sweep {
    /// The program.
    pub program: Program,
    /// The names of the varied params.
    pub params: Vec<String>,
    /// The properties.
    pub properties: Vec<Property>,
    /// The properties that get no answer at any point, each with the reason.
    pub not_checked: Vec<PropertyResult>,
    /// The points; the last param varies fastest.
    pub points: Vec<Point>,
    /// The settings at which a weight is negative or not finite, each with the reason.
    pub skipped: Vec<(Vec<f64>, String)>,
    /// The relative error that numbers are within.
    pub precision: f64,
    /// The size of each graph that was explored.
    pub explorations: Vec<Counts>,
    /// The values that are missing, and why.
    pub problems: Vec<String>,
    /// The warnings about the axes, and those that exploring the largest graph gave.
    pub warnings: Vec<Diagnostic>,
    /// What the rules did in that graph.
    pub observations: Observations,
}

impl Sweep {
    /// A setting as text, like `p=0.1, q=0`.
    pub fn setting(&self, values: &[f64]) -> String {
        self.params
            .iter()
            .zip(values)
            .map(|(name, value)| format!("{name}={value}"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Whether some result is false at some point.
    pub fn has_false_result(&self) -> bool {
        self.points.iter().any(|point| point.values.contains(&Some(Value::Verdict(false))))
    }
}

/// Checks the properties with the built-in checker at every combination of the axes' values.
/// Each value is the one that [`verify`](crate::verify) gives at that point.
pub fn sweep(
    program: &Program,
    axes: &[Axis],
    options: &Options<'_>,
) -> Result<Sweep, VerifyError> {
    options.check_names(program)?;
    check_axes(program, axes)?;
    let mut sweep = Sweep {
        not_checked: options.left_out(program),
        program: program.clone(),
        params: axes.iter().map(|axis| axis.param.clone()).collect(),
        properties: program
            .properties()
            .filter(|property| options.selects(property))
            .cloned()
            .collect(),
        points: Vec::new(),
        skipped: Vec::new(),
        precision: options.precision,
        explorations: Vec::new(),
        problems: Vec::new(),
        warnings: Vec::new(),
        observations: Observations::default(),
    };
    for group in sweep.lay_out(axes)? {
        let first = &group[0].1;
        let space = Explorer::new(first).explore(first, &options.explore)?;
        if sweep.explorations.iter().all(|earlier| earlier.transitions < space.counts().transitions)
        {
            // Whether weights sum to 1 depends on the point, so the point with the most is taken.
            let by_point =
                group.iter().rev().map(|(_, varied)| space.observations().warnings(varied));
            sweep.warnings = by_point.max_by_key(Vec::len).unwrap_or_default();
            sweep.observations = space.observations().clone();
        }
        sweep.explorations.push(space.counts());
        let room = Room::for_checking(space.graph(), options);
        let checked = room.map(&group, |(_, varied)| {
            let graph = space.reweighted(varied).unwrap_or_else(|| space.graph().clone());
            let checker = room.checker(&graph);
            sweep
                .properties
                .iter()
                .map(|property| checker.check(&property.form().query))
                .collect::<Vec<_>>()
        });
        for (&(index, _), results) in group.iter().zip(checked) {
            for (result, property) in results.iter().zip(&sweep.properties) {
                let setting = || sweep.setting(&sweep.points[index].params);
                let problem = result.as_ref().err().map(|error| {
                    format!("`{}` has no answer at {}: {error}", property.name, setting())
                });
                sweep.problems.extend(problem);
            }
            sweep.points[index].values = results.into_iter().map(Result::ok).collect();
        }
    }
    sweep.warnings.extend(axes.iter().flat_map(|axis| axis.warnings(program)));
    Ok(sweep)
}

fn check_axes(program: &Program, axes: &[Axis]) -> Result<(), VerifyError> {
    let known: Vec<String> = program.params().map(|(name, _)| name.to_owned()).collect();
    for (index, axis) in axes.iter().enumerate() {
        let name = axis.param.clone();
        if !known.contains(&name) {
            return Err(VerifyError::UnknownParam { name, known });
        } else if axes[..index].iter().any(|earlier| earlier.param == name) {
            return Err(VerifyError::VariedTwice(name));
        }
    }
    Ok(())
}

impl Sweep {
    /// Lists the points, and gives their indexes and programs in groups that share a graph.
    fn lay_out(&mut self, axes: &[Axis]) -> Result<Vec<Vec<(usize, Program)>>, VerifyError> {
        let count = axes.iter().map(|axis| axis.values.len()).fold(1, usize::saturating_mul);
        if count > MAX_POINTS {
            return Err(VerifyError::NothingToCheck(format!(
                "the grid has more than {MAX_POINTS} points"
            )));
        }
        let vary = |mut index: usize| {
            let mut setting = Vec::new();
            for axis in axes.iter().rev() {
                setting.insert(0, (axis.param(), axis.values[index % axis.values.len()].clone()));
                index /= axis.values.len();
            }
            let rounded: Vec<f64> =
                setting.iter().map(|entry| entry.1.to_f64().unwrap_or(f64::NAN)).collect();
            (rounded, self.program.with_params(&setting))
        };
        let mut groups: Vec<Vec<(usize, Program)>> = Vec::new();
        for (params, varied) in (0..count).into_par_iter().map(vary).collect::<Vec<_>>() {
            let varied = match varied {
                Ok(varied) if varied.has_probabilities() => varied,
                Ok(varied) => {
                    return Err(VerifyError::NothingToCheck(crate::engines::missing_values(
                        &varied,
                    )));
                }
                Err(error) => {
                    self.skipped.push((params, error.message));
                    continue;
                }
            };
            let entry = (self.points.len(), varied);
            self.points.push(Point { params, values: Vec::new() });
            match groups.iter_mut().find(|group| group[0].1.has_same_cycles(&entry.1)) {
                Some(group) => group.push(entry),
                None => groups.push(vec![entry]),
            }
        }
        match self.skipped.first().filter(|_| groups.is_empty()) {
            Some((params, reason)) => Err(VerifyError::NothingToCheck(format!(
                "no point is valid; at {}, {reason}",
                self.setting(params)
            ))),
            None => Ok(groups),
        }
    }
}

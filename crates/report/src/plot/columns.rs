//! The numbers that a sweep has to plot.

use vgoal_answers::Findings;
use vgoal_semantics::Property;
use vgoal_simulate::{EstimatedSweep, Estimates, Length};
use vgoal_syntax::formula::{Measure, Query};
use vgoal_verify::{Point, Sweep, Value};

use crate::wording::{self, estimated_sweep};

pub(super) const PROBABILITY: &str = "probability";
pub(super) const CYCLES: &str = "expected cycles";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Line,
    /// From the least to the greatest value.
    Range,
    /// A line within its interval.
    Estimate,
}

/// A number at each point.
pub(super) struct Column<'s> {
    pub(super) name: String,
    pub(super) unit: String,
    pub(super) shape: Shape,
    /// The params, with the value and its lower and upper end. Those that are missing are NaN.
    pub(super) cells: Vec<(&'s [f64], [f64; 3])>,
}

fn unit(property: &Property) -> Option<String> {
    if let Query::Quantile(_) = property.form().query {
        return Some("cycles".into());
    }
    let (_, measure) = property.form().query.as_measure()?;
    Some(match (&measure, measure.reward()) {
        (Measure::Probability(_), _) => PROBABILITY.to_owned(),
        (Measure::Share(_), _) => "share of the time".to_owned(),
        (Measure::RewardRate(_), name) => format!("{} per cycle", name.unwrap_or("cycles")),
        (Measure::RewardUntil(..) | Measure::RewardWithin(..), None) => CYCLES.to_owned(),
        (_, Some(name)) => format!("expected {name}"),
        (_, None) => wording::UNKNOWN.to_owned(),
    })
}

/// The numbers, but for those that are trivially 0.
pub(super) fn exact(sweep: &Sweep) -> Vec<Column<'_>> {
    let column = |(index, property): (usize, &Property)| {
        let unit = unit(property).filter(|_| sweep.results[index].remarks.triviality.is_none())?;
        let ends = |point: &Point| match point.values[index] {
            Some(Value::Number(number)) => [number; 3],
            Some(Value::Range { min, max }) => [min, min, max],
            _ => [f64::NAN; 3],
        };
        let cells = sweep.points.iter().map(|point| (&point.params[..], ends(point))).collect();
        let shape = if sweep.is_range(property) { Shape::Range } else { Shape::Line };
        Some(Column { name: property.name.clone(), unit, shape, cells })
    };
    sweep.properties.iter().enumerate().filter_map(column).collect()
}

/// The same. A percentile that is only known to be at least so long is a gap.
pub(super) fn estimated(sweep: &EstimatedSweep) -> Vec<Column<'_>> {
    let cells = |ends: &dyn Fn(&Estimates) -> Option<[f64; 3]>| {
        let points = sweep.points.iter();
        points.map(|(values, there)| (&values[..], ends(there).unwrap_or([f64::NAN; 3]))).collect()
    };
    let mut columns = Vec::new();
    for property in &sweep.properties {
        let name = &property.name;
        let mut results = sweep.results().filter(|result| result.property.name == *name);
        if let Some(unit) =
            unit(property).filter(|_| results.any(|own| own.remarks.triviality.is_none()))
        {
            let cells = cells(&|there| estimated_sweep::band(there, name));
            columns.push(Column { name: name.clone(), unit, shape: Shape::Estimate, cells });
        } else if let Query::Response(_) = property.form().query {
            for (index, end) in ["p50", "p90", "p99"].into_iter().enumerate() {
                let cells =
                    cells(&|there| match estimated_sweep::percentiles(there, name)?[index] {
                        Length::AtLeast(_) => None,
                        length => Some([length.least(); 3]),
                    });
                let (name, unit) = (format!("{name}_{end}"), "cycles of waiting".into());
                columns.push(Column { name, unit, shape: Shape::Line, cells });
            }
        }
    }
    columns
}

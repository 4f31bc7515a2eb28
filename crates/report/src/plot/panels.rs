//! Sorts the numbers of a sweep into panels and lines.

use vgoal_syntax::formula::Measure;
use vgoal_verify::{Point, Sweep, Value};

use crate::wording;

/// In one panel.
pub(super) const MOST_LINES: usize = 8;

const PROBABILITY: &str = "probability";
const CYCLES: &str = "expected cycles";
const SHARE: &str = "share of the time";

pub(super) type Coordinates = (f64, f64);

pub(super) struct Line {
    name: String,
    /// Infinite and missing values are gaps.
    pub(super) points: Vec<Coordinates>,
    /// For a range, its upper ends. The points are then the lower ones.
    pub(super) ceiling: Vec<Coordinates>,
}

pub(super) struct Panel {
    pub(super) axis: String,
    pub(super) lines: Vec<Line>,
    pub(super) remark: Option<String>,
}

/// A property that has a number at each point.
struct Column<'s> {
    index: usize,
    name: &'s str,
    unit: String,
}

/// The numbers, but for those that are trivially 0.
fn columns(sweep: &Sweep) -> Vec<Column<'_>> {
    let mut columns = Vec::new();
    for (index, property) in sweep.properties.iter().enumerate() {
        let Some((_, measure)) = property.form().query.as_measure() else { continue };
        let unit = match (&measure, measure.reward()) {
            (Measure::Probability(_), _) => PROBABILITY.to_owned(),
            (Measure::Share(_), _) => SHARE.to_owned(),
            (Measure::RewardRate(_), name) => format!("{} per cycle", name.unwrap_or("cycles")),
            (Measure::RewardUntil(..) | Measure::RewardWithin(..), None) => CYCLES.to_owned(),
            (_, Some(name)) => format!("expected {name}"),
            (_, None) => wording::UNKNOWN.to_owned(),
        };
        if sweep.results[index].remarks.triviality.is_none() {
            columns.push(Column { index, name: &property.name, unit });
        }
    }
    columns
}

/// A column along the first param, where the `others` have these values.
fn line(sweep: &Sweep, column: &Column<'_>, others: &[f64], name: String) -> Line {
    let mut along: Vec<&Point> =
        sweep.points.iter().filter(|point| point.params[1..] == *others).collect();
    along.sort_by(|a, b| a.params[0].total_cmp(&b.params[0]));
    let (points, mut ceiling): (Vec<_>, Vec<_>) = along
        .into_iter()
        .map(|point| {
            let (x, (low, high)) = (point.params[0], ends(point.values[column.index]));
            ((x, low), (x, high))
        })
        .unzip();
    ceiling.retain(|_| sweep.is_range(&sweep.properties[column.index]));
    Line { name, points, ceiling }
}

fn ends(value: Option<Value>) -> (f64, f64) {
    match value {
        Some(Value::Number(number)) => (number, number),
        Some(Value::Range { min, max }) => (min, max),
        _ => (f64::NAN, f64::NAN),
    }
}

impl Line {
    /// The outline of each unbroken part of a range's band. An infinite end goes to the `top`.
    pub(super) fn bands(&self, top: f64) -> Vec<Vec<Coordinates>> {
        let pairs: Vec<_> = self.points.iter().zip(&self.ceiling).collect();
        let outline = |part: &[(&Coordinates, &Coordinates)]| {
            let back = part.iter().rev().map(|(_, high)| (high.0, high.1.min(top)));
            part.iter().map(|(low, _)| **low).chain(back).collect()
        };
        pairs
            .split(|(low, _)| !low.1.is_finite())
            .filter(|part| !part.is_empty())
            .map(outline)
            .collect()
    }

    pub(super) fn legend(&self) -> String {
        let infinite =
            |points: &[Coordinates]| points.iter().filter(|(_, y)| y.is_infinite()).count();
        match infinite(&self.points) {
            0 if infinite(&self.ceiling) > 0 => format!("{} (up to infinity)", self.name),
            0 => self.name.clone(),
            gaps if gaps == self.points.len() => format!("{}: always infinite", self.name),
            _ => format!("{} (gaps: infinite)", self.name),
        }
    }
}

/// For one param: the numbers of each unit together.
fn panels_by_unit(sweep: &Sweep) -> Vec<Panel> {
    let columns = columns(sweep);
    let mut panels = Vec::new();
    let mut units = vec![PROBABILITY, CYCLES];
    for column in &columns {
        units.extend((!units.contains(&&*column.unit)).then_some(&*column.unit));
    }
    for unit in units {
        let alike: Vec<_> = columns.iter().filter(|column| column.unit == unit).collect();
        for together in alike.chunks(MOST_LINES) {
            let lines = together.iter().map(|column| line(sweep, column, &[], column.name.into()));
            panels.push(Panel { axis: unit.into(), lines: lines.collect(), remark: None });
        }
    }
    panels
}

/// For several params: a panel for each result, with a line for each setting of the other params.
fn panels_by_result(sweep: &Sweep) -> Vec<Panel> {
    let mut settings: Vec<&[f64]> = sweep.points.iter().map(|point| &point.params[1..]).collect();
    settings.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    settings.dedup();
    let shown = settings.len().min(MOST_LINES);
    let spread = |index: usize| settings[index * (settings.len() - 1) / (shown - 1).max(1)];
    let label = |others: &[f64]| {
        let pairs = sweep.params[1..].iter().zip(others);
        let assignments: Vec<_> = pairs.map(|(param, value)| format!("{param}={value}")).collect();
        assignments.join(", ")
    };
    let panel = |column: &Column<'_>| {
        let (name, unit) = (column.name, &column.unit);
        let lines = (0..shown).map(spread).map(|others| line(sweep, column, others, label(others)));
        let total = settings.len();
        Panel {
            axis: if name == "cycles" { unit.into() } else { format!("{name} ({unit})") },
            lines: lines.collect(),
            remark: (shown < total).then(|| format!("{shown} of {total} settings")),
        }
    };
    columns(sweep).iter().map(panel).collect()
}

pub(super) fn panels(sweep: &Sweep) -> Vec<Panel> {
    if sweep.params.len() == 1 { panels_by_unit(sweep) } else { panels_by_result(sweep) }
}

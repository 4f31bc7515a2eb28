//! Sorts numbers into panels and lines.

use vgoal_simulate::{ResponseTimes, WaitTimes};

use super::columns::{CYCLES, Column, PROBABILITY, Shape};
use crate::wording;

/// In one panel.
pub(super) const MOST_LINES: usize = 8;

pub(super) type Coordinates = (f64, f64);

#[derive(Default)]
pub(super) struct Line {
    name: String,
    /// Infinite and missing values are gaps.
    pub(super) points: Vec<Coordinates>,
    /// The lower and the upper edge of its band, if it has one.
    pub(super) floor: Vec<Coordinates>,
    pub(super) ceiling: Vec<Coordinates>,
    /// Whether the points are the lower edge, and the upper one is a line too.
    pub(super) is_range: bool,
    /// Whether the points are only the corners of stairs.
    pub(super) is_stairs: bool,
}

pub(super) struct Panel {
    pub(super) axis: String,
    pub(super) lines: Vec<Line>,
    pub(super) remark: Option<String>,
}

/// A column along the first param, where the `others` have these values.
fn line(column: &Column<'_>, others: &[f64], name: String) -> Line {
    let mut along =
        Vec::from_iter(column.cells.iter().filter(|(params, _)| params[1..] == *others));
    along.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let [points, floor, ceiling] =
        [0, 1, 2].map(|end| along.iter().map(|(params, ends)| (params[0], ends[end])).collect());
    match column.shape {
        Shape::Line => Line { name, points, ..Line::default() },
        shape => {
            Line { name, points, floor, ceiling, is_range: shape == Shape::Range, is_stairs: false }
        }
    }
}

impl Line {
    /// The outline of each unbroken part of its band. An infinite end goes to the `top`.
    pub(super) fn bands(&self, top: f64) -> Vec<Vec<Coordinates>> {
        let pairs: Vec<_> = self.floor.iter().zip(&self.ceiling).collect();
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
fn panels_by_unit(columns: &[Column<'_>]) -> Vec<Panel> {
    let mut panels = Vec::new();
    let mut units = vec![PROBABILITY, CYCLES];
    for column in columns {
        units.extend((!units.contains(&&*column.unit)).then_some(&*column.unit));
    }
    for unit in units {
        let alike: Vec<_> = columns.iter().filter(|column| column.unit == unit).collect();
        for together in alike.chunks(MOST_LINES) {
            let lines = together.iter().map(|column| line(column, &[], column.name.clone()));
            panels.push(Panel { axis: unit.into(), lines: lines.collect(), remark: None });
        }
    }
    panels
}

/// For several params: a panel for one result, with a line for each setting of the other params.
fn panel_of_result(params: &[String], column: &Column<'_>) -> Panel {
    let mut settings: Vec<&[f64]> = column.cells.iter().map(|(params, _)| &params[1..]).collect();
    settings.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    settings.dedup();
    let (total, shown) = (settings.len(), settings.len().min(MOST_LINES));
    let spread = |index: usize| settings[index * (total - 1) / (shown - 1).max(1)];
    let lines = (0..shown)
        .map(spread)
        .map(|others| line(column, others, wording::setting(&params[1..], others)));
    let Column { name, unit, .. } = column;
    Panel {
        axis: if name == "cycles" { unit.into() } else { format!("{name} ({unit})") },
        lines: lines.collect(),
        remark: (shown < total).then(|| format!("{shown} of {total} settings")),
    }
}

pub(super) fn of_sweep(params: &[String], columns: &[Column<'_>]) -> Vec<Panel> {
    match params {
        [_] => panels_by_unit(columns),
        _ => columns.iter().map(|column| panel_of_result(params, column)).collect(),
    }
}

/// The share of waits that have ended by each length, for all instances and for the worst few.
pub(super) fn of_response(times: &ResponseTimes) -> Panel {
    const WORST: usize = 3;
    let end = times.all.distribution.last().map_or(1.0, |&(length, _)| length.max(1) as f64 * 1.05);
    let stairs = |name: &str, own: &WaitTimes| {
        let (mut points, mut level) = (vec![(0.0, 0.0)], 0.0);
        for &(length, share) in &own.distribution {
            points.extend([
                (length as f64, std::mem::replace(&mut level, share)),
                (length as f64, share),
            ]);
        }
        points.push((end, level));
        Line { name: name.into(), points, is_stairs: true, ..Line::default() }
    };
    let worst = times.instances.iter().take(WORST).map(|(name, own)| stairs(name, own));
    Panel {
        axis: format!("{}: share ended", times.name),
        lines: [stairs("all", &times.all)].into_iter().chain(worst).collect(),
        remark: (times.instances.len() > WORST)
            .then(|| format!("the worst {WORST} of {}", times.instances.len())),
    }
}

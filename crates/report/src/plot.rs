//! A sweep as an SVG plot. The first varied param runs along the x axis.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use vgoal_syntax::formula::Measure;
use vgoal_verify::{Point, Sweep, Value};

use crate::figures::number;
use crate::{View, wording};

/// Okabe and Ito's colours, which the colour-blind can tell apart, and one grey.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(40, 40, 40),
    RGBColor(150, 150, 150),
];
const WIDTH: u32 = 900;
const LEGEND_WIDTH: u32 = 250;
const PANEL_HEIGHT: u32 = 300;
const FONT: &str = "sans-serif";
const PROBABILITY: &str = "probability";
const CYCLES: &str = "expected cycles";
const SHARE: &str = "share of the time";

type Coordinates = (f64, f64);

struct Line {
    name: String,
    /// Infinite and missing values are gaps.
    points: Vec<Coordinates>,
    /// For a range, its upper ends. The points are then the lower ones.
    ceiling: Vec<Coordinates>,
}

struct Panel {
    axis: String,
    lines: Vec<Line>,
    remark: Option<String>,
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
        let is_zero = |point: &Point| ends(point.values[index]).1 == 0.0;
        let is_trivial = wording::triviality(&sweep.program, property.builtin).is_some()
            && sweep.points.iter().all(is_zero);
        if !is_trivial {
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
    fn bands(&self, top: f64) -> Vec<Vec<Coordinates>> {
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

    fn legend(&self) -> String {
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
        for together in alike.chunks(COLOURS.len()) {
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
    let shown = settings.len().min(COLOURS.len());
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

/// From the least to the greatest finite value, and never empty.
fn extent(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let finite = values.filter(|value| value.is_finite());
    let low = finite.clone().fold(f64::INFINITY, f64::min);
    let high = finite.fold(f64::NEG_INFINITY, f64::max);
    if low > high {
        0.0..1.0
    } else if high - low <= high.abs() * 1e-9 {
        low..low + low.abs().max(1.0)
    } else {
        low..high
    }
}

fn draw(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    param: &str,
    panel: &Panel,
) -> Result<(), Box<dyn std::error::Error>> {
    const MOST_DOTS: usize = 40;
    let (plot, legend) = area.split_horizontally(WIDTH - LEGEND_WIDTH);
    let points = || panel.lines.iter().flat_map(|line| line.points.iter().chain(&line.ceiling));
    let x_range = extent(points().map(|&(x, _)| x));
    let highest = extent(points().map(|&(_, y)| y).chain([0.0])).end;
    let top = (highest * 1.05).min(f64::MAX);
    let mut chart = ChartBuilder::on(&plot)
        .margin(14)
        .x_label_area_size(46)
        .y_label_area_size(76)
        .build_cartesian_2d(x_range, 0.0..top)?;
    let x_tick = |value: &f64| number(*value, 9);
    let y_tick = |value: &f64| number(*value, 4);
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(param)
        .y_desc(&panel.axis)
        .x_labels(8)
        .y_labels(6)
        .x_label_formatter(&x_tick)
        .y_label_formatter(&y_tick);
    mesh.max_light_lines(0)
        .bold_line_style(RGBColor(228, 231, 235))
        .axis_style(RGBColor(120, 126, 134));
    mesh.label_style((FONT, 15)).axis_desc_style((FONT, 17)).draw()?;
    let mut height = 22;
    for (line, colour) in panel.lines.iter().zip(COLOURS) {
        let bands = line.bands(top).into_iter();
        chart.draw_series(bands.map(|outline| Polygon::new(outline, colour.mix(0.2).filled())))?;
        let edges = [&line.points, &line.ceiling].into_iter().filter(|edge| !edge.is_empty());
        for part in edges.flat_map(|edge| edge.split(|(_, y)| !y.is_finite())) {
            chart.draw_series(LineSeries::new(part.iter().copied(), colour.stroke_width(2)))?;
            let dots = part.iter().filter(|_| part.len() <= MOST_DOTS);
            chart.draw_series(dots.map(|&point| Circle::new(point, 3, colour.filled())))?;
        }

        legend
            .draw(&PathElement::new([(6, height + 6), (30, height + 6)], colour.stroke_width(3)))?;
        legend.draw(&Text::new(line.legend(), (38, height), (FONT, 16)))?;
        height += 24;
    }
    if let Some(remark) = &panel.remark {
        legend.draw(&Text::new(format!("({remark})"), (6, height), (FONT, 15)))?;
    }
    Ok(())
}

impl View<'_> {
    /// The numbers of a sweep, with labelled axes and a legend. There is no plot without any.
    pub fn sweep_svg(&self, sweep: &Sweep) -> Option<String> {
        const TITLE_HEIGHT: u32 = 36;
        let param = sweep.params.first()?;
        let panels =
            if sweep.params.len() == 1 { panels_by_unit(sweep) } else { panels_by_result(sweep) };
        if panels.is_empty() {
            return None;
        }
        let size = (WIDTH, TITLE_HEIGHT + PANEL_HEIGHT * panels.len() as u32);
        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE).ok()?;
        let (top, rest) = page.split_vertically(TITLE_HEIGHT);
        let title = format!(
            "{}: results by {}",
            crate::text::printable(self.file_name()),
            sweep.params.join(" and ")
        );
        top.draw(&Text::new(title, (16, 12), (FONT, 20))).ok()?;
        for (area, panel) in rest.split_evenly((panels.len(), 1)).iter().zip(&panels) {
            draw(area, param, panel).ok()?;
        }
        page.present().ok()?;
        drop((page, top, rest));
        Some(svg)
    }
}

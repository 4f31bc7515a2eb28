//! A sweep as an SVG plot. The first varied param runs along the x axis.

use plotters::coord::Shift;
use plotters::prelude::*;
use vgoal_syntax::formula::Query;
use vgoal_verify::{Sweep, Value};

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

struct Line {
    name: String,
    /// Infinite and missing values are gaps.
    points: Vec<(f64, f64)>,
}

struct Panel {
    axis: String,
    lines: Vec<Line>,
    remark: Option<String>,
}

fn line(sweep: &Sweep, column: usize, others: &[f64], name: String) -> Line {
    let along = sweep.points.iter().filter(|point| point.params[1..] == *others);
    let y = |value| if let Some(Value::Number(number)) = value { number } else { f64::NAN };
    let mut points: Vec<_> =
        along.map(|point| (point.params[0], y(point.values[column]))).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Line { name, points }
}

/// With one param: the probabilities together, and the expected cycles. With more: a panel for
/// each result, with a line for each setting of the other params.
fn panels(sweep: &Sweep) -> Vec<Panel> {
    let is_worth_drawing = |&column: &usize| {
        let (property, is_zero) = (&sweep.properties[column], |point: &vgoal_verify::Point| {
            point.values[column] == Some(Value::Number(0.0))
        });
        let is_trivial = wording::triviality(&sweep.program, property.builtin).is_some()
            && sweep.points.iter().all(is_zero);
        !matches!(property.form().query, Query::Holds(_)) && !is_trivial
    };
    let columns: Vec<usize> = (0..sweep.properties.len()).filter(is_worth_drawing).collect();
    let unit = |column: usize| match sweep.properties[column].form().query {
        Query::Steps(_) => "expected cycles",
        _ => "probability",
    };
    let name = |column: usize| sweep.properties[column].name.clone();
    if sweep.params.len() == 1 {
        let by_unit = ["probability", "expected cycles"].into_iter().flat_map(|axis| {
            let own: Vec<usize> =
                columns.iter().copied().filter(|&column| unit(column) == axis).collect();
            let panel = |columns: &[usize]| Panel {
                axis: axis.into(),
                lines: columns
                    .iter()
                    .map(|&column| line(sweep, column, &[], name(column)))
                    .collect(),
                remark: None,
            };
            own.chunks(COLOURS.len()).map(panel).collect::<Vec<_>>()
        });
        return by_unit.collect();
    }
    let mut settings: Vec<&[f64]> = sweep.points.iter().map(|point| &point.params[1..]).collect();
    settings.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    settings.dedup();
    let shown = settings.len().min(COLOURS.len());
    let spread =
        (0..shown).map(|index| settings[index * (settings.len() - 1) / (shown - 1).max(1)]);
    let label = |others: &[f64]| {
        sweep.params[1..]
            .iter()
            .zip(others)
            .map(|(p, v)| format!("{p}={v}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let panel = |&column: &usize| Panel {
        axis: if name(column) == "cycles" {
            unit(column).into()
        } else {
            format!("{} ({})", name(column), unit(column))
        },
        lines: spread.clone().map(|others| line(sweep, column, others, label(others))).collect(),
        remark: (shown < settings.len()).then(|| format!("{shown} of {} settings", settings.len())),
    };
    columns.iter().map(panel).collect()
}

/// From the least to the greatest finite value, and never empty.
fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let finite = values.filter(|value| value.is_finite());
    match finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    }) {
        (low, high) if low > high => (0.0, 1.0),
        (low, high) if high - low <= high.abs() * 1e-9 => (low, low + low.abs().max(1.0)),
        both => both,
    }
}

fn draw(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    param: &str,
    panel: &Panel,
) -> Result<(), Box<dyn std::error::Error>> {
    const MOST_DOTS: usize = 40;
    let (plot, legend) = area.split_horizontally(WIDTH - LEGEND_WIDTH);
    let points = || panel.lines.iter().flat_map(|line| &line.points);
    let (x, y) =
        (extent(points().map(|point| point.0)), extent(points().map(|point| point.1).chain([0.0])));
    let mut chart = ChartBuilder::on(&plot)
        .margin(14)
        .x_label_area_size(46)
        .y_label_area_size(76)
        .build_cartesian_2d(x.0..x.1, 0.0..(y.1 * 1.05).min(f64::MAX))?;
    let (x_tick, y_tick) = (|value: &f64| number(*value, 9), |value: &f64| number(*value, 4));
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
        for part in line.points.split(|point| !point.1.is_finite()) {
            chart.draw_series(LineSeries::new(part.iter().copied(), colour.stroke_width(2)))?;
            let dots = part.iter().filter(|_| part.len() <= MOST_DOTS);
            chart.draw_series(dots.map(|&point| Circle::new(point, 3, colour.filled())))?;
        }
        let gaps = line.points.iter().filter(|point| point.1.is_infinite()).count();
        let name = match gaps {
            0 => line.name.clone(),
            _ if gaps == line.points.len() => format!("{}: always infinite", line.name),
            _ => format!("{} (gaps: infinite)", line.name),
        };
        legend
            .draw(&PathElement::new([(6, height + 6), (30, height + 6)], colour.stroke_width(3)))?;
        legend.draw(&Text::new(name, (38, height), (FONT, 16)))?;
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
        let panels = Some(panels(sweep)).filter(|panels| !panels.is_empty())?;
        let mut svg = String::new();
        let page = SVGBackend::with_string(
            &mut svg,
            (WIDTH, TITLE_HEIGHT + PANEL_HEIGHT * panels.len() as u32),
        )
        .into_drawing_area();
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

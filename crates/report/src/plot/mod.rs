//! Plots in SVG. In that of a sweep, the first varied param runs along the x axis.

mod columns;
mod panels;

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use vgoal_simulate::{EstimatedSweep, Estimates};
use vgoal_verify::Sweep;

use self::panels::{MOST_LINES, Panel};
use crate::View;
use crate::figures::number;

/// Okabe and Ito's colours, which the colour-blind can tell apart, and one grey.
const COLOURS: [RGBColor; MOST_LINES] = [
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
        let edges = [&line.points].into_iter().chain(line.is_range.then_some(&line.ceiling));
        for part in edges.flat_map(|edge| edge.split(|(_, y)| !y.is_finite())) {
            chart.draw_series(LineSeries::new(part.iter().copied(), colour.stroke_width(2)))?;
            let dots = part.iter().filter(|_| part.len() <= MOST_DOTS && !line.is_stairs);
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
        let title = format!("results by {}", sweep.params.join(" and "));
        self.svg(
            &title,
            sweep.params.first()?,
            &panels::of_sweep(&sweep.params, &columns::exact(sweep)),
        )
    }

    /// The same for estimates, each with its interval as a band.
    pub fn estimated_sweep_svg(&self, sweep: &EstimatedSweep) -> Option<String> {
        let title = format!("estimates by {}, with 95% intervals", sweep.params.join(" and "));
        self.svg(
            &title,
            sweep.params.first()?,
            &panels::of_sweep(&sweep.params, &columns::estimated(sweep)),
        )
    }

    /// The distribution of each response time. There is no plot without any.
    pub fn responses_svg(&self, estimates: &Estimates) -> Option<String> {
        let panels = Vec::from_iter(estimates.responses.iter().map(panels::of_response));
        self.svg("response times", "cycles of waiting", &panels)
    }

    fn svg(&self, title: &str, x_axis: &str, panels: &[Panel]) -> Option<String> {
        const TITLE_HEIGHT: u32 = 36;
        if panels.is_empty() {
            return None;
        }
        let size = (WIDTH, TITLE_HEIGHT + PANEL_HEIGHT * panels.len() as u32);
        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE).ok()?;
        let (top, rest) = page.split_vertically(TITLE_HEIGHT);
        let title = format!("{}: {title}", crate::text::printable(self.file_name()));
        top.draw(&Text::new(title, (16, 12), (FONT, 20))).ok()?;
        for (area, panel) in rest.split_evenly((panels.len(), 1)).iter().zip(panels) {
            draw(area, x_axis, panel).ok()?;
        }
        page.present().ok()?;
        drop((page, top, rest));
        Some(svg)
    }
}

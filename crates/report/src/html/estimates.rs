//! The pages of random runs: one, many, and many at each point of a sweep.

use serde_json::{Value as Json, json};
use vgoal_answers::{Findings, PropertyResult};
use vgoal_simulate::{EstimatedSweep, Estimates, Simulation};

use super::page::{banner, cell, table};
use super::sweep::legend;
use crate::View;
use crate::figures::{counted, number};
use crate::wording::{self, Notes, estimated_sweep, estimates as words};

fn row(notes: &Notes<'_>, name: &str, cells: Vec<String>, meaning: String) -> Json {
    let requirement = notes.result(name).map(|result| &result.property.requirement);
    let cells = Json::from_iter(cells.into_iter().map(cell));
    json!({"name": name, "requirement": requirement, "cells": cells, "meaning": meaning})
}

fn summary(findings: &impl Findings) -> Json {
    let failing = findings.results().filter(|result| result.is_false());
    let mut names = Vec::from_iter(failing.map(|result: &PropertyResult| &*result.property.name));
    names.sort_unstable();
    names.dedup();
    match (findings.obstacles().first(), &names[..]) {
        (Some(obstacle), _) => banner("bad", format!("Stopped early: {obstacle}.")),
        (None, []) => banner("void", "Nothing was seen to break. That is no proof.".into()),
        (None, _) => banner("bad", format!("Seen to break: {}.", names.join(", "))),
    }
}

impl View<'_> {
    /// One run in lanes, and how it ends.
    pub fn simulation_html(&self, simulation: &Simulation) -> String {
        let outcome = View { colour: false, ..*self }.outcome_text(simulation);
        let content = json!({
            "subtitle": format!("One random run, with seed {}", simulation.seed),
            "timing": wording::timing(&simulation.timing, &[]),
            "banner": summary(simulation),
            "title": "The run",
            "trace": self.lanes(&simulation.trace, None, &[]),
            "remarks": [outcome],
        });
        self.page("running.html", content, &[])
    }

    /// The numbers with their intervals, the response times with their plots, and what was broken.
    pub fn estimates_html(&self, estimates: &Estimates) -> String {
        let notes = Notes::new(estimates);
        let numbers = words::rows(estimates).into_iter();
        let numbers = numbers.map(|[name, value, interval, remark]| {
            row(&notes, &name, vec![value, interval], remark)
        });
        let invariants = estimates.invariants.iter().map(|own| {
            let (verdict, meaning) = match own.seed {
                Some(seed) => (
                    "FAILS",
                    format!("in {}; `--seed {seed}` shows one", counted(own.broken, "run")),
                ),
                None => ("not broken", notes.of(&own.name).unwrap_or_default()),
            };
            let mut row = row(&notes, &own.name, vec![verdict.into()], meaning);
            row["formula"] =
                json!(notes.result(&own.name).map(|result| &result.property.form().text));
            row
        });
        let responses = estimates.responses.iter().map(|times| {
            let property = notes.result(&times.name).map(|result| &result.property);
            let rows =
                words::wait_rows(times).into_iter().map(|row| row.into_iter().map(cell).collect());
            json!({
                "name": times.name,
                "formula": property.map(|own| &own.form().text),
                "requirement": property.map(|own| &own.requirement),
                "table": table(words::WAIT_TITLES.into_iter(), rows),
            })
        });
        let remarks = words::endings(estimates)
            .into_iter()
            .chain(wording::not_checked(&estimates.not_checked));
        let content = json!({
            "subtitle": words::source(estimates),
            "timing": wording::timing(&estimates.timing, &[]),
            "banner": summary(estimates),
            "cautions": words::warnings(estimates, &|_| true),
            "numbers": Json::from_iter(numbers),
            "responses": Json::from_iter(responses),
            "plot": self.responses_svg(estimates),
            "invariants": Json::from_iter(invariants),
            "remarks": Json::from_iter(remarks),
        });
        self.page("estimates.html", content, &[])
    }

    /// The plot and the table of a sweep by simulation.
    pub fn estimated_sweep_html(&self, sweep: &EstimatedSweep) -> String {
        let titles = estimated_sweep::titles(sweep);
        let rows = sweep.points.iter().map(|point| {
            estimated_sweep::row(sweep, point, &|value| number(value, 4))
                .into_iter()
                .map(cell)
                .collect()
        });
        let content = json!({
            "subtitle": estimated_sweep::source(sweep),
            "timing": wording::timing(&sweep.timing, &sweep.params),
            "banner": summary(sweep),
            "plot": self.estimated_sweep_svg(sweep),
            "table": table(titles.iter().map(String::as_str), rows),
            "legend": legend(&sweep.properties, |_| true),
            "remarks": estimated_sweep::notes(sweep),
        });
        self.page("sweep.html", content, &[])
    }
}

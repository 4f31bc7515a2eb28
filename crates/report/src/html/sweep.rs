//! The page of a sweep.

use serde_json::{Value as Json, json};
use vgoal_semantics::Property;
use vgoal_syntax::formula::Query;
use vgoal_verify::{Point, Sweep, Value};

use super::page::{MOST_ROWS, cell, table};
use crate::figures::{counted, guaranteed};
use crate::{View, coverage, wording};

impl View<'_> {
    /// The verdicts over all points, the plot and the table.
    pub fn sweep_html(&self, sweep: &Sweep) -> String {
        let mut verdicts = Vec::new();
        for (column, property) in sweep.properties.iter().enumerate() {
            if let Query::Holds(_) = property.form().query {
                let (verdict, meaning) = overall_verdict(sweep, column);
                verdicts.push(json!({
                    "name": property.name,
                    "formula": property.form().text,
                    "requirement": property.requirement,
                    "cells": [cell(verdict.into())],
                    "meaning": meaning,
                }));
            }
        }
        let titles = wording::sweep_titles(sweep);
        let rows = sweep.points.iter().map(|point| row(sweep, point));
        let points = counted(sweep.points.len(), "point");
        let content = json!({
            "subtitle": format!("A sweep of {} over {points}", sweep.params.join(" and ")),
            "timing": wording::timing(&sweep.timing, &sweep.params),
            "verdicts": verdicts,
            "plot": self.sweep_svg(sweep),
            "table": table(titles.iter().map(String::as_str), rows),
            "remarks": remarks(sweep),
            "legend": legend(&sweep.properties, |query| !matches!(query, Query::Holds(_))),
        });
        let rules = coverage::rules(&sweep.coverage, &sweep.program);
        self.page("sweep.html", content, &rules)
    }
}

/// Rows that say what those of the user's columns mean whose queries pass a test.
pub(super) fn legend(properties: &[Property], is_listed: fn(&Query) -> bool) -> Json {
    let own = properties.iter().filter(|own| own.builtin.is_none() && is_listed(&own.form().query));
    own.map(
        |own| json!({"name": own.name, "formula": own.form().text, "requirement": own.requirement}),
    )
    .collect()
}

/// One word for all points, and what it means.
fn overall_verdict(sweep: &Sweep, column: usize) -> (&'static str, String) {
    let has_verdict = |point: &Point, holds| point.values[column] == Some(Value::Verdict(holds));
    let mut failing = sweep.points.iter().filter(|point| has_verdict(point, false));
    if let Some(first) = failing.next() {
        let count = counted(1 + failing.count(), "point");
        return ("FAILS", format!("at {count}, first at {}", sweep.setting(&first.params)));
    }
    if sweep.points.is_empty() {
        return ("-", "no point was checked".into());
    }
    let result = &sweep.results[column];
    if result.value().is_none() {
        return ("-", "has no answer at some points".into());
    }
    let trivial = wording::trivial_points(sweep, column);
    match (&result.remarks.triviality, trivial) {
        (Some(_), Some(reason)) => ("trivial", reason),
        (_, Some(reason)) => ("holds", format!("at every point, but is trivial {reason}")),
        (_, None) => match wording::note(&result.remarks) {
            Some(note) => ("holds", format!("at every point ({note})")),
            None => ("holds", "at every point".into()),
        },
    }
}

fn row(sweep: &Sweep, point: &Point) -> Json {
    let text = |value: Option<Value>| match value {
        None => "-".into(),
        Some(Value::Verdict(holds)) => holds.to_string(),
        Some(Value::Number(number)) => guaranteed(number, sweep.precision),
        Some(_) => wording::UNKNOWN.into(),
    };
    let params = point.params.iter().map(f64::to_string);
    params.chain(wording::sweep_cells(sweep, point).map(text)).map(cell).collect()
}

fn remarks(sweep: &Sweep) -> Json {
    let not_checked = wording::not_checked(&wording::reasons(&sweep.not_checked));
    let problems = sweep.problems.iter().cloned();
    let skipped = sweep
        .skipped
        .iter()
        .map(|(values, reason)| format!("Skipped {}: {reason}.", sweep.setting(values)));
    not_checked.into_iter().chain(problems).chain(skipped).take(MOST_ROWS).collect()
}

//! One self-contained page. This module gathers what the templates show, and they escape it.

mod lanes;

use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::{Value as Json, json};
use vgoal_quick_detect::Detection;
use vgoal_syntax::formula::Query;
use vgoal_syntax::{Diagnostic, Span};
use vgoal_verify::{Engine, FaultAnalysis, PropertyResult, Sweep, Value, Verification};

use crate::figures::{counted, duration, guaranteed, number};
use crate::{View, quick, wording};

/// A table longer than this belongs in JSON or CSV.
const MOST_ROWS: usize = 2_000;

/// A table cell, with the class that colours it.
fn cell(text: String) -> Json {
    let class = match text.as_str() {
        "FAILS" | "DISAGREE" | "false" => "bad",
        "holds" | "ok" | "true" => "good",
        "trivial" | "-" => "void",
        _ => "figure",
    };
    json!({"text": text, "class": class})
}

fn banner(class: &str, text: String) -> Json {
    json!({"class": class, "text": text})
}

impl View<'_> {
    /// Verdicts, counterexamples, numbers, faults, warnings and the source.
    pub fn verification_html(&self, verification: &Verification) -> String {
        let (verdicts, numbers): (Vec<_>, Vec<_>) = verification
            .results
            .iter()
            .partition(|result| matches!(result.property.form().query, Query::Holds(_)));
        let failing: Vec<_> = verdicts
            .iter()
            .filter(|result| result.is_false())
            .map(|result| &*result.property.name)
            .collect();
        let unanswered: Vec<_> =
            verification.unanswered_requests().map(|result| &*result.property.name).collect();
        let summary = match (&verification.problems[..], &failing[..]) {
            ([], []) if !unanswered.is_empty() => {
                banner("bad", format!("No verdict on {}.", unanswered.join(", ")))
            }
            ([], []) => banner("good", "No property that was checked fails.".into()),
            ([], _) => banner(
                "bad",
                format!(
                    "{} {}.",
                    failing.join(", "),
                    if failing.len() == 1 { "fails" } else { "fail" }
                ),
            ),
            (problems, _) => banner("bad", format!("No verdict: {}.", problems.join("; "))),
        };
        let rows = |results: &[&PropertyResult]| {
            Json::from_iter(results.iter().map(|result| result_row(verification, result)))
        };
        let engines = verification
            .engines
            .iter()
            .map(|engine| engine.name())
            .filter(|_| verification.engines != [Engine::Builtin]);
        let content = json!({
            "subtitle": format!("{}, in {}", wording::size(verification), duration(verification.explore_time + verification.check_time)),
            "banner": summary,
            "scope": wording::scope(verification),
            "engines": Json::from_iter(engines),
            "verdicts": rows(&verdicts),
            "numbers": rows(&numbers),
            "counterexamples": Json::from_iter(verdicts.iter().filter_map(|result| self.counterexample_lanes(result))),
            "faults": Json::from_iter(verification.faults.iter().map(|fault| self.fault(fault))),
        });
        self.page("verify.html", content, &crate::coverage(verification))
    }

    fn fault(&self, analysis: &FaultAnalysis) -> Json {
        let total: f64 = analysis.causes.iter().map(|cause| cause.1).sum();
        let causes = analysis.causes.iter().map(|(action, part)| {
            json!({"action": action, "probability": number(*part, 4), "percent": format!("{:.1}", 100.0 * part / total)})
        });
        json!({
            "name": analysis.fault.to_string(),
            "causes": Json::from_iter(causes),
            "title": wording::most_probable_run(analysis),
            "trace": self.lanes(&analysis.run, None),
        })
    }

    /// The table of sub-scenarios, and one counterexample for each kind of finding.
    pub fn detection_html(&self, detection: &Detection) -> String {
        let row = |checked| quick::row(checked, |text| text).into_iter().map(cell).collect();
        let findings = quick::findings(detection).into_iter().map(|finding| {
            json!({
                "headline": finding.headline,
                "command": self.reproduction(&finding.checked.scenario),
                "counterexample": self.counterexample_lanes(finding.result),
            })
        });
        let is_clean = detection.findings().next().is_none();
        let content = json!({
            "subtitle": "A quick search for errors in small sub-scenarios",
            "banner": banner(if is_clean { "void" } else { "bad" }, quick::conclusion(detection)),
            "table": table(["number"].into_iter().chain(quick::titles()), detection.checked.iter().map(row)),
            "findings": Json::from_iter(findings),
            "remarks": wording::not_checked(&detection.not_checked),
        });
        self.page("quick.html", content, &[])
    }

    /// The verdicts over all points, the plot and the table.
    pub fn sweep_html(&self, sweep: &Sweep) -> String {
        let columns = sweep.properties.iter().enumerate();
        let verdicts = columns.filter(|(_, property)| matches!(property.form().query, Query::Holds(_))).map(|(column, property)| {
            let with = |value| sweep.points.iter().filter(move |point| point.values[column] == value);
            let trivial = wording::caveat(&sweep.program, property);
            let (verdict, meaning) = match with(Some(Value::Verdict(false))).next() {
                Some(first) => {
                    let count = counted(with(Some(Value::Verdict(false))).count(), "point");
                    ("FAILS", format!("at {count}, first at {}", sweep.setting(&first.params)))
                }
                None if with(None).next().is_some() => ("-", "has no answer at some points".into()),
                None if wording::emptiness(&sweep.program, property).is_some() => ("trivial", trivial.unwrap_or_default()),
                None => ("holds", format!("at every point{}", trivial.map(|why| format!(" ({why})")).unwrap_or_default())),
            };
            json!({"name": property.name, "formula": property.form().text, "cells": [cell(verdict.into())], "meaning": meaning})
        });
        let text = |value: &Option<Value>| match *value {
            Some(Value::Number(n)) => guaranteed(n, sweep.precision),
            Some(verdict) => (verdict == Value::Verdict(true)).to_string(),
            None => "-".into(),
        };
        let rows = sweep.points.iter().map(|point| {
            point
                .params
                .iter()
                .map(f64::to_string)
                .chain(point.values.iter().map(text))
                .map(cell)
                .collect()
        });
        let not_checked = wording::not_checked(&wording::reasons(&sweep.not_checked));
        let remarks = not_checked.into_iter().chain(sweep.problems.iter().cloned());
        let skipped = sweep
            .skipped
            .iter()
            .map(|(values, reason)| format!("Skipped {}: {reason}.", sweep.setting(values)));
        let content = json!({
            "subtitle": format!("A sweep of {} over {}", sweep.params.join(" and "), counted(sweep.points.len(), "point")),
            "verdicts": Json::from_iter(verdicts),
            "plot": self.sweep_svg(sweep),
            "table": table(wording::sweep_titles(sweep).iter().map(String::as_str), rows),
            "remarks": Json::from_iter(remarks.chain(skipped).take(MOST_ROWS)),
        });
        self.page("sweep.html", content, &sweep.observations.coverage(&sweep.program))
    }

    fn page(&self, template: &str, content: Json, coverage: &[(Span, bool)]) -> String {
        let mut lines: Vec<_> = self
            .sources
            .first()
            .iter()
            .flat_map(|source| source.text().lines())
            .map(|text| (text, false))
            .collect();
        let unfired: Vec<_> = coverage
            .iter()
            .filter(|rule| !rule.1)
            .filter_map(|rule| self.sources.locate(rule.0))
            .collect();
        for place in &unfired {
            lines
                .iter_mut()
                .take(place.last_line)
                .skip(place.line - 1)
                .for_each(|line| line.1 = true);
        }
        let warning = |warning: &Diagnostic| {
            let line = self
                .sources
                .locate(warning.span)
                .filter(|place| place.source == self.file_name())
                .map(|place| place.line);
            json!({"code": warning.warning.map(|kind| kind.code()), "message": warning.message, "help": warning.help, "line": line})
        };
        let common = json!({
            "file": self.file_name(),
            "arguments": self.arguments.iter().map(|word| wording::shell_word(word)).collect::<Vec<_>>().join(" "),
            "warnings": Json::from_iter(self.warnings.iter().take(MOST_ROWS).map(warning)),
            "source": lines,
            "coverage": (!coverage.is_empty()).then(|| format!("{} of {} fired.", coverage.len() - unfired.len(), counted(coverage.len(), "rule"))),
            "style": include_str!("style.css"),
            "script": include_str!("stepper.js"),
        });
        render(template, &crate::json::joined([content, common]))
            .expect("the templates fit what they are given")
    }
}

fn render(template: &str, context: &Json) -> Result<String, minijinja::Error> {
    let mut templates = Environment::new();
    templates.add_template("page.html", include_str!("page.html"))?;
    templates.add_template("parts.html", include_str!("parts.html"))?;
    templates.add_template("verify.html", include_str!("verify.html"))?;
    templates.add_template("quick.html", include_str!("quick.html"))?;
    templates.add_template("sweep.html", include_str!("sweep.html"))?;
    templates.get_template(template)?.render(Serde(context))
}

fn table<'a>(
    titles: impl Iterator<Item = &'a str>,
    rows: impl ExactSizeIterator<Item = Json>,
) -> Json {
    let left_out = rows.len().saturating_sub(MOST_ROWS);
    json!({"titles": Json::from_iter(titles), "rows": Json::from_iter(rows.take(MOST_ROWS)), "left_out": left_out})
}

fn result_row(verification: &Verification, result: &PropertyResult) -> Json {
    let cells = verification.engines.iter().map(|&engine| {
        let answer = result.answers.iter().find(|answer| answer.engine == engine);
        cell(answer.map_or("-".into(), |answer| wording::value(verification, result, answer.value)))
    });
    let is_plain_formula = result.property.builtin.is_none()
        && result.not_checked.is_none()
        && !result.disagreement
        && result.property.impossible_atoms.is_empty();
    json!({
        "name": result.property.name,
        "formula": result.property.form().text,
        "cells": Json::from_iter(cells),
        "meaning": (!is_plain_formula).then(|| wording::meaning(&verification.program, result)),
        "has_story": result.counterexample().is_some(),
    })
}

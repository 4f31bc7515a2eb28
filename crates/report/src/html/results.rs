//! The page of a verification.

use serde_json::{Value as Json, json};
use vgoal_answers::Remarks;
use vgoal_syntax::formula::Query;
use vgoal_verify::{Engine, FaultAnalysis, Proof, PropertyResult, Verification};

use super::page::{banner, cell};
use crate::figures::{duration, number};
use crate::{View, coverage, wording};

impl View<'_> {
    /// Verdicts, counterexamples, numbers, faults, warnings and the source.
    pub fn verification_html(&self, verification: &Verification) -> String {
        let (verdicts, numbers): (Vec<_>, Vec<_>) = verification
            .results
            .iter()
            .partition(|result| matches!(result.property.form().query, Query::Holds(_)));
        let rows = |results: &[&PropertyResult]| -> Json {
            results.iter().map(|result| result_row(verification, result)).collect()
        };
        let mut engines = Vec::new();
        if verification.engines != [Engine::Builtin] {
            engines.extend(verification.engines.iter().map(|engine| engine.name()));
        }
        let counterexamples: Json =
            verdicts.iter().filter_map(|result| self.counterexample_lanes(result)).collect();
        let faults: Json = verification.faults.iter().map(|fault| self.fault(fault)).collect();
        let extremes = verification.extremes.iter().map(|case| {
            let (title, story) = wording::extreme_case(case);
            let trace = case.run.as_ref().ok().map(|(run, _)| self.lanes(run, None, &[]));
            json!({"title": title, "story": story, "trace": trace})
        });
        let time = duration(verification.explore_time + verification.check_time);
        let content = json!({
            "subtitle": format!("{}, in {time}", wording::size(verification)),
            "extremes": Json::from_iter(extremes),
            "timing": wording::timing(&verification.program.timing(), &[]),
            "banner": summary(&verification.results, &verification.problems),
            "scope": wording::scope(verification),
            "engines": engines,
            "verdicts": rows(&verdicts),
            "numbers": rows(&numbers),
            "counterexamples": counterexamples,
            "faults": faults,
        });
        self.page("verify.html", content, &coverage::of_verification(verification))
    }

    /// The verdicts of a proof, its counterexamples, the warnings and the source.
    pub fn proof_html(&self, proof: &Proof) -> String {
        let program = &proof.program;
        let own_row = |result| {
            row(
                result,
                json!([cell(wording::verdict(result))]),
                wording::meaning_of_verdict(program, result),
            )
        };
        let stories = proof.results.iter().filter_map(|result| self.counterexample_lanes(result));
        let content = json!({
            "subtitle": format!("{}, in {}", wording::subject_of_proof(proof), duration(proof.time)),
            "timing": wording::timing(&program.timing(), &[]),
            "banner": summary(&proof.results, &proof.problems),
            "scope": wording::scope_of_proof(proof).join(" "),
            "engines": [],
            "verdicts": Json::from_iter(proof.results.iter().map(own_row)),
            "numbers": [],
            "counterexamples": Json::from_iter(stories),
            "faults": [],
            "extremes": [],
        });
        self.page("verify.html", content, &[])
    }

    fn fault(&self, analysis: &FaultAnalysis) -> Json {
        let total: f64 = analysis.causes.iter().map(|(_, part)| part).sum();
        let causes = analysis.causes.iter().map(|(action, part)| {
            let percent = format!("{:.1}", 100.0 * part / total);
            json!({"action": action, "probability": number(*part, 4), "percent": percent})
        });
        json!({
            "name": analysis.fault.to_string(),
            "causes": Json::from_iter(causes),
            "title": wording::most_probable_run(analysis),
            "trace": self.lanes(&analysis.run, None, &[]),
        })
    }
}

fn summary(results: &[PropertyResult], problems: &[String]) -> Json {
    let failing = names(results.iter().filter(|result| result.is_false()));
    let unanswered = names(results.iter().filter(|result| result.is_unanswered_request()));
    if !problems.is_empty() {
        banner("bad", format!("No verdict: {}.", problems.join("; ")))
    } else if !failing.is_empty() {
        let verb = if failing.len() == 1 { "fails" } else { "fail" };
        banner("bad", format!("{} {verb}.", failing.join(", ")))
    } else if !unanswered.is_empty() {
        banner("bad", format!("No verdict on {}.", unanswered.join(", ")))
    } else {
        banner("good", "No property that was checked fails.".into())
    }
}

fn names<'r>(results: impl Iterator<Item = &'r PropertyResult>) -> Vec<&'r str> {
    results.map(|result| result.property.name.as_str()).collect()
}

fn result_row(verification: &Verification, result: &PropertyResult) -> Json {
    let cells = verification.engines.iter().map(|&engine| {
        let answer = result.answers.iter().find(|answer| answer.engine == engine);
        cell(answer.map_or("-".into(), |answer| {
            wording::value(verification.precision, result, answer.value)
        }))
    });
    row(result, cells.collect(), wording::meaning(&verification.program, result))
}

fn row(result: &PropertyResult, cells: Json, meaning: String) -> Json {
    let is_plain_formula = result.property.builtin.is_none()
        && result.not_checked.is_none()
        && !result.disagreement
        && result.shortfall.is_none()
        && result.remarks == Remarks::default();
    json!({
        "name": result.property.name,
        "formula": result.property.form().text,
        "requirement": result.property.requirement,
        "cells": cells,
        "meaning": (!is_plain_formula).then_some(meaning),
        "has_story": result.counterexample().is_some(),
    })
}

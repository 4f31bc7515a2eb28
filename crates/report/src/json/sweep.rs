//! A sweep as JSON.

use serde_json::{Value as Json, json};
use vgoal_verify::{Engine, Point, Sweep, Value};

use super::parts::{answer, document, not_checked, timing};
use crate::{View, wording};

impl View<'_> {
    /// The results of a sweep as one JSON object.
    pub fn sweep_json(&self, sweep: &Sweep) -> String {
        let points: Json = sweep.points.iter().map(|point| point_json(sweep, point)).collect();
        let mut skipped = Vec::new();
        for (values, reason) in &sweep.skipped {
            skipped.push(json!({"params": params(sweep, values), "reason": reason}));
        }
        let own = json!({
            "points": points,
            "skipped": skipped,
            "not_checked": not_checked(&wording::reasons(&sweep.not_checked)),
            "problems": sweep.problems,
        });
        document([own, timing(&sweep.timing, &sweep.params), self.warnings()])
    }
}

fn params(sweep: &Sweep, values: &[f64]) -> Json {
    sweep.params.iter().cloned().zip(values.iter().copied()).collect()
}

fn point_json(sweep: &Sweep, point: &Point) -> Json {
    let results = sweep.properties.iter().zip(&point.values).filter_map(|(property, &value)| {
        let mut entry = answer(&property.name, &property.form().text, Engine::Builtin, value?);
        if let Some(note) = wording::caveat(&sweep.program, property)
            && value != Some(Value::Verdict(false))
        {
            entry["note"] = json!(note);
        }
        Some(entry)
    });
    json!({"params": params(sweep, &point.params), "results": Json::from_iter(results)})
}

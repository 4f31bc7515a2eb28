//! JSON for a quick search, a sweep and a simulation.

use serde_json::{Value as Json, json};
use vgoal_quick_detect::{Checked, Detection};
use vgoal_simulate::{CONFIDENCE, Ending, Estimates, Simulation};
use vgoal_verify::{Point, Sweep, Value};

use super::{document, goal_lists, not_checked, value};
use crate::{View, quick, wording};

/// Many readers round a number of 64 bits, so it is given as text too.
fn seed(seed: u64) -> Json {
    json!({"seed": seed, "seed_text": seed.to_string()})
}

impl View<'_> {
    /// The results of a quick search as one JSON object.
    pub fn detection_json(&self, detection: &Detection) -> String {
        let scenario = |Checked { scenario, verification, .. }: &Checked| {
            let own = json!({
                "number": scenario.number as u64,
                "goals": goal_lists(&scenario.goals()),
                "without": scenario.without,
                "command": self.reproduction(scenario),
            });
            super::joined([own, self.results(verification)])
        };
        let problems = detection.failure.iter().map(|(scenario, error)| {
            format!("sub-scenario {} gave no results: {error}", scenario.number)
        });
        let own = json!({
            "scenarios": Json::from_iter(detection.checked.iter().map(scenario)),
            "total": u64::try_from(detection.total).map_or(json!(detection.total as f64), |total| json!(total)),
            "summary": quick::conclusion(detection),
            "not_checked": not_checked(&detection.not_checked),
            "problems": Json::from_iter(problems),
        });
        document([own, self.warnings()])
    }

    /// The results of a sweep as one JSON object.
    pub fn sweep_json(&self, sweep: &Sweep) -> String {
        let params = |values: &[f64]| {
            Json::from_iter(sweep.params.iter().cloned().zip(values.iter().copied()))
        };
        let point = |point: &Point| {
            let results = sweep.properties.iter().zip(&point.values).filter_map(|(property, answer)| {
                Some(json!({"name": property.name, "formula": property.form().text, "engine": "builtin", "value": value((*answer)?)}))
            });
            json!({"params": params(&point.params), "results": Json::from_iter(results)})
        };
        let skipped = sweep
            .skipped
            .iter()
            .map(|(values, reason)| json!({"params": params(values), "reason": reason}));
        let own = json!({
            "points": Json::from_iter(sweep.points.iter().map(point)),
            "skipped": Json::from_iter(skipped),
            "not_checked": not_checked(&wording::reasons(&sweep.not_checked)),
            "problems": sweep.problems,
        });
        document([own, self.warnings()])
    }

    /// One run as one JSON object.
    pub fn simulation_json(&self, simulation: &Simulation) -> String {
        let ending = match simulation.ending {
            Ending::Final => "final",
            Ending::Stuck(_) => "stuck",
            _ => "cut_off",
        };
        document([
            seed(simulation.seed),
            json!({"ending": ending, "trace": self.trace(&simulation.trace)}),
            json!({"not_checked": not_checked(&simulation.not_checked)}),
            self.warnings(),
        ])
    }

    /// Estimates as one JSON object.
    pub fn estimates_json(&self, estimates: &Estimates) -> String {
        let numbers = estimates.numbers.iter().map(|estimate| {
            let [middle, low, high] =
                [estimate.value, estimate.low, estimate.high].map(|n| value(Value::Number(n)));
            let mut entry =
                json!({"name": estimate.name, "value": middle, "low": low, "high": high});
            if let Some(high) = estimate.high_without_longer_runs {
                entry["high_without_longer_runs"] = json!(high);
            }
            entry
        });
        let own = json!({
            "runs": estimates.runs,
            "cycles": estimates.cycles,
            "cut_off": estimates.cut_off,
            "stuck": estimates.stuck,
            "unsafe": estimates.unsafe_runs,
            "bad_seed": estimates.bad_seed.map(|seed| seed.to_string()),
            "confidence": CONFIDENCE,
            "estimates": Json::from_iter(numbers),
            "not_checked": not_checked(&estimates.not_checked),
        });
        document([seed(estimates.seed), own, self.warnings()])
    }
}

//! JSON for a quick search, a sweep and a simulation.

use serde_json::{Value as Json, json};
use vgoal_quick_detect::{Checked, Detection};
use vgoal_simulate::{CONFIDENCE, Ending, Estimates, Simulation};
use vgoal_verify::{Point, Sweep, Value};

use super::{document, goal_lists, value};
use crate::{View, quick};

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
        let own = json!({
            "scenarios": Json::from_iter(detection.checked.iter().map(scenario)),
            "total": u64::try_from(detection.total).map_or(json!(detection.total as f64), |total| json!(total)),
            "summary": quick::conclusion(detection),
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
            json!({"seed": simulation.seed, "ending": ending, "trace": self.trace(&simulation.trace)}),
            self.warnings(),
        ])
    }

    /// Estimates as one JSON object.
    pub fn estimates_json(&self, estimates: &Estimates) -> String {
        let numbers = estimates.numbers.iter().map(|estimate| {
            let [middle, low, high] =
                [estimate.value, estimate.low, estimate.high].map(|n| value(Value::Number(n)));
            json!({"name": estimate.name, "value": middle, "low": low, "high": high})
        });
        let own = json!({
            "seed": estimates.seed,
            "runs": estimates.runs,
            "cycles": estimates.cycles,
            "cut_off": estimates.cut_off,
            "stuck": estimates.stuck,
            "unsafe": estimates.unsafe_runs,
            // As a number it would be rounded by many readers.
            "bad_seed": estimates.bad_seed.map(|seed| seed.to_string()),
            "confidence": CONFIDENCE,
            "estimates": Json::from_iter(numbers),
        });
        document([own, self.warnings()])
    }
}

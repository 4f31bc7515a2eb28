//! A quick search as JSON.

use serde_json::{Value as Json, json};
use vgoal_quick_detect::{Checked, Detection};

use super::parts::{document, goal_lists, joined, not_checked, timing};
use crate::View;
use crate::wording::{self, quick};

impl View<'_> {
    /// The results of a quick search as one JSON object.
    pub fn detection_json(&self, detection: &Detection) -> String {
        let scenario = |Checked { scenario, verification, .. }: &Checked| {
            let own = json!({
                "number": scenario.number as u64,
                "goals": goal_lists(&scenario.goals()),
                "without": scenario.without,
                "command": wording::reproduction(self.arguments, scenario),
            });
            joined([own, self.results(verification)])
        };
        let problems = detection.failure.iter().map(|(scenario, error)| {
            format!("sub-scenario {} gave no results: {error}", scenario.number)
        });
        let total = match u64::try_from(detection.total) {
            Ok(total) => json!(total),
            Err(_) => json!(detection.total as f64),
        };
        let own = json!({
            "scenarios": Json::from_iter(detection.checked.iter().map(scenario)),
            "total": total,
            "summary": quick::conclusion(detection),
            "not_checked": not_checked(&detection.not_checked),
            "problems": Json::from_iter(problems),
        });
        document([own, timing(&detection.timing, &[]), self.warnings()])
    }
}

//! A quick search as JSON.

use std::io::{self, Write};

use serde_json::{Value as Json, json};
use vgoal_quick_detect::{Checked, Detection};

use super::parts::{goal_lists, not_checked, timing};
use super::stream::Part;
use crate::View;
use crate::stream::to_string;
use crate::wording::{self, quick};

impl View<'_> {
    /// The results of a quick search as one JSON object.
    pub fn detection_json(&self, detection: &Detection) -> String {
        to_string(|out| self.write_detection_json(detection, out))
    }

    /// Writes [`Self::detection_json`].
    pub fn write_detection_json(
        &self,
        detection: &Detection,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let scenarios =
            detection.checked.iter().map(|Checked { scenario, verification, .. }| {
                let fields = json!({
                    "number": scenario.number as u64,
                    "goals": goal_lists(&scenario.goals()),
                    "without": scenario.without,
                    "command": wording::reproduction(self.arguments, scenario),
                });
                [Part::Fields(fields)].into_iter().chain(self.results(verification)).collect()
            });
        let problems = detection.failure.iter().map(|(scenario, error)| {
            format!("sub-scenario {} gave no results: {error}", scenario.number)
        });
        let total = match u64::try_from(detection.total) {
            Ok(total) => json!(total),
            Err(_) => json!(detection.total as f64),
        };
        let fields = json!({
            "total": total,
            "summary": quick::conclusion(detection),
            "not_checked": not_checked(&detection.not_checked),
            "problems": Json::from_iter(problems),
        });
        let mut parts = vec![Part::List("scenarios", Box::new(scenarios))];
        parts.extend(
            [fields, timing(&detection.timing, &[]), self.warnings(), self.about("quick")]
                .map(Part::Fields),
        );
        self.write_document(parts, out)
    }
}

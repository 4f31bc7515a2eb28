//! The page of a quick search.

use serde_json::{Value as Json, json};
use vgoal_quick_detect::Detection;

use super::page::{banner, cell, table};
use crate::View;
use crate::wording::{self, quick};

impl View<'_> {
    /// The table of sub-scenarios, and one counterexample for each kind of finding.
    pub fn detection_html(&self, detection: &Detection) -> String {
        let row = |checked| quick::row(checked, |text| text).into_iter().map(cell).collect();
        let findings = quick::findings(detection).into_iter().map(|finding| {
            json!({
                "headline": finding.headline,
                "command": wording::reproduction(self.arguments, &finding.checked.scenario),
                "counterexample": self.counterexample_lanes(finding.result),
            })
        });
        let is_clean = detection.findings().next().is_none();
        let titles = ["number"].into_iter().chain(quick::titles(detection));
        let content = json!({
            "subtitle": "A quick search for errors in small sub-scenarios",
            "timing": wording::timing(&detection.timing, &[]),
            "banner": banner(if is_clean { "void" } else { "bad" }, quick::conclusion(detection)),
            "table": table(titles, detection.checked.iter().map(row)),
            "findings": Json::from_iter(findings),
            "remarks": ([quick::notes(detection), wording::not_checked(&detection.not_checked)].concat()),
        });
        self.page("quick.html", content, &[])
    }
}

//! The table of sub-scenarios, and one story for each kind of finding.

use vgoal_quick_detect::Detection;

use super::{BAD, hanging, printable, table};
use crate::View;
use crate::figures::counted;
use crate::wording::{self, quick};

impl View<'_> {
    /// The results of a quick search.
    pub fn detection_text(&self, detection: &Detection) -> String {
        const MOST_ROWS: usize = 200;
        let is_long = detection.checked.len() > MOST_ROWS;
        let shown = detection
            .checked
            .iter()
            .filter(|checked| !is_long || checked.verification.has_false_result());
        let heading = [""].into_iter().chain(quick::titles(detection)).map(str::to_owned);
        let mut rows = vec![heading.collect()];
        for checked in shown.take(MOST_ROWS) {
            rows.push(quick::row(checked, |text| self.paint(BAD, &text)));
        }
        let mut text = self.timing_text(&detection.timing, &[]) + "\n" + &table(&rows);
        if is_long {
            let hidden = counted(detection.checked.len() + 1 - rows.len(), "row");
            text += &format!("  ... {hidden} left out; `--json` has them all\n");
        }
        for finding in quick::findings(detection) {
            text += &format!("\n{}", hanging("", &finding.headline));
            let command = wording::reproduction(self.arguments, &finding.checked.scenario);
            text += &format!("  {}\n", printable(&command));
            if let Some(counterexample) = finding.result.counterexample() {
                text += "\n";
                text += &self.counterexample_text(finding.result, counterexample);
            }
        }
        text += "\n";
        text.extend(quick::notes(detection).iter().map(|note| hanging("", note)));
        text += &hanging("", &quick::conclusion(detection));
        text + &self.not_checked_text(&detection.not_checked)
    }
}

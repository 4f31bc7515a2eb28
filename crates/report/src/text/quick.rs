//! The table of sub-scenarios, and one story for each kind of finding.

use vgoal_quick_detect::Detection;

use super::{BAD, hanging, printable, table};
use crate::figures::counted;
use crate::{View, quick};

impl View<'_> {
    /// The results of a quick search.
    pub fn detection_text(&self, detection: &Detection) -> String {
        const MOST_ROWS: usize = 200;
        let is_long = detection.checked.len() > MOST_ROWS;
        let shown = detection
            .checked
            .iter()
            .filter(|checked| !is_long || checked.verification.has_false_result());
        let heading = [""].into_iter().chain(quick::titles()).map(str::to_owned);
        let rows: Vec<_> = [heading.collect()]
            .into_iter()
            .chain(
                shown
                    .take(MOST_ROWS)
                    .map(|checked| quick::row(checked, |text| self.paint(BAD, &text))),
            )
            .collect();
        let mut text = table(&rows);
        if is_long {
            let hidden = counted(detection.checked.len() + 1 - rows.len(), "row");
            text += &format!("  ... {hidden} left out; `--json` has them all\n");
        }
        for finding in quick::findings(detection) {
            text += &format!("\n{}", hanging("", &finding.headline));
            text += &format!("  {}\n", printable(&self.reproduction(&finding.checked.scenario)));
            text.extend(
                finding.result.counterexample().map(|story| {
                    "\n".to_owned() + &self.counterexample_text(finding.result, story)
                }),
            );
        }
        text + "\n"
            + &hanging("", &quick::conclusion(detection))
            + &self.not_checked_text(&detection.not_checked)
    }
}

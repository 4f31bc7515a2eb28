//! The table of sub-scenarios, and one story for each kind of finding.

use vgoal_quick_detect::{Checked, Detection, PROPERTIES};

use super::{BAD, hanging, printable, table};
use crate::figures::{counted, duration, grouped};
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
        let heading = ["", "goals", "states"]
            .iter()
            .chain(PROPERTIES)
            .chain(&["time"])
            .map(|&title| title.to_owned());
        let rows: Vec<_> = [heading.collect()]
            .into_iter()
            .chain(shown.take(MOST_ROWS).map(|row| self.row(row)))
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
        text + "\n" + &hanging("", &quick::conclusion(detection))
    }

    fn row(&self, checked: &Checked) -> Vec<String> {
        let Checked { scenario, verification, .. } = checked;
        let verdicts =
            verification.results.iter().map(|result| match quick::verdict(checked, result) {
                text if result.is_false() => self.paint(BAD, &text),
                text => text,
            });
        let time = duration(verification.explore_time + verification.check_time);
        let start = [
            scenario.number.to_string(),
            quick::goals(scenario),
            grouped(verification.counts.states),
        ];
        start.into_iter().chain(verdicts).chain([time]).collect()
    }
}

//! The end of a run of a real fleet, and the result of an audit.

use vgoal_audit::{Audit, Verdict};
use vgoal_run::{Ending, Summary};
use vgoal_semantics::trace::Trace;

use super::{BAD, BOLD, GOOD, NOTICE, hanging, printable, table};
use crate::View;
use crate::wording::{audits, running};

const MOST_CYCLES: usize = 40;

impl View<'_> {
    /// How a run has ended, and after a fault its last steps.
    pub fn summary_text(&self, summary: &Summary) -> String {
        let name = self.paint(BOLD, &printable(self.file_name()));
        let mut text = format!("{name}: {}\n", running::size(summary));
        text += &self.timing_text(&summary.program.timing(), &[]);
        text += "\n";
        let headline = running::headline(summary);
        match &summary.ending {
            Ending::Final | Ending::Stopped => text += &(self.paint(GOOD, &headline) + ".\n"),
            // The cause is a message, and no result.
            Ending::Error(_) => text += &(self.paint(NOTICE, &headline) + ".\n"),
            _ => {
                text += &(self.paint(BAD, &headline) + ". The last steps:\n");
                text += &self.story_and_why(summary.story.as_ref(), running::why(summary));
            }
        }
        text.extend(running::open_offers(summary).map(|sentence| hanging("", &sentence)));
        text
    }

    /// Whether a log is explained. If so it counts the actions, and if not it tells a run.
    pub fn audit_text(&self, audit: &Audit) -> String {
        let name = self.paint(BOLD, &printable(self.file_name()));
        let mut text = format!("{name}: audit of {}\n", printable(&audit.log));
        text += &self.timing_text(&audit.program.timing(), &[]);
        text += "\n";
        let headline = printable(&audits::headline(audit));
        match &audit.verdict {
            Verdict::Explained => {
                text += &(self.paint(GOOD, &headline) + ".\n");
                let titles = [audits::TITLES.map(String::from).to_vec()];
                if !audit.taken.is_empty() {
                    text += &table(&Vec::from_iter(titles.into_iter().chain(audits::rows(audit))));
                }
                text.extend(audits::missing(audit).iter().map(|sentence| hanging("", sentence)));
            }
            Verdict::Unexplained(misfit) => {
                text += &(self.paint(BAD, &headline) + ".\nOne run up to there:\n");
                text += &self.story_and_why(misfit.story.as_ref(), Some(audits::why(misfit)));
            }
            _ => text += &(self.paint(NOTICE, &headline) + ".\n"),
        }
        text
    }

    fn story_and_why(&self, story: Option<&Trace>, why: Option<String>) -> String {
        let story = story.map(|trace| self.story(trace, None, &[], MOST_CYCLES));
        let lead = format!("  {} ", self.paint(BOLD, "Why:"));
        story.into_iter().chain(why.map(|why| hanging(&lead, &printable(&why)))).collect()
    }
}

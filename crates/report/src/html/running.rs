//! The pages of a run of a real fleet, and of an audit.

use serde_json::{Value as Json, json};
use vgoal_audit::{Audit, Verdict};
use vgoal_run::{Ending, Summary};

use super::page::{banner, cell, table};
use crate::View;
use crate::wording::{self, audits, running};

impl View<'_> {
    /// How a run has ended, and after a fault its last steps.
    pub fn summary_html(&self, summary: &Summary) -> String {
        let class =
            if matches!(summary.ending, Ending::Final | Ending::Stopped) { "good" } else { "bad" };
        let content = json!({
            "subtitle": format!("A run of {}", running::size(summary)),
            "timing": wording::timing(&summary.program.timing(), &[]),
            "banner": banner(class, running::headline(summary) + "."),
            "why": running::why(summary),
            "title": "The last steps",
            "trace": summary.story.as_ref().map(|story| self.lanes(story, None, &[])),
            "table": null,
            "remarks": Json::from_iter(running::open_offers(summary)),
        });
        self.page("running.html", content, &[])
    }

    /// Whether a log is explained, a run up to where it is not, and how often each action is in it.
    pub fn audit_html(&self, audit: &Audit) -> String {
        let (class, why, story) = match &audit.verdict {
            Verdict::Explained => ("good", None, None),
            Verdict::Unexplained(misfit) => {
                ("bad", Some(audits::why(misfit)), misfit.story.as_ref())
            }
            Verdict::Undecided(reason) => {
                ("bad", Some(format!("{reason}, so there is no verdict.")), None)
            }
            _ => ("void", None, None),
        };
        let rows = audits::rows(audit).map(|row| row.into_iter().map(cell).collect());
        let is_explained = matches!(audit.verdict, Verdict::Explained);
        let content = json!({
            "subtitle": format!("An audit of {}", audit.log),
            "timing": wording::timing(&audit.program.timing(), &[]),
            "banner": banner(class, audits::headline(audit) + "."),
            "why": why,
            "title": "One run up to there",
            "trace": story.map(|story| self.lanes(story, None, &[])),
            "table": (!audit.taken.is_empty()).then(|| table(audits::TITLES.into_iter(), rows)),
            "remarks": if is_explained { audits::missing(audit) } else { Vec::new() },
        });
        self.page("running.html", content, &[])
    }
}

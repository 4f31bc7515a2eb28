//! Warnings in a few lines, so that they never bury the results.

use std::collections::BTreeMap;

use super::{NOTICE, printable};
use crate::View;
use crate::figures::counted;

impl View<'_> {
    /// The first warning of each of the weightiest kinds, and how to see them all.
    pub fn warning_summary(&self) -> String {
        const MOST_KINDS: usize = 3;
        let mut by_kind = BTreeMap::new();
        for warning in self.warnings {
            let (_first, count) = by_kind.entry(warning.warning).or_insert((warning, 0));
            *count += 1;
        }
        let mut text = String::new();
        for (kind, (first, count)) in by_kind.iter().take(MOST_KINDS) {
            let title =
                self.paint(NOTICE, &format!("warning[{}]", kind.map_or("", |kind| kind.code())));
            let place = self
                .sources
                .locate(first.span)
                .map(|place| format!("{place}: "))
                .unwrap_or_default();
            let more =
                if *count > 1 { format!(" (and {} more)", count - 1) } else { String::new() };
            text += &format!("{title}: {}{}{more}\n", printable(&place), first.message);
        }
        if !self.warnings.is_empty() {
            text += &format!(
                "{} in all; `--warnings` shows each with its mend\n",
                counted(self.warnings.len(), "warning")
            );
        }
        text
    }
}

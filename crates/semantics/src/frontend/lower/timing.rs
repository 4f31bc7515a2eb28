//! The `timing` section, after the entries that come from outside.

use vgoal_syntax::ast::{self, Hiccup};
use vgoal_syntax::{Diagnostic, Warning};

use super::Lowering;
use super::domains::Member;
use crate::index::TimingId;
use crate::lowered::{Timing, TimingEntry};
use crate::weights::evaluate;

impl Lowering<'_> {
    pub(super) fn timing(&mut self, members: &[Member<'_>]) {
        let nobody = || vec![None; members.len()];
        self.model.timing =
            Timing { entries: Vec::new(), wait: nobody(), delay: nobody(), lose: nobody() };
        for entry in &self.overrides.timing {
            self.timing_entry(entry, members);
        }
        for entry in &self.spec.timing {
            let is_overridden =
                self.overrides.timing.iter().any(|other| other.hiccup == entry.hiccup);
            if self.timing_entry(entry, members) == Some(false) && !is_overridden {
                let message = format!(
                    "this entry never counts: earlier ones give `{}` for the same agents",
                    entry.hiccup.keyword()
                );
                let help = "the first entry that fits counts, so put the special cases first";
                self.diagnostics.push(Diagnostic::warning(
                    Warning::ShadowedTiming,
                    entry.span,
                    message,
                    help,
                ));
            }
        }
    }

    /// Tells whether it counts for somebody, unless it has an error or names nobody.
    fn timing_entry(&mut self, entry: &ast::TimingEntry, members: &[Member<'_>]) -> Option<bool> {
        let ids: Vec<usize> = match &entry.agents[..] {
            [] => (0..members.len()).collect(),
            names => names.iter().flat_map(|name| self.agents_named(name, members)).collect(),
        };
        let value = match &entry.value {
            Some(value) => Some(self.arithmetic(value, entry.span)?),
            None => None,
        };
        let agents = entry.agents.iter().map(ToString::to_string).collect();
        let lowered = TimingEntry { hiccup: entry.hiccup, agents, value, span: entry.span };
        if let Err(error) = evaluate::probability(&lowered, &self.model.params) {
            self.diagnostics.push(*error);
        }
        let timing = &mut self.model.timing;
        let by_agent = match entry.hiccup {
            Hiccup::Wait => &mut timing.wait,
            Hiccup::Delay => &mut timing.delay,
            Hiccup::Lose => &mut timing.lose,
            _ => {
                self.unsupported(entry.span);
                return None;
            }
        };
        let new = TimingId::from(timing.entries.len());
        let firsts: Vec<_> = ids.iter().map(|&id| *by_agent[id].get_or_insert(new)).collect();
        let counts = firsts.contains(&new);
        timing.entries.extend(counts.then_some(lowered));
        (!ids.is_empty()).then_some(counts)
    }
}

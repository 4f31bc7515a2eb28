//! Estimates from many runs.

use vgoal_semantics::Program;
use vgoal_simulate::Estimates;

use super::simulation::EVEN_CHOICES;
use super::{BAD, NOTICE, hanging, table};
use crate::View;
use crate::figures::grouped;
use crate::wording::{Notes, estimates as words};

impl View<'_> {
    /// Estimates with their intervals, and what they do not show.
    pub fn estimates_text(&self, _program: &Program, estimates: &Estimates) -> String {
        if let (0, Some(limit)) = (estimates.runs, estimates.stopped) {
            return hanging("", &format!("Stopped before the first run was finished: {limit}."));
        }
        let mut text = words::source(estimates) + ".\n";
        text.extend(words::stop(estimates).map(|sentence| hanging("", &sentence)));
        text += &self.timing_text(&estimates.timing, &[]);
        if estimates.chooses_evenly {
            text += &format!(
                "{EVEN_CHOICES}So there are no estimates; `vgoal verify` gives the ranges.\n"
            );
        } else {
            let rows = [words::TITLES.map(str::to_owned)].into_iter().chain(words::rows(estimates));
            text += &format!("\n{}", table(&Vec::from_iter(rows.map(Vec::from))));
        }
        for times in &estimates.responses {
            let rows =
                [vec![words::WAIT_TITLES.map(str::to_owned).to_vec()], words::wait_rows(times)];
            text += &format!(
                "\nResponse times of {}, in cycles:\n{}",
                times.name,
                table(&rows.concat())
            );
        }
        text += "\n";
        for warning in words::warnings(estimates, &|_| true) {
            text += &hanging(&format!("{} ", self.paint(NOTICE, "Warning:")), &warning);
        }
        text.extend(words::endings(estimates).map(|sentence| hanging("", &sentence)));
        if let Some(seed) = estimates.bad_seed {
            text += &format!("Without `--runs`, `--seed {seed}` shows one of them.\n");
        }
        let notes = Notes::new(estimates);
        for own in &estimates.invariants {
            let (count, note) = (grouped(own.broken), notes.in_brackets(&own.name));
            let seen = format!("Seen to break {}: {count}{note}.", own.name);
            text += &match own.seed {
                Some(seed) => format!(
                    "{} Without `--runs`, `--seed {seed}` shows one.\n",
                    self.paint(BAD, &seen)
                ),
                None => seen + "\n",
            };
        }
        text + &self.not_checked_text(&estimates.not_checked)
    }
}

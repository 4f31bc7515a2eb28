//! A random run as JSON.

use std::io::{self, Write};

use serde_json::{Value as Json, json};
use vgoal_budget::Exhausted;
use vgoal_simulate::{Ending, Simulation};

use super::parts::{breach, not_checked, remarked, timing};
use super::stream::Part;
use crate::View;
use crate::stream::to_string;
use crate::wording::{Notes, UNKNOWN};

/// Many readers round a number of 64 bits, so it is given as text too.
pub(super) fn seed(seed: u64) -> Json {
    json!({"seed": seed, "seed_text": seed.to_string()})
}

pub(super) fn noted(entry: Json, notes: &Notes<'_>, name: &str) -> Json {
    match notes.result(name) {
        Some(result) => remarked(entry, &result.property, &result.remarks),
        None => entry,
    }
}

pub(super) fn choosing(is_even: bool) -> Json {
    if is_even { json!({"choices": "even"}) } else { Json::Null }
}

pub(super) fn completeness(stopped: Option<Exhausted>) -> Json {
    let problems = Json::from_iter(stopped.map(|limit| limit.to_string()));
    json!({"complete": stopped.is_none(), "problems": problems})
}

impl View<'_> {
    /// One run as one JSON object.
    pub fn simulation_json(&self, simulation: &Simulation) -> String {
        to_string(|out| self.write_simulation_json(simulation, out))
    }

    /// Writes [`Self::simulation_json`].
    pub fn write_simulation_json(
        &self,
        simulation: &Simulation,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let ending = match simulation.ending {
            Ending::Final => "final",
            Ending::Stuck(_) => "stuck",
            Ending::Repeats(_) => "repeats",
            Ending::CutOff => "cut_off",
            _ => UNKNOWN,
        };
        let notes = Notes::new(simulation);
        let invariants = simulation.invariants.iter().map(|(name, broken)| {
            noted(json!({"name": name, "breach": broken.as_ref().map(breach)}), &notes, name)
        });
        let mut parts = vec![
            Part::Fields(seed(simulation.seed)),
            Part::Fields(json!({"invariants": Json::from_iter(invariants), "ending": ending})),
            Part::Object("trace", self.trace(&simulation.trace)),
        ];
        let rest = [
            json!({"not_checked": not_checked(&simulation.not_checked)}),
            completeness(simulation.stopped),
            choosing(simulation.chooses_evenly),
            timing(&simulation.timing, &[]),
            self.warnings(),
            self.about("simulate"),
        ];
        parts.extend(rest.map(Part::Fields));
        self.write_document(parts, out)
    }
}

//! A random run, and estimates from many, as JSON.

use std::io::{self, Write};

use serde_json::{Value as Json, json};
use vgoal_budget::Exhausted;
use vgoal_simulate::{CONFIDENCE, Ending, Estimates, Simulation};
use vgoal_verify::Value;

use super::parts::{breach, document, not_checked, timing, value};
use super::stream::Part;
use crate::View;
use crate::stream::to_string;
use crate::wording::{Notes, UNKNOWN};

/// Many readers round a number of 64 bits, so it is given as text too.
fn seed(seed: u64) -> Json {
    json!({"seed": seed, "seed_text": seed.to_string()})
}

fn noted(mut entry: Json, note: Option<String>) -> Json {
    if let Some(note) = note {
        entry["note"] = json!(note);
    }
    entry
}

fn choosing(is_even: bool) -> Json {
    if is_even { json!({"choices": "even"}) } else { Json::Null }
}

fn completeness(stopped: Option<Exhausted>) -> Json {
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
            noted(json!({"name": name, "breach": broken.as_ref().map(breach)}), notes.of(name))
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
        ];
        parts.extend(rest.map(Part::Fields));
        self.write_document(parts, out)
    }

    /// Estimates as one JSON object.
    pub fn estimates_json(&self, estimates: &Estimates) -> String {
        let notes = Notes::new(estimates);
        let numbers = estimates.numbers.iter().map(|estimate| {
            let mut entry = json!({
                "name": estimate.name,
                "value": value(Value::Number(estimate.value)),
                "low": value(Value::Number(estimate.low)),
                "high": value(Value::Number(estimate.high)),
            });
            if let Some(high) = estimate.high_without_longer_runs {
                entry["high_without_longer_runs"] = json!(high);
            }
            noted(entry, notes.of(&estimate.name))
        });
        let own_numbers = estimates.own_numbers.iter().map(|estimated| {
            let [estimate, low, high] = [estimated.value, estimated.low, estimated.high]
                .map(|number| value(Value::Number(number)));
            let mut entry =
                json!({"name": estimated.name, "value": estimate, "low": low, "high": high});
            if let Some((most, high)) = estimated.high_if_at_most {
                entry["proviso"] = json!({"most_per_run": most, "high": high});
            }
            noted(entry, notes.of(&estimated.name))
        });
        let invariants = estimates.invariants.iter().map(|invariant| {
            let seed = invariant.seed.map(|seed| seed.to_string());
            noted(
                json!({"name": invariant.name, "broken": invariant.broken, "seed": seed}),
                notes.of(&invariant.name),
            )
        });
        let fields = json!({
            "runs": estimates.runs,
            "cycles": estimates.cycles,
            "cut_off": estimates.cut_off,
            "stuck": estimates.stuck,
            "unsafe": estimates.unsafe_runs,
            "bad_seed": estimates.bad_seed.map(|seed| seed.to_string()),
            "confidence": CONFIDENCE,
            "estimates": Json::from_iter(numbers.chain(own_numbers)),
            "invariants": Json::from_iter(invariants),
            "not_checked": not_checked(&estimates.not_checked),
        });
        document([
            seed(estimates.seed),
            fields,
            completeness(estimates.stopped),
            choosing(estimates.chooses_evenly),
            timing(&estimates.timing, &[]),
            self.warnings(),
        ])
    }
}

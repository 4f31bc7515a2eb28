//! Estimates from many runs as JSON, at one point or over a grid.

use std::io::{self, Write};

use serde_json::{Value as Json, json};
use vgoal_simulate::{
    Approximate, CONFIDENCE, EstimatedSweep, Estimates, Length, ResponseTimes, WaitTimes,
};
use vgoal_verify::Value;

use super::parts::{document, joined, not_checked, params, skipped, timing, value};
use super::simulation::{choosing, completeness, noted, seed};
use super::stream::Part;
use crate::View;
use crate::wording::Notes;

fn number(number: f64) -> Json {
    value(Value::Number(number))
}

fn estimate(name: &str, [value, low, high]: [f64; 3], approximate: Option<Approximate>) -> Json {
    let mut entry =
        json!({"name": name, "value": number(value), "low": number(low), "high": number(high)});
    if let Some(Approximate { low, high, is_doubtful, .. }) = approximate {
        entry["approximate"] = json!({"low": low, "high": high, "doubtful": is_doubtful});
    }
    entry
}

fn wait_times(times: &WaitTimes) -> Json {
    let length = |length| match length {
        Length::Exactly(cycles) => json!(cycles),
        Length::AtLeast(cycles) => json!({"at_least": cycles}),
        _ => json!("infinity"),
    };
    let [p50, p90, p99] = times.percentiles.map(length);
    json!({
        "waits": times.count,
        "open": times.open,
        "unending": times.unending,
        "p50": p50,
        "p90": p90,
        "p99": p99,
        "longest": length(times.longest),
    })
}

fn response(times: &ResponseTimes) -> Json {
    let instance = |(name, own): &(String, _)| joined([json!({"instance": name}), wait_times(own)]);
    let instances = Json::from_iter(times.instances.iter().map(instance));
    let more = json!({"distribution": times.all.distribution, "instances": instances});
    joined([json!({"name": times.name}), wait_times(&times.all), more])
}

fn findings(estimates: &Estimates) -> Json {
    let notes = &Notes::new(estimates);
    let numbers = estimates.numbers.iter().map(|own| {
        let mut entry = estimate(&own.name, [own.value, own.low, own.high], own.approximate);
        if let Some(high) = own.high_without_longer_runs {
            entry["high_without_longer_runs"] = json!(high);
        }
        noted(entry, notes, &own.name)
    });
    let own_numbers = estimates.own_numbers.iter().map(|own| {
        let mut entry = estimate(&own.name, [own.value, own.low, own.high], own.approximate);
        if let Some((most, high)) = own.high_if_at_most {
            entry["proviso"] = json!({"most_per_run": most, "high": high});
        }
        if let Some(halves) = own.long_run {
            entry["long_run"] = json!({
                "third_quarter": halves.third_quarter,
                "fourth_quarter": halves.fourth_quarter,
                "drifts": halves.drifts,
            });
        }
        noted(entry, notes, &own.name)
    });
    let invariants = estimates.invariants.iter().map(|own| {
        let seed = own.seed.map(|seed| seed.to_string());
        noted(json!({"name": own.name, "broken": own.broken, "seed": seed}), notes, &own.name)
    });
    let responses = estimates.responses.iter().map(|own| noted(response(own), notes, &own.name));
    json!({
        "runs": estimates.runs,
        "cycles": estimates.cycles,
        "cut_off": estimates.cut_off,
        "stuck": estimates.stuck,
        "unsafe": estimates.unsafe_runs,
        "bad_seed": estimates.bad_seed.map(|seed| seed.to_string()),
        "confidence": CONFIDENCE,
        "estimates": Json::from_iter(numbers.chain(own_numbers)),
        "invariants": Json::from_iter(invariants),
        "responses": Json::from_iter(responses),
        "not_checked": not_checked(&estimates.not_checked),
    })
}

impl View<'_> {
    /// Estimates as one JSON object.
    pub fn estimates_json(&self, estimates: &Estimates) -> String {
        self.estimates_with(estimates, Json::Null)
    }

    pub(super) fn estimates_with(&self, estimates: &Estimates, more: Json) -> String {
        document([
            seed(estimates.seed),
            findings(estimates),
            completeness(estimates.stopped),
            choosing(estimates.chooses_evenly),
            timing(&estimates.timing, &[]),
            self.warnings(),
            self.about("simulate"),
            more,
        ])
    }

    /// Writes the estimates of a sweep as one JSON object.
    pub fn write_estimated_sweep_json(
        &self,
        sweep: &EstimatedSweep,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let point = |(values, estimates): &(Vec<f64>, _)| {
            [json!({"params": params(&sweep.params, values)}), findings(estimates)]
                .map(Part::Fields)
                .into()
        };
        let rest = [
            json!({
                "skipped": Json::from_iter(skipped(&sweep.params, &sweep.skipped)),
                "not_checked": not_checked(&sweep.not_checked()),
                "runs": sweep.runs,
                "cycles": sweep.cycles,
            }),
            seed(sweep.seed),
            completeness(sweep.stopped),
            timing(&sweep.timing, &sweep.params),
            self.warnings(),
            self.about("sweep"),
        ];
        let points = Part::List("points", Box::new(sweep.points.iter().map(point)));
        self.write_document([points].into_iter().chain(rest.map(Part::Fields)).collect(), out)
    }
}

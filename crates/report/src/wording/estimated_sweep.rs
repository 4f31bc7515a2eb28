//! The table of a sweep by simulation, and the sentences beside it.

use vgoal_answers::Findings;
use vgoal_semantics::{Builtin, Property};
use vgoal_simulate::{Approximate, EstimatedSweep, Estimates, Length};
use vgoal_syntax::formula::{Measure, Query};

use super::{estimates, param_titles, setting};
use crate::figures::counted;

/// A number, and the ends of its interval. That is the approximate one, where there is one.
pub(crate) fn band(estimates: &Estimates, name: &str) -> Option<[f64; 3]> {
    let ends = |value, low, high, own: Option<Approximate>| {
        own.map_or([value, low, high], |own| [value, own.low, own.high])
    };
    let mut defaults = estimates.numbers.iter().filter(|own| own.name == name);
    let default = defaults.next().map(|own| ends(own.value, own.low, own.high, own.approximate));
    let own = estimates.own_numbers.iter().find(|own| own.name == name);
    default.or(own.map(|own| ends(own.value, own.low, own.high, own.approximate)))
}

pub(crate) fn percentiles(estimates: &Estimates, name: &str) -> Option<[Length; 3]> {
    Some(estimates.responses.iter().find(|times| times.name == name)?.all.percentiles)
}

fn broken(estimates: &Estimates, property: &Property) -> Option<usize> {
    match property.builtin {
        Some(Builtin::Safety) => Some(estimates.unsafe_runs),
        Some(Builtin::NoTrap) => Some(estimates.stuck),
        _ => Some(estimates.invariants.iter().find(|own| own.name == property.name)?.broken),
    }
}

pub(crate) fn titles(sweep: &EstimatedSweep) -> Vec<String> {
    let is_taken = |title: &String| sweep.properties.iter().any(|other| other.name == *title);
    let mut results = Vec::new();
    for property in &sweep.properties {
        let ends: &[&str] = match property.form().query {
            Query::Holds(_) => &["broken"],
            Query::Response(_) => &["p50", "p90", "p99"],
            _ => {
                results.push(property.name.clone());
                &["low", "high"]
            }
        };
        let titles = |joint| ends.iter().map(move |end| format!("{}{joint}{end}", property.name));
        results.extend(titles(if titles('_').any(|title| is_taken(&title)) { '.' } else { '_' }));
    }
    [param_titles(&sweep.params, &results), results].concat()
}

/// The fields under the titles. A missing value is empty.
pub(crate) fn row(
    sweep: &EstimatedSweep,
    (values, there): &(Vec<f64>, Estimates),
    number: &dyn Fn(f64) -> String,
) -> Vec<String> {
    let mut fields = Vec::from_iter(values.iter().map(f64::to_string));
    for property in &sweep.properties {
        match property.form().query {
            Query::Holds(_) => fields
                .push(broken(there, property).map(|runs| runs.to_string()).unwrap_or_default()),
            Query::Response(_) => {
                fields.extend(
                    percentiles(there, &property.name)
                        .map(|all| all.map(estimates::length))
                        .unwrap_or_default(),
                );
            }
            _ => fields
                .extend(band(there, &property.name).map(|all| all.map(number)).unwrap_or_default()),
        }
    }
    fields
}

pub(crate) fn source(sweep: &EstimatedSweep) -> String {
    let (runs, cycles) = (counted(sweep.runs, "random run"), counted(sweep.cycles, "cycle"));
    format!(
        "Estimates, not proofs, from {runs} of up to {cycles} at each point, with seed {}",
        sweep.seed
    )
}

/// What the table cannot show.
pub(crate) fn notes(sweep: &EstimatedSweep) -> Vec<String> {
    const MOST_WARNINGS: usize = 20;
    let measures = || sweep.properties.iter().filter_map(|own| own.form().query.as_measure());
    let mut notes = Vec::new();
    if measures().any(|(_, measure)| !matches!(measure, Measure::Probability(_))) {
        notes.push("The 95% intervals of rewards and of the long run are approximate.".to_owned());
    }
    if measures().any(|(_, measure)| measure.is_long_run()) {
        notes.push("The long run is estimated from the second half of each run.".into());
    }
    for property in
        sweep.properties.iter().filter(|own| matches!(own.form().query, Query::Holds(_)))
    {
        let mut results =
            sweep.results().filter(|result| result.property.name == property.name).peekable();
        let note = results.peek().and_then(|first| super::note(&first.remarks));
        if let Some(note) =
            note.filter(|_| results.all(|result| result.remarks.triviality.is_some()))
        {
            notes.push(format!("`{}` is trivial: {note}.", property.name));
        }
    }
    let is_shown = |name: &str| sweep.properties.iter().any(|own| own.name == name);
    let mut warnings = sweep.points.iter().flat_map(|(values, there)| {
        let place = setting(&sweep.params, values);
        estimates::warnings(there, &is_shown)
            .into_iter()
            .map(move |own| format!("At {place}: {own}"))
    });
    notes.extend(warnings.by_ref().take(MOST_WARNINGS));
    let more = warnings.count();
    notes.extend(
        (more > 0).then(|| format!("There are {} of these kinds.", counted(more, "more warning"))),
    );
    let skipped = sweep.skipped.iter();
    notes.extend(
        skipped.map(|(values, why)| format!("Skipped {}: {why}.", setting(&sweep.params, values))),
    );
    notes.extend(super::not_checked(&sweep.not_checked()));
    notes
}

//! What a quick search says.

use std::collections::HashMap;

use vgoal_quick_detect::{Checked, Detection, Scenario};
use vgoal_verify::PropertyResult;

use super::results;
use crate::figures::{counted, duration, grouped};

fn goals(scenario: &Scenario) -> String {
    let lists: Vec<_> = scenario
        .goals()
        .iter()
        .map(|(agent, list)| format!("{agent}={}", list.join(",")))
        .collect();
    let alone = if scenario.without.is_empty() { "" } else { " alone" };
    if lists.is_empty() { "no goals".into() } else { lists.join(" ") + alone }
}

/// Whether it is false in a sub-scenario, and true of the whole system.
fn is_excused(result: &PropertyResult) -> bool {
    result.is_false() && !result.is_failure()
}

/// A table's entry for one property.
fn verdict(checked: &Checked, result: &PropertyResult) -> String {
    match result.value() {
        _ if result.disagreement => "DISAGREE".into(),
        _ if result.fails_in_lockstep => "not in lockstep".into(),
        _ if is_excused(result) => "noted".into(),
        Some(value) => {
            results::value(checked.verification.precision, result, value).replace("holds", "ok")
        }
        None => "-".into(),
    }
}

/// The titles of the table's columns, after that of the number.
pub(crate) fn titles(detection: &Detection) -> impl Iterator<Item = &str> {
    ["goals", "states"]
        .into_iter()
        .chain(detection.properties.iter().map(String::as_str))
        .chain(["time"])
}

/// A row of the table. `mark_false` dresses the verdicts that are false.
pub(crate) fn row(checked: &Checked, mark_false: impl Fn(String) -> String) -> Vec<String> {
    let Checked { scenario, verification, .. } = checked;
    let verdicts = verification.results.iter().map(|result| match verdict(checked, result) {
        text if result.is_failure() => mark_false(text),
        text => text,
    });
    let start = [scenario.number.to_string(), goals(scenario), grouped(verification.counts.states)];
    let time = duration(verification.explore_time + verification.check_time);
    start.into_iter().chain(verdicts).chain([time]).collect()
}

/// One kind of finding, by its first case.
pub(crate) struct Finding<'d> {
    pub(crate) checked: &'d Checked,
    pub(crate) result: &'d PropertyResult,
    pub(crate) headline: String,
}

pub(crate) fn findings<'d>(detection: &'d Detection) -> Vec<Finding<'d>> {
    let finding = |(checked, result, count): (&'d Checked, &'d PropertyResult, usize)| {
        let meaning = results::meaning(&checked.verification.program, result);
        Finding {
            checked,
            result,
            headline: format!("{}: {meaning}", cases(checked, result, count)),
        }
    };
    first_cases(detection, PropertyResult::is_failure).into_iter().map(finding).collect()
}

/// One sentence for each invariant that fails only in sub-scenarios.
pub(crate) fn notes(detection: &Detection) -> Vec<String> {
    let note = |(checked, result, count)| {
        format!("Note: {}, but it holds in the whole system.", cases(checked, result, count))
    };
    first_cases(detection, is_excused).into_iter().map(note).collect()
}

/// For each property that has such results, the first with its sub-scenario, and their number.
fn first_cases(
    detection: &Detection,
    is_case: fn(&PropertyResult) -> bool,
) -> Vec<(&Checked, &PropertyResult, usize)> {
    let mut by_name = HashMap::new();
    for checked in &detection.checked {
        for result in checked.verification.results.iter().filter(|result| is_case(result)) {
            by_name.entry(&result.property.name).or_insert((checked, result, 0)).2 += 1;
        }
    }
    detection.properties.iter().filter_map(|name| by_name.remove(name)).collect()
}

fn cases(first: &Checked, result: &PropertyResult, count: usize) -> String {
    format!(
        "{} fails in {}, first in number {} ({})",
        result.property.name,
        counted(count, "sub-scenario"),
        first.scenario.number,
        goals(&first.scenario),
    )
}

/// What the search found, and what that does and does not mean.
pub(crate) fn conclusion(detection: &Detection) -> String {
    let checked = detection.checked.len();
    let mut scope = counted(checked, "sub-scenario");
    if checked as u128 != detection.total {
        scope += &format!(" checked (there are {})", detection.total);
    }
    if let Some((scenario, _)) = &detection.failure {
        scope += &format!(", until number {} gave no results", scenario.number);
    }
    let found = detection.findings().count();
    if found > 0 {
        return format!(
            "Found an error in {found} of {scope}. A finding is about its sub-scenario and need \
             not hold for the full system: an agent that needs a partner fails alone."
        );
    }
    if detection.failure.is_some() {
        return format!("In {scope}: no error found. The rest are not checked.");
    }
    let is_trivial = checked > 0 && detection.checked.iter().all(has_trivial_safety);
    let remark = if is_trivial { " No safety atoms are declared." } else { "" };
    format!(
        "In {scope}: no error found.{remark} That is no proof, since a fault may need a longer \
         goal list; `vgoal verify --any-goals` covers every list."
    )
}

fn has_trivial_safety(checked: &Checked) -> bool {
    let verification = &checked.verification;
    verification.result("safety").is_some_and(|safety| safety.remarks.triviality.is_some())
}

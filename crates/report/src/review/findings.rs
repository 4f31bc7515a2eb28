//! What one JSON document says of each property.

use serde_json::Value as Json;

use crate::figures::{counted, number, rounded_down, rounded_up};

/// How much a finding says. Among those of one property, the first in this order counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Fails,
    Holds,
    Computed,
    Estimated,
    /// A search or random runs found nothing against it.
    Tested,
    Trivial,
    Unchecked,
}

pub(super) struct Finding {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) value: String,
    pub(super) remark: String,
}

pub(super) fn list(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}

/// A string without its quotes, a number in few digits, and nothing for null.
pub(super) fn text(json: &Json) -> String {
    match json {
        Json::Null => String::new(),
        Json::String(text) => text.clone(),
        Json::Number(value) if value.is_f64() => number(value.as_f64().unwrap_or_default(), 7),
        Json::Object(fields) if fields.contains_key("at_least") => {
            format!("at least {}", fields["at_least"])
        }
        other => other.to_string(),
    }
}

fn rounded(json: &Json, round: fn(f64) -> String) -> String {
    json.as_f64().map_or_else(|| text(json), round)
}

/// Like `N=2, p=0.1`.
pub(super) fn setting(json: &Json) -> String {
    let fields = json.as_object().into_iter().flatten();
    Vec::from_iter(fields.map(|(name, value)| format!("{name}={}", text(value)))).join(", ")
}

fn finding(entry: &Json, kind: Kind, value: impl Into<String>, remark: String) -> Finding {
    let remarks =
        Vec::from_iter([remark, text(&entry["note"])].into_iter().filter(|own| !own.is_empty()));
    let (kind, value) = match entry["trivial"] == true && kind != Kind::Fails {
        true => (Kind::Trivial, "trivial".into()),
        false => (kind, value.into()),
    };
    Finding { name: text(&entry["name"]), kind, value, remark: remarks.join("; ") }
}

fn of_result(entry: &Json) -> Finding {
    let (kind, value) = match &entry["value"] {
        Json::Bool(true) => (Kind::Holds, "holds".into()),
        Json::Bool(false) if entry["holds_in_whole_system"] == true => {
            (Kind::Tested, "noted".into())
        }
        Json::Bool(false) => (Kind::Fails, "FAILS".into()),
        Json::Null => {
            (Kind::Computed, format!("{} to {}", text(&entry["min"]), text(&entry["max"])))
        }
        value => (Kind::Computed, text(value)),
    };
    let found =
        entry.get("found").map(|found| format!("the bound meets {}", text(&found["value"])));
    finding(entry, kind, value, found.unwrap_or_else(|| text(&entry["trace"]["why"])))
}

fn of_estimate(entry: &Json) -> Finding {
    let (ends, kind) = entry.get("approximate").map_or((entry, ""), |ends| (ends, "approximate "));
    let mut remark = format!(
        "{kind}95% interval {} to {}",
        rounded(&ends["low"], rounded_down),
        rounded(&ends["high"], rounded_up)
    );
    remark += if ends["doubtful"] == true { "; too few runs differ to trust that" } else { "" };
    remark += if entry["long_run"]["drifts"] == true { "; it has not settled" } else { "" };
    finding(
        entry,
        Kind::Estimated,
        format!("about {}", rounded(&entry["value"], |value| number(value, 4))),
        remark,
    )
}

fn of_invariant(entry: &Json) -> Finding {
    match entry["broken"].as_u64().unwrap_or(entry["breach"].is_object().into()) {
        0 => finding(entry, Kind::Tested, "not broken", "random runs are no proof".into()),
        runs => finding(
            entry,
            Kind::Fails,
            "FAILS",
            format!("in {}", counted(runs as usize, "random run")),
        ),
    }
}

fn of_response(entry: &Json) -> Finding {
    let [p50, p90, p99] = ["p50", "p90", "p99"].map(|key| text(&entry[key]));
    let mut remark = format!("median {p50}, 90% within {p90}, of {} waits", text(&entry["waits"]));
    if entry["unending"].as_u64() > Some(0) {
        let starving =
            list(&entry["instances"]).iter().filter(|own| own["unending"].as_u64() > Some(0));
        let names = Vec::from_iter(starving.map(|own| text(&own["instance"])));
        remark += &format!(
            "; some waits do not end{}{}",
            if names.is_empty() { "" } else { ", for " },
            names.join(", ")
        );
    }
    finding(entry, Kind::Estimated, format!("99%: {p99} cycles"), remark)
}

/// Those of a whole document, or of one of its points or sub-scenarios.
fn of_part(json: &Json) -> Vec<Finding> {
    let each = |key: &str, read: fn(&Json) -> Finding| list(&json[key]).iter().map(read);
    let mut all = Vec::from_iter(each("results", of_result).chain(each("estimates", of_estimate)));
    all.extend(each("invariants", of_invariant).chain(each("responses", of_response)));
    for (name, key) in [("safety", "unsafe"), ("no_trap", "stuck")] {
        let entry = serde_json::json!({"name": name, "broken": json[key]});
        all.extend((json[key].as_u64() > Some(0)).then(|| of_invariant(&entry)));
    }
    all
}

/// One finding for all the points of a sweep, each given with its setting.
fn over_points(mut all: Vec<(String, Finding)>, points: usize) -> Finding {
    const MOST_LISTED: usize = 12;
    let count = all.len();
    let kind = all.iter().map(|(_, own)| own.kind).min().unwrap_or(Kind::Unchecked);
    all.retain(|(_, own)| own.kind == kind);
    let name = all[0].1.name.clone();
    let extent = format!("at {} of {}", all.len(), counted(points, "point"));
    let (value, remark) = match kind {
        Kind::Computed | Kind::Estimated => {
            let shown = all.iter().step_by(all.len().div_ceil(MOST_LISTED));
            let values =
                Vec::from_iter(shown.map(|(place, own)| format!("{place}: {}", own.value)));
            (counted(count, "value"), values.join("; "))
        }
        Kind::Fails => (all[0].1.value.clone(), format!("{extent}, first at {}", all[0].0)),
        _ => (all[0].1.value.clone(), extent),
    };
    // What holds at only some of the points has not been shown of the sweep.
    let kind = if kind == Kind::Holds && count < points { Kind::Tested } else { kind };
    Finding { name, kind, value, remark }
}

fn over_scenarios(mut all: Vec<(String, Finding)>) -> Finding {
    all.sort_by_key(|(_, own)| own.kind);
    let (command, first) = all.swap_remove(0);
    match first.kind {
        Kind::Fails => Finding { remark: format!("in a sub-scenario: `{command}`"), ..first },
        Kind::Trivial => first,
        _ => {
            let (value, remark) = ("nothing found".into(), "sub-scenarios are no proof".into());
            Finding { kind: Kind::Tested, value, remark, ..first }
        }
    }
}

/// The findings of some parts, by property, each with the label of its part.
fn by_name(parts: &[Json], label: fn(&Json) -> String) -> Vec<Vec<(String, Finding)>> {
    let mut groups: Vec<Vec<(String, Finding)>> = Vec::new();
    for part in parts {
        for finding in of_part(part) {
            match groups.iter_mut().find(|group| group[0].1.name == finding.name) {
                Some(group) => group.push((label(part), finding)),
                None => groups.push(vec![(label(part), finding)]),
            }
        }
    }
    groups
}

pub(super) fn of_document(json: &Json) -> Vec<Finding> {
    let mut all = of_part(json);
    let points = list(&json["points"]);
    let of_points = by_name(points, |point| setting(&point["params"]));
    all.extend(of_points.into_iter().map(|group| over_points(group, points.len())));
    let of_scenarios = by_name(list(&json["scenarios"]), |scenario| text(&scenario["command"]));
    all.extend(of_scenarios.into_iter().map(over_scenarios));
    if json["violation"].is_object() {
        all.push(finding(
            &json["violation"],
            Kind::Fails,
            "FAILS",
            "in a run of the real fleet".into(),
        ));
    }
    let omitted = list(&json["not_checked"]).iter();
    all.extend(
        omitted.map(|entry| finding(entry, Kind::Unchecked, "not checked", text(&entry["reason"]))),
    );
    all
}

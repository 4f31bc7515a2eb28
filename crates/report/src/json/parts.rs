//! What all JSON documents are made of.

use num_traits::ToPrimitive;
use serde_json::{Map, Value as Json, json};
use vgoal_answers::{Caveat, Remarks};
use vgoal_semantics::{Breach, Property, TimingEntry};
use vgoal_verify::{Engine, Value};

use crate::wording::{self, UNKNOWN};

pub(crate) const FORMAT: u32 = 1;

/// One object with the fields of all `parts`.
pub(crate) fn joined(parts: impl IntoIterator<Item = Json>) -> Json {
    let fields = parts.into_iter().filter_map(|part| match part {
        Json::Object(fields) => Some(fields),
        _ => None,
    });
    Json::Object(Map::from_iter(fields.flatten()))
}

pub(super) fn document(parts: impl IntoIterator<Item = Json>) -> String {
    joined([json!({"format": FORMAT})].into_iter().chain(parts)).to_string() + "\n"
}

pub(crate) fn value(value: Value) -> Json {
    match value {
        Value::Verdict(verdict) => json!(verdict),
        Value::Number(number) if number.is_finite() => json!(number),
        Value::Number(_) => json!("infinity"),
        _ => json!(UNKNOWN),
    }
}

/// One engine's answer. It has the field `value`, or for a range `min` and `max`.
pub(super) fn answer(name: &str, formula: &str, engine: Engine, answered: Value) -> Json {
    let mut entry = json!({"name": name, "formula": formula, "engine": engine.name()});
    if let Value::Range { min, max } = answered {
        entry["min"] = value(Value::Number(min));
        entry["max"] = value(Value::Number(max));
    } else {
        entry["value"] = value(answered);
    }
    entry
}

/// Adds to a property's entry what a reader must know beside its value.
pub(super) fn remarked(mut entry: Json, property: &Property, remarks: &Remarks) -> Json {
    if let Some(note) = wording::note(remarks) {
        entry["note"] = json!(note);
    }
    if remarks.triviality.is_some() {
        entry["trivial"] = json!(true);
    }
    if remarks.caveats.contains(&Caveat::HoldsInWholeSystem) {
        entry["holds_in_whole_system"] = json!(true);
    }
    if !property.requirement.is_empty() {
        entry["requirement"] = json!(property.requirement);
    }
    entry
}

/// An object with the one field `timing`. `varied` are the params of a sweep.
pub(super) fn timing(entries: &[TimingEntry], varied: &[String]) -> Json {
    let is_fixed = |entry: &TimingEntry| entry.params.iter().all(|param| !varied.contains(param));
    let entry = |entry: &TimingEntry| {
        let probability =
            entry.probability.as_ref().filter(|_| is_fixed(entry)).and_then(ToPrimitive::to_f64);
        json!({"kind": entry.hiccup.keyword(), "agents": entry.agents, "probability": probability})
    };
    json!({"timing": {
        "lockstep": wording::is_lockstep(entries) && entries.iter().all(is_fixed),
        "entries": Json::from_iter(entries.iter().map(entry)),
        "summary": wording::timing(entries, varied),
    }})
}

pub(super) fn breach(breach: &Breach) -> Json {
    let instance = breach.instance.iter().map(|(variable, value)| (variable.clone(), json!(value)));
    json!({"step": breach.step, "instance": Json::from_iter(instance), "clause": breach.clause})
}

pub(super) fn not_checked(properties: &[(String, String)]) -> Json {
    properties.iter().map(|(name, reason)| json!({"name": name, "reason": reason})).collect()
}

pub(super) fn goal_lists(lists: &[(String, Vec<String>)]) -> Json {
    lists.iter().map(|(agent, list)| (agent.clone(), json!(list))).collect()
}

/// The names of those labels that hold.
pub(crate) fn labels(all: &[(&str, bool)]) -> Json {
    all.iter().filter(|(_, holds)| *holds).map(|&(name, _)| name).collect()
}

/// One point of a sweep.
pub(super) fn params(names: &[String], values: &[f64]) -> Json {
    names.iter().cloned().zip(values.iter().copied()).collect()
}

pub(super) fn skipped(
    names: &[String],
    points: &[(Vec<f64>, String)],
) -> impl Iterator<Item = Json> {
    points.iter().map(|(values, why)| json!({"params": params(names, values), "reason": why}))
}

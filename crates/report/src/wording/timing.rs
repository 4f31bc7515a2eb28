//! The timing that results assume, in one line.

use num_traits::{ToPrimitive, Zero};
use vgoal_semantics::TimingEntry;
use vgoal_syntax::ast::Hiccup;

use crate::figures::number;

pub(crate) fn is_lockstep(entries: &[TimingEntry]) -> bool {
    entries.iter().all(|entry| entry.probability.as_ref().is_some_and(Zero::is_zero))
}

/// `varied` are the params that take many values.
pub(crate) fn timing(entries: &[TimingEntry], varied: &[String]) -> String {
    let is_varied = |entry: &TimingEntry| entry.params.iter().any(|param| varied.contains(param));
    if is_lockstep(entries) && !entries.iter().any(is_varied) {
        return "Timing: lockstep, with no message late or lost; `--timing any` checks all speeds and delays.".into();
    }
    let is_any = |hiccup| {
        let first = entries.iter().find(|entry| entry.hiccup == hiccup);
        first.is_some_and(|entry| {
            entry.agents.is_empty() && entry.probability.is_none() && entry.params.is_empty()
        })
    };
    let mut parts = Vec::new();
    let mut listed = Hiccup::ALL.to_vec();
    if is_any(Hiccup::Wait) && is_any(Hiccup::Delay) {
        parts.push("agents may be slow and messages late, by any amount".to_owned());
        listed.retain(|hiccup| !matches!(hiccup, Hiccup::Wait | Hiccup::Delay));
    }
    let is_open = |entry: &TimingEntry| entry.probability.is_none() && !is_varied(entry);
    let lists_open = entries.iter().any(|entry| listed.contains(&entry.hiccup) && is_open(entry));
    for hiccup in listed {
        let of_hiccup: Vec<_> = entries.iter().filter(|entry| entry.hiccup == hiccup).collect();
        let phrase = |(index, entry): (usize, &&TimingEntry)| {
            let value = match entry.probability.as_ref().and_then(ToPrimitive::to_f64) {
                _ if is_varied(entry) => format!("varying with {}", entry.params.join(", ")),
                Some(probability) => number(probability, 4),
                None => "open".into(),
            };
            match &entry.agents[..] {
                [] if index == 0 => value,
                [] => format!("otherwise {value}"),
                agents => format!("{value} for {}", agents.join(" and ")),
            }
        };
        let phrases: Vec<String> = of_hiccup.iter().enumerate().map(phrase).collect();
        parts.push(format!(
            "{} = {}",
            hiccup.keyword(),
            if of_hiccup.is_empty() { "0".into() } else { phrases.join(", ") }
        ));
    }
    let meaning = if lists_open { " Open means strictly between 0 and 1." } else { "" };
    format!("Timing: {}.{meaning}", parts.join("; "))
}

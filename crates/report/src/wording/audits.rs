//! What an audit has found.

use num_traits::ToPrimitive;
use vgoal_audit::{Audit, Cause, Entry, Misfit, Verdict};

use super::{UNKNOWN, listed, shortened};
use crate::figures::{counted, grouped, number};

/// The word for the verdict.
pub(crate) fn verdict(audit: &Audit) -> &'static str {
    match audit.verdict {
        Verdict::Explained => "explained",
        Verdict::Unexplained(_) => "unexplained",
        Verdict::Undecided(_) => "undecided",
        _ => UNKNOWN,
    }
}

fn place(audit: &Audit, entry: &Entry) -> String {
    let time = entry.time.as_ref().map(|time| format!(" (time {})", shortened(time)));
    format!("{}:{}{}", audit.log, entry.line, time.unwrap_or_default())
}

pub(crate) fn headline(audit: &Audit) -> String {
    let actions = counted(audit.explained, "action");
    match (&audit.verdict, &audit.last_explained) {
        (Verdict::Explained, None) => {
            format!("{} has no action, so there is nothing to explain", audit.log)
        }
        (Verdict::Explained, _) => format!("{} is explained: a run shows its {actions}", audit.log),
        (Verdict::Unexplained(misfit), _) => {
            format!(
                "{} is not explained: no run is left after {actions}",
                place(audit, &misfit.entry)
            )
        }
        (_, Some(last)) => {
            format!("The log is explained up to {}, which is {actions}", place(audit, last))
        }
        (_, None) => format!("No line of {} is known to be explained", audit.log),
    }
}

/// It is a sentence.
pub(crate) fn why(misfit: &Misfit) -> String {
    let (agent, action) = (shortened(&misfit.entry.agent), shortened(&misfit.entry.action));
    let unknown = |kind: &str, name: &str, nearest: &Option<String>| match nearest {
        Some(near) => {
            format!("the specification has no {kind} `{name}`; the nearest name is `{near}`.")
        }
        None => format!("the specification has no {kind} `{name}`."),
    };
    let name = action.split('(').next().unwrap_or_default();
    match &misfit.cause {
        Cause::UnknownAgent(nearest) => unknown("agent", &agent, nearest),
        Cause::UnknownAction(nearest) => unknown("action", name, nearest),
        Cause::Unobserved => {
            format!("the log has {action}, but `--observed` does not name `{name}`.")
        }
        Cause::NoStep => "the turns on this line do not make a step of the system.".into(),
        Cause::Impossible => format!("the log says that {agent} did {action}. {}", instead(misfit)),
        _ => UNKNOWN.into(),
    }
}

fn instead(Misfit { entry, possible, .. }: &Misfit) -> String {
    let agent = &entry.agent;
    let own = possible.iter().filter(|(other, _)| other == agent);
    let own = Vec::from_iter(own.map(|(_, action)| action.clone()));
    let all = Vec::from_iter(possible.iter().map(|(other, action)| format!("{action} by {other}")));
    match (own.is_empty(), all.is_empty()) {
        (false, _) => format!("There, {agent} could have done only: {}.", listed(&own)),
        (true, false) => {
            format!(
                "There, {agent} could have done nothing. What could come next: {}.",
                listed(&all)
            )
        }
        (true, true) => format!("There, {agent} could have done nothing, nor could anybody else."),
    }
}

pub(crate) const TITLES: [&str; 4] = ["action", "taken", "share", "weight"];

pub(crate) fn rows(audit: &Audit) -> impl ExactSizeIterator<Item = Vec<String>> {
    audit.taken.iter().map(|taken| {
        let share = format!("{:.1}%", 100.0 * taken.count as f64 / audit.explained as f64);
        let weight = taken.weight.as_ref().and_then(ToPrimitive::to_f64);
        let weight = weight.map_or("?".into(), |weight| number(weight, 4));
        vec![taken.action.clone(), grouped(taken.count), share, weight]
    })
}

/// Sentences about the actions that the log does not have.
pub(crate) fn missing(audit: &Audit) -> Vec<String> {
    let lists =
        [("Never seen", &audit.never_seen), ("Not recorded in this log", &audit.unobserved)];
    let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
    lists.map(|(title, names)| format!("{title}: {}.", names.join(", "))).collect()
}

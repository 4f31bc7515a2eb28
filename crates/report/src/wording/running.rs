//! How a run of a real fleet has ended.

use vgoal_run::{Ending, Silence, Summary};
use vgoal_semantics::Builtin;

use super::stories::standing_still;
use super::{UNKNOWN, faults, lacking, listed, whole_broken_part};
use crate::figures::counted;

pub(crate) fn size(summary: &Summary) -> String {
    format!("{} in {}", counted(summary.actions, "action"), counted(summary.steps, "step"))
}

pub(crate) fn headline(summary: &Summary) -> String {
    match &summary.ending {
        Ending::Final => "No goals are left".into(),
        Ending::Stopped => "The run was stopped".into(),
        Ending::Crash => "The system has crashed".into(),
        Ending::Violation(property, _) => format!("{} is broken", property.name),
        Ending::Divergence(_) => "The fleet has diverged from the specification".into(),
        Ending::Error(_) => "The run cannot go on".into(),
        _ => UNKNOWN.into(),
    }
}

/// It is a sentence. A run that has ended well needs none.
pub(crate) fn why(summary: &Summary) -> Option<String> {
    let frames = summary.story.as_ref().map_or(&[][..], |story| &story.frames);
    let clauses = match &summary.ending {
        Ending::Divergence(what) => vec![what.clone()],
        Ending::Error(error) => return Some(error.to_string()),
        Ending::Crash => faults(frames.iter().nth_back(1)?),
        Ending::Violation(property, breach) => match property.builtin {
            Some(Builtin::Safety) => lacking(frames.last()?),
            Some(Builtin::NoDeadlock) => standing_still(summary.story.as_ref()?),
            _ => {
                let opening = format!("this run breaks {}", property.form().text);
                [opening].into_iter().chain(breach.iter().map(whole_broken_part)).collect()
            }
        },
        _ => return None,
    };
    Some(clauses.join("; ") + ".")
}

pub(crate) fn open_offers(summary: &Summary) -> Option<String> {
    let offers = Vec::from_iter(summary.open.iter().map(|(id, agent)| format!("{id} ({agent})")));
    (!offers.is_empty()).then(|| format!("Offers without an answer: {}.", listed(&offers)))
}

/// The warning about an offer that has been open for `seconds`.
pub fn silence_text(silence: &Silence, seconds: f64) -> String {
    let Silence { id, agent, actions, held_up, .. } = silence;
    let whom = if held_up.is_empty() { "nobody else".into() } else { listed(held_up) };
    let actions = listed(actions);
    format!(
        "offer {id} to {agent} ({actions}) has had no answer for {seconds} s; it holds up {whom}"
    )
}

//! What results mean, in plain words.

use num_traits::One;
use vgoal_semantics::{Agent, Builtin, Program, Property, TimingEntry};
use vgoal_syntax::ast::{Fault, Hiccup};
use vgoal_verify::{Point, PropertyResult, Sweep, Value, Verification};

use super::{UNKNOWN, unanswered};
use crate::figures::{counted, grouped, guaranteed};

const LOCKSTEP_NOTE: &str = "but it fails in lockstep, as `--timing lockstep` shows";

/// If the result could not have been otherwise, or says less than its name, then why.
pub(crate) fn triviality(program: &Program, builtin: Option<Builtin>) -> Option<&'static str> {
    let kinds = [Fault::Error, Fault::Halt, Fault::Crash];
    let any_fault = kinds.into_iter().any(|kind| program.has_faults(kind));
    match builtin? {
        Builtin::Safety if program.agents().iter().all(|agent| agent.safety_atoms().is_empty()) => {
            Some("no safety atoms are declared")
        }
        Builtin::NoTrap if program.never_has_goals() => Some("nobody ever has a goal"),
        Builtin::NoDeadlock if loses_all_mail(program) => {
            Some("a link loses every message; only `no_trap` finds where that stops the system")
        }
        Builtin::Crash if !program.has_faults(Fault::Crash) => Some("no crash faults are declared"),
        Builtin::Halt if !program.has_faults(Fault::Halt) => Some("no halt faults are declared"),
        Builtin::CanSucceed | Builtin::MayFinish | Builtin::Success if !any_fault => {
            Some("no faults are declared")
        }
        _ => None,
    }
}

/// On some link. A deadlock is judged by a step in which nothing is lost.
fn loses_all_mail(program: &Program) -> bool {
    let is_certain = |entry: &TimingEntry| entry.probability.as_ref().is_some_and(One::is_one);
    program.timing().iter().any(|entry| entry.hiccup == Hiccup::Lose && is_certain(entry))
}

/// If a property holds without anything having been checked, then why.
pub(crate) fn emptiness(program: &Program, property: &Property) -> Option<String> {
    match property.builtin {
        Some(Builtin::Safety | Builtin::NoTrap) => {
            triviality(program, property.builtin).map(str::to_owned)
        }
        _ if property.impossible_atoms.is_empty() => None,
        _ => Some(format!("{} can never hold", property.impossible_atoms.join(", "))),
    }
}

/// Whatever makes a result say less than its name.
pub(crate) fn caveat(program: &Program, property: &Property) -> Option<String> {
    emptiness(program, property).or(triviality(program, property.builtin).map(str::to_owned))
}

/// A false result has been checked, whatever the look at its atoms suggested.
fn caveat_of(program: &Program, result: &PropertyResult) -> Option<String> {
    match result.is_false() {
        true => triviality(program, result.property.builtin).map(str::to_owned),
        false => caveat(program, &result.property),
    }
}

/// That, and whether it fails in lockstep.
pub(crate) fn note(program: &Program, result: &PropertyResult) -> Option<String> {
    let lockstep = result.fails_in_lockstep.then(|| LOCKSTEP_NOTE.to_owned());
    let notes: Vec<String> = caveat_of(program, result).into_iter().chain(lockstep).collect();
    (!notes.is_empty()).then(|| notes.join("; "))
}

/// A value as it stands in a table.
pub(crate) fn value(
    program: &Program,
    precision: f64,
    result: &PropertyResult,
    value: Value,
) -> String {
    let empty = emptiness(program, &result.property).is_some();
    match value {
        Value::Verdict(true) if empty => "trivial".into(),
        Value::Verdict(true) => "holds".into(),
        Value::Number(number) => guaranteed(number, precision),
        Value::Range { min, max } => match [min, max].map(|end| guaranteed(end, precision)) {
            [min, max] if min == max => min,
            [min, max] => format!("{min} to {max}"),
        },
        Value::Verdict(false) => "FAILS".into(),
        _ => UNKNOWN.into(),
    }
}

/// The property's formula, cut short if it would fill several lines.
pub(super) fn formula(result: &PropertyResult) -> String {
    shortened(&result.property.form().text)
}

pub(crate) fn shortened(text: &str) -> String {
    const LONGEST: usize = 64;
    let Some((limit, _)) = text.char_indices().nth(LONGEST) else { return text.to_owned() };
    let end = text[..limit].rfind(' ').unwrap_or(limit);
    format!("{} ...", &text[..end])
}

pub(crate) fn meaning(program: &Program, result: &PropertyResult) -> String {
    if result.disagreement {
        return "THE ENGINES DISAGREE: trust none of these".into();
    }
    if let Some(reason) = unanswered::reason(result) {
        return format!("not checked: {reason}");
    }
    let holds = !result.is_false();
    let trivial = caveat_of(program, result);
    let endless = match result.value() {
        Some(Value::Number(most) | Value::Range { max: most, .. }) => most.is_infinite(),
        _ => false,
    };
    let sentence = match (result.property.builtin, holds, trivial.is_some()) {
        (Some(Builtin::Safety | Builtin::NoTrap), true, true) => "nothing was checked",
        (Some(Builtin::Safety), true, false) => "no agent ever lacks a safety atom",
        (Some(Builtin::Safety), false, _) => "an agent can lack a safety atom",
        (Some(Builtin::CanSucceed), true, true) => "some run finishes",
        (Some(Builtin::CanSucceed), true, false) => "some run finishes without an error",
        (Some(Builtin::CanSucceed), false, true) => "no run finishes",
        (Some(Builtin::CanSucceed), false, false) => "no run finishes without an error",
        (Some(Builtin::NoTrap), true, _) if program.is_endless() => "no goal stays for ever",
        (Some(Builtin::NoTrap), false, _) if program.is_endless() => "a goal can stay for ever",
        (Some(Builtin::NoTrap), true, _) => "no deadlock or livelock: finishing stays possible",
        (Some(Builtin::NoTrap), false, _) => "the system can get stuck with goals left",
        (Some(Builtin::NoDeadlock), true, true) => "it never stands still while messages arrive",
        (Some(Builtin::NoDeadlock), true, false) => "the system never stands still with goals left",
        (Some(Builtin::NoDeadlock), false, _) => "the system can stand still with goals left",
        (Some(Builtin::MayFinish), true, true) => "on some run, finishing always stays possible",
        (Some(Builtin::MayFinish), true, false) => "on some run, only an error rules out finishing",
        (Some(Builtin::MayFinish), false, true) => "every run gets stuck",
        (Some(Builtin::MayFinish), false, false) => {
            "every run gets stuck in a state without an error"
        }
        (Some(Builtin::Success), _, true) => "probability of finishing",
        (Some(Builtin::Success), _, false) => "probability of finishing with no error on the way",
        (Some(Builtin::Crash | Builtin::Halt), _, true) => "trivially",
        (Some(Builtin::Crash), _, false) => "probability that the system crashes",
        (Some(Builtin::Halt), _, false) => "probability that some agent halts",
        (Some(Builtin::Final), ..) => "probability of ending at all, with errors or without",
        (Some(Builtin::Cycles), ..) if endless => "expected number of cycles: some runs never end",
        (Some(Builtin::Cycles), ..) => "expected number of cycles until the end",
        _ => &match result.breach().filter(|_| result.counterexample().is_none()) {
            Some(breach) => format!("{}: {}", formula(result), super::stories::broken_part(breach)),
            None => formula(result),
        },
    };
    note(program, result).map_or_else(|| sentence.to_owned(), |why| format!("{sentence} ({why})"))
}

pub(crate) fn size(verification: &Verification) -> String {
    let counts = verification.counts;
    let mut parts =
        vec![counted(counts.states, "state"), counted(counts.transitions, "transition")];
    parts.extend(verification.mental_states.map(|mental| {
        format!("{} final, {}", grouped(counts.final_states), counted(mental, "mental state"))
    }));
    parts.join(", ")
}

/// What limits or widens the meaning of all results.
pub(crate) fn scope(verification: &Verification) -> Option<String> {
    let mut failing = verification.results.iter().filter(|result| result.is_false());
    let is_just_unsafe = failing.all(|result| result.property.builtin == Some(Builtin::Safety));
    if let Some(reason) = &verification.stopped {
        let found = if is_just_unsafe { "an unsafe state" } else { "what fails below" };
        Some(format!(
            "The exploration stopped because {reason}, but it had found {found}. `vgoal prove` decides invariants without exploring."
        ))
    } else if !verification.complete && is_just_unsafe {
        Some("The search stopped at the first unsafe state.".into())
    } else if !verification.complete {
        Some("The search stopped when all invariants had failed.".into())
    } else if verification.program.has_any_goals() {
        Some(scope_of_any_goals(verification))
    } else if verification.program.has_free_choices() {
        Some(
            "Free choices: a number is a range, and a bound must hold, for all ways to choose."
                .into(),
        )
    } else {
        None
    }
}

pub(super) fn goal_menus(program: &Program) -> String {
    let menu = |agent: &Agent| {
        let bases: Vec<_> = agent.goals().iter().map(|base| base.text()).collect();
        format!("{} from {{{}}}", agent.name(), bases.join(", "))
    };
    let agents = program.agents().iter();
    let menus: Vec<_> = agents.filter(|agent| !agent.goals().is_empty()).map(menu).collect();
    format!("For all goal lists of any length: {}.", menus.join("; "))
}

fn scope_of_any_goals(verification: &Verification) -> String {
    let mut text = goal_menus(&verification.program)
        + " Of the default properties, only safety and no_trap are checked.";
    let mut answered = verification.results.iter().filter(|result| !result.answers.is_empty());
    if answered.any(|result| result.property.builtin.is_none()) {
        text += " In your own properties a path also chooses the lists, \
                 so `E` may pick them and `A` covers endless ones.";
    }
    text
}

/// The titles of a sweep's columns. A param that is named like a result gives way.
pub(crate) fn sweep_titles(sweep: &Sweep) -> Vec<String> {
    let is_taken = |title: &String| sweep.properties.iter().any(|other| other.name == *title);
    let mut results = Vec::new();
    for property in &sweep.properties {
        let ends = |joint| ["min", "max"].map(|end| format!("{}{joint}{end}", property.name));
        match sweep.is_range(property) {
            true if ends('_').iter().any(is_taken) => results.extend(ends('.')),
            true => results.extend(ends('_')),
            false => results.push(property.name.clone()),
        }
    }
    let title = |param: &String| {
        if results.contains(param) { format!("param.{param}") } else { param.clone() }
    };
    let params: Vec<String> = sweep.params.iter().map(title).collect();
    [params, results].concat()
}

/// The values under those titles that are not of params.
pub(crate) fn sweep_cells(sweep: &Sweep, point: &Point) -> impl Iterator<Item = Option<Value>> {
    sweep.properties.iter().zip(&point.values).flat_map(|(property, &value)| match value {
        Some(Value::Range { min, max }) => vec![Some(Value::Number(min)), Some(Value::Number(max))],
        _ => vec![value; 1 + usize::from(sweep.is_range(property))],
    })
}

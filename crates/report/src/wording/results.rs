//! What results mean, in plain words.

use vgoal_answers::Caveat;
use vgoal_semantics::{Agent, Builtin, Program};
use vgoal_syntax::ast::Fault;
use vgoal_syntax::formula::Query;
use vgoal_verify::{Point, PropertyResult, Sweep, Value, Verification};

use super::{UNKNOWN, note, shortened, unanswered};
use crate::figures::{counted, grouped, guaranteed};

/// A value as it stands in a table.
pub(crate) fn value(precision: f64, result: &PropertyResult, value: Value) -> String {
    match value {
        Value::Verdict(true) if result.remarks.triviality.is_some() => "trivial".into(),
        Value::Verdict(true) => "holds".into(),
        Value::Number(steps)
            if steps.is_finite() && matches!(result.property.form().query, Query::Quantile(_)) =>
        {
            steps.to_string()
        }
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

pub(crate) fn meaning(program: &Program, result: &PropertyResult) -> String {
    if result.disagreement {
        return "THE ENGINES DISAGREE: trust none of these".into();
    }
    if let Some(reason) = unanswered::reason(result) {
        return format!("not checked: {reason}");
    }
    let sentence = match result.property.builtin {
        Some(builtin) => meaning_of_default(program, builtin, result).to_owned(),
        None => match result.breach().filter(|_| result.counterexample().is_none()) {
            Some(breach) => format!("{}: {}", formula(result), super::stories::broken_part(breach)),
            None => formula(result),
        },
    };
    let remarks = Vec::from_iter(shortfall(result).into_iter().chain(note(&result.remarks)));
    if remarks.is_empty() { sentence } else { format!("{sentence} ({})", remarks.join("; ")) }
}

fn shortfall(result: &PropertyResult) -> Option<String> {
    let found = result.shortfall.as_ref()?;
    let what = if found.is_probability { "probability" } else { "expected amount" };
    let value = guaranteed(found.value, 1e-6);
    let is_whole = found.step == 0 && result.property.form().query.to_string() == found.formula;
    Some(match is_whole {
        true => format!("the {what} is {value}"),
        false => {
            format!("where `{}` decides that, the {what} is {value}", shortened(&found.formula))
        }
    })
}

/// It says no more than the property's definition does.
fn meaning_of_default(
    program: &Program,
    builtin: Builtin,
    result: &PropertyResult,
) -> &'static str {
    let holds = !result.is_false();
    let has_faults = !result.remarks.caveats.contains(&Caveat::NoFaults);
    let is_infinite = match result.value() {
        Some(Value::Number(most) | Value::Range { max: most, .. }) => most.is_infinite(),
        _ => false,
    };
    match (builtin, holds) {
        (Builtin::Crash | Builtin::Halt, _) if result.remarks.triviality.is_some() => "trivially",
        _ if result.remarks.triviality.is_some() => "nothing was checked",
        (Builtin::Safety, true) if program.has_faults(Fault::Halt) => {
            "no agent ever lacks a safety atom, unless it has halted"
        }
        (Builtin::Safety, true) => "no agent ever lacks a safety atom",
        (Builtin::Safety, false) => "an agent can lack a safety atom",
        (Builtin::CanSucceed, true) if has_faults => "some run finishes without an error",
        (Builtin::CanSucceed, true) => "some run finishes",
        (Builtin::CanSucceed, false) if has_faults => "no run finishes without an error",
        (Builtin::CanSucceed, false) => "no run finishes",
        (Builtin::NoTrap, true) if program.is_endless() => {
            "from every state, each goal can still end; it need not"
        }
        (Builtin::NoTrap, false) if program.is_endless() => "a goal can stay for ever",
        (Builtin::NoTrap, true) => "from every state, some run still finishes",
        (Builtin::NoTrap, false) => "the system can get stuck with goals left",
        (Builtin::NoDeadlock, true) => {
            "with goals left, somebody can act or a lockstep cycle changes something"
        }
        (Builtin::NoDeadlock, false) => "the system can stand still with goals left",
        (Builtin::NoStarvation, true) if program.is_endless() => {
            "on every fair run, each goal ends"
        }
        (Builtin::NoStarvation, false) if program.is_endless() => {
            "on some fair run, a goal stays for ever"
        }
        (Builtin::NoStarvation, true) => "every fair run finishes",
        (Builtin::NoStarvation, false) => "some fair run never finishes",
        (Builtin::MayFinish, true) if has_faults => {
            "on some run, only an error rules out finishing"
        }
        (Builtin::MayFinish, true) => "on some run, finishing always stays possible",
        (Builtin::MayFinish, false) if has_faults => {
            "every run gets stuck in a state without an error"
        }
        (Builtin::MayFinish, false) => "every run gets stuck",
        (Builtin::Success, _) if has_faults => "probability of finishing with no error on the way",
        (Builtin::Success, _) => "probability of finishing",
        (Builtin::Crash, _) => "probability that the system crashes",
        (Builtin::Halt, _) => "probability that some agent halts",
        (Builtin::Final, _) => "probability of ending at all, with errors or without",
        (Builtin::Cycles, _) if is_infinite => "expected number of cycles: some runs never end",
        (Builtin::Cycles, _) => "expected number of cycles until the end",
        _ => UNKNOWN,
    }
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
    let sentences = extent(verification).into_iter().chain(open_params(&verification.program));
    sentences.reduce(|first, second| format!("{first} {second}"))
}

/// The line about timing speaks of those that only the timing uses.
pub(super) fn open_params(program: &Program) -> Option<String> {
    let of_timing: Vec<String> =
        program.timing().into_iter().flat_map(|timing| timing.params).collect();
    let open =
        program.params().filter(|&(name, value)| value.is_none() && program.uses_param(name));
    let open =
        open.map(|(name, _)| name).filter(|name| !of_timing.iter().any(|param| param == name));
    let names = open.collect::<Vec<_>>().join(", ");
    (!names.is_empty()).then(|| {
        format!("Verdicts are for those values of {names} at which the weights are above 0.")
    })
}

fn extent(verification: &Verification) -> Option<String> {
    let mut failing = verification.results.iter().filter(|result| result.is_false());
    let is_just_unsafe = failing.all(|result| result.property.builtin == Some(Builtin::Safety));
    if let Some(reason) = &verification.stopped {
        let found = if is_just_unsafe { "an unsafe state" } else { "what fails below" };
        Some(format!(
            "The exploration stopped because {reason}, but it had found {found}. `vgoal prove --all` gives verdicts without exploring."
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
    let mut results = verification.results.iter();
    if results.any(|result| result.property.builtin == Some(Builtin::NoStarvation)) {
        text +=
            " On request, so is no_starvation, for the runs that take up finitely many goal bases.";
    }
    let mut answered = verification.results.iter().filter(|result| !result.answers.is_empty());
    if answered.any(|result| result.property.builtin.is_none()) {
        text += " In your own properties a path also chooses the lists, \
                 so `E` may pick them and `A` covers endless ones.";
    }
    text
}

/// The titles of a sweep's columns.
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
    [param_titles(&sweep.params, &results), results].concat()
}

/// A param that is named like a result gives way.
pub(crate) fn param_titles(params: &[String], results: &[String]) -> Vec<String> {
    let title = |param: &String| {
        if results.contains(param) { format!("param.{param}") } else { param.clone() }
    };
    params.iter().map(title).collect()
}

/// A point of a sweep, like `p=0.1, q=0`.
pub(crate) fn setting(params: &[String], values: &[f64]) -> String {
    let pairs = params.iter().zip(values).map(|(name, value)| format!("{name}={value}"));
    pairs.collect::<Vec<_>>().join(", ")
}

/// The values under those titles that are not of params.
pub(crate) fn sweep_cells(sweep: &Sweep, point: &Point) -> impl Iterator<Item = Option<Value>> {
    sweep.properties.iter().zip(&point.values).flat_map(|(property, &value)| match value {
        Some(Value::Range { min, max }) => vec![Some(Value::Number(min)), Some(Value::Number(max))],
        _ => vec![value; 1 + usize::from(sweep.is_range(property))],
    })
}

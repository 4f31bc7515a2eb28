//! What results and counterexamples mean, in plain words. Text and HTML say the same.

use vgoal_semantics::trace::{AgentFrame, Frame, Trace};
use vgoal_semantics::{Builtin, Program, Property};
use vgoal_syntax::ast::Fault;
use vgoal_verify::{
    Claim, Counterexample, FaultAnalysis, PropertyResult, Sweep, Value, Verification,
};

use crate::figures::{counted, grouped, guaranteed, number};

/// If the result could not have been otherwise, or says less than its name, then why.
pub(crate) fn triviality(program: &Program, builtin: Option<Builtin>) -> Option<&'static str> {
    let declares = |kind| program.fault_atoms(kind).next().is_some();
    let any_fault = [Fault::Error, Fault::Halt, Fault::Crash].into_iter().any(declares);
    match builtin? {
        Builtin::Safety if program.agents().iter().all(|agent| agent.safety_atoms().is_empty()) => {
            Some("no safety atoms are declared")
        }
        Builtin::Crash if !declares(Fault::Crash) => Some("no crash faults are declared"),
        Builtin::Halt if !declares(Fault::Halt) => Some("no halt faults are declared"),
        Builtin::CanSucceed | Builtin::MayFinish | Builtin::Success if !any_fault => {
            Some("no faults are declared")
        }
        _ => None,
    }
}

/// If a property holds without anything having been checked, then why.
pub(crate) fn emptiness(program: &Program, property: &Property) -> Option<String> {
    match property.builtin {
        Some(Builtin::Safety) => triviality(program, property.builtin).map(str::to_owned),
        _ if property.impossible_atoms.is_empty() => None,
        _ => Some(format!("{} can never hold", property.impossible_atoms.join(", "))),
    }
}

/// Whatever makes a result say less than its name.
pub(crate) fn caveat(program: &Program, property: &Property) -> Option<String> {
    emptiness(program, property).or(triviality(program, property.builtin).map(str::to_owned))
}

/// A value as it stands in a table.
pub(crate) fn value(verification: &Verification, result: &PropertyResult, value: Value) -> String {
    let empty = emptiness(&verification.program, &result.property).is_some();
    match value {
        Value::Verdict(true) if empty => "trivial".into(),
        Value::Verdict(true) => "holds".into(),
        Value::Number(n) => guaranteed(n, verification.precision),
        _ => "FAILS".into(),
    }
}

/// The property's formula, cut short if it would fill several lines.
fn formula(result: &PropertyResult) -> String {
    shortened(&result.property.form().text)
}

fn shortened(text: &str) -> String {
    const LONGEST: usize = 64;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{} ...", &text[..text[..end].rfind(' ').unwrap_or(end)]),
        None => text.to_owned(),
    }
}

pub(crate) fn meaning(program: &Program, result: &PropertyResult) -> String {
    if result.disagreement {
        return "THE ENGINES DISAGREE: trust none of these".into();
    }
    if let Some(reason) = &result.not_checked {
        return format!("not checked: {reason}");
    }
    let holds = !result.is_false();
    let trivial = caveat(program, &result.property);
    let endless = result.value() == Some(Value::Number(f64::INFINITY));
    let sentence = match (result.property.builtin, holds, trivial.is_some()) {
        (Some(Builtin::Safety), true, true) => "nothing was checked",
        (Some(Builtin::Safety), true, false) => "no agent ever lacks a safety atom",
        (Some(Builtin::Safety), false, _) => "an agent can lack a safety atom",
        (Some(Builtin::CanSucceed), true, true) => "some run finishes",
        (Some(Builtin::CanSucceed), true, false) => "some run finishes without an error",
        (Some(Builtin::CanSucceed), false, true) => "no run finishes",
        (Some(Builtin::CanSucceed), false, false) => "no run finishes without an error",
        (Some(Builtin::NoTrap), true, _) => "no deadlock or livelock: finishing stays possible",
        (Some(Builtin::NoTrap), false, _) => "the system can get stuck with goals left",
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
        _ => &formula(result),
    };
    trivial.map_or_else(|| sentence.to_owned(), |why| format!("{sentence} ({why})"))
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
    let program = &verification.program;
    let menus = program.agents().iter().filter(|agent| !agent.goals().is_empty()).map(|agent| {
        let bases: Vec<_> = agent.goals().iter().map(|base| base.text()).collect();
        format!("{} from {{{}}}", agent.name(), bases.join(", "))
    });
    match &verification.stopped {
        Some(reason) => Some(format!(
            "The exploration stopped because {reason}, but it had found an unsafe state."
        )),
        None if !verification.complete => {
            Some("The search stopped at the first unsafe state.".into())
        }
        None if program.has_any_goals() => {
            let has_own = verification
                .results
                .iter()
                .any(|result| result.property.builtin.is_none() && !result.answers.is_empty());
            let caveat = if has_own {
                " In your own properties a path also chooses the lists, so `E` may pick them and `A` covers endless ones."
            } else {
                ""
            };
            Some(format!(
                "For all goal lists of any length: {}. Of the default properties, only safety and no_trap are checked.{caveat}",
                menus.collect::<Vec<_>>().join("; ")
            ))
        }
        None => None,
    }
}

pub(crate) fn headline(result: &PropertyResult, counterexample: &Counterexample) -> String {
    let (name, trace) = (&result.property.name, &counterexample.trace);
    let after = |cycles| match cycles {
        0 => "from the start".to_owned(),
        _ => format!("after {}", counted(cycles, "cycle")),
    };
    match counterexample.point_of_no_return {
        _ if counterexample.is_example => format!("{name} fails on every run, such as this one"),
        Some(cycles) => format!("{name} fails: {} the system cannot finish", after(cycles)),
        None if trace.loop_back.is_some() => format!("{name} fails on this endless run"),
        None => format!("{name} fails {}", after(trace.frames.len() - 1)),
    }
}

fn clauses(frame: &Frame, clause: impl Fn(&AgentFrame) -> Option<String>) -> Vec<String> {
    frame.agents.iter().filter_map(clause).collect()
}

/// Who lacks which safety atoms.
pub(crate) fn lacking(frame: &Frame) -> Vec<String> {
    clauses(frame, |agent| {
        let plural = if agent.lacks.len() == 1 { "" } else { "s" };
        let atoms = agent.lacks.join(", ");
        (!atoms.is_empty()).then(|| format!("{} lacks the safety atom{plural} {atoms}", agent.name))
    })
}

/// Who has which goals unmet in the loop of an endless run.
pub(crate) fn waiting(trace: &Trace) -> Vec<String> {
    // In a loop an agent may be idle for a moment and still wait.
    let lap = trace.loop_back.as_ref().map_or(&[][..], |(start, _)| &trace.frames[*start..]);
    let agents = (0..trace.frames[0].agents.len()).filter_map(|position| {
        lap.iter().rev().map(|frame| &frame.agents[position]).find(|agent| !agent.goals.is_empty())
    });
    agents
        .map(|agent| format!("{} waits with {} unmet", agent.name, agent.goals.join(", ")))
        .collect()
}

/// The frames of a trace, with the step that closes its loop.
pub(crate) fn frames(trace: &Trace) -> Vec<&Frame> {
    trace.frames.iter().chain(trace.loop_back.iter().map(|back| &back.1)).collect()
}

/// What is to be said after the one of those frames that has this index.
pub(crate) fn marks(trace: &Trace, point_of_no_return: Option<usize>, index: usize) -> Vec<String> {
    let repeats =
        trace.loop_back.as_ref().filter(|_| index == trace.frames.len()).map(|(start, _)| {
            match start + 1 {
                first if first == index => format!("cycle {index} repeats for ever"),
                first => format!("cycles {first} to {index} repeat for ever"),
            }
        });
    (point_of_no_return == Some(index))
        .then(|| "point of no return".into())
        .into_iter()
        .chain(repeats)
        .collect()
}

pub(crate) fn most_probable_run(analysis: &FaultAnalysis) -> String {
    format!(
        "The most probable run to a {} has probability {}",
        analysis.fault,
        number(analysis.run_probability, 4)
    )
}

/// Why the run is a counterexample.
pub(crate) fn why(result: &PropertyResult, counterexample: &Counterexample) -> String {
    let (trace, property) = (&counterexample.trace, &result.property);
    let last = &trace.frames[trace.frames.len() - 1];
    let (lacking, waiting) = (lacking(last), waiting(trace));
    let formula = formula(result);
    let parts = match property.builtin {
        Some(Builtin::Safety) => lacking,
        Some(Builtin::CanSucceed) => [faults(last), waiting].concat(),
        Some(Builtin::NoTrap) => [waiting, vec!["no run from here ever ends".into()]].concat(),
        _ if !counterexample.unshown.is_empty() => partly_shown(counterexample),
        _ if trace.loop_back.is_none() => {
            [vec![format!("this run breaks {formula}")], lacking, faults(last)].concat()
        }
        _ => [vec![format!("this run can go on for ever, and so breaks {formula}")], waiting]
            .concat(),
    };
    parts.join("; ") + "."
}

fn partly_shown(counterexample: &Counterexample) -> Vec<String> {
    let claim =
        |claim: &Claim| format!("`{}` is {}", shortened(&claim.formula.to_string()), claim.holds);
    let shown = match &counterexample.shown {
        Some(part) => format!("this run shows only that {}", claim(part)),
        None => "this run shows only a part".into(),
    };
    let others: Vec<_> = counterexample.unshown.iter().map(claim).collect();
    vec![shown, format!("it takes other runs to show that {}", others.join(" and that "))]
}

/// One sentence for each reason why properties were not checked.
pub(crate) fn not_checked(properties: &[(String, String)]) -> Vec<String> {
    let sentence = |alike: &[(String, String)]| {
        let names: Vec<_> = alike.iter().map(|(name, _)| name.as_str()).collect();
        format!(
            "{} not checked: {}.",
            names.join(", ") + if names.len() == 1 { " is" } else { " are" },
            alike[0].1
        )
    };
    properties.chunk_by(|a, b| a.1 == b.1).map(sentence).collect()
}

/// The names of those results that have no answer, each with the reason.
pub(crate) fn reasons(results: &[PropertyResult]) -> Vec<(String, String)> {
    let reason =
        |result: &PropertyResult| Some((result.property.name.clone(), result.not_checked.clone()?));
    results.iter().filter_map(reason).collect()
}

/// The titles of a sweep's columns. A param that is named like a result gives way.
pub(crate) fn sweep_titles(sweep: &Sweep) -> Vec<String> {
    let results: Vec<String> =
        sweep.properties.iter().map(|property| property.name.clone()).collect();
    let title = |param: &String| {
        if results.contains(param) { format!("param.{param}") } else { param.clone() }
    };
    [sweep.params.iter().map(title).collect(), results].concat()
}

/// The faults that hold in a frame.
pub(crate) fn faults(frame: &Frame) -> Vec<String> {
    if frame.status.is_crash() {
        return vec!["the system has crashed".into()];
    }
    clauses(frame, |agent| {
        let (kind, atom) = agent
            .faults
            .iter()
            .max_by_key(|fault| (fault.0 == Fault::Crash, fault.0 == Fault::Halt))?;
        Some(format!("{} believes the {kind} fault {atom}", agent.name))
    })
}

/// `--goals` flags for lists by agent, quoted for a shell.
pub(crate) fn goal_flags(lists: &[(String, Vec<String>)]) -> String {
    let flags = lists.iter().map(|(agent, list)| {
        format!("--goals {}", shell_word(&format!("{agent}={}", list.join(","))))
    });
    flags.collect::<Vec<_>>().join(" ")
}

/// A word as a POSIX shell takes it, quoted only where it must be.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-=,./:+".contains(c));
    if is_plain { word.to_owned() } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
}

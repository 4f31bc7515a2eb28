//! What a run shows, and why it is a counterexample.

use std::ops::Range;

use vgoal_semantics::trace::{AgentFrame, Frame, Mail, Trace};
use vgoal_semantics::{Breach, Builtin};
use vgoal_syntax::ast::{Fault, Mood};
use vgoal_verify::{Answer, Claim, Counterexample, FaultAnalysis, PropertyResult};

use super::results::{formula, shortened};
use crate::figures::{counted, number};

pub(crate) fn headline(result: &PropertyResult, counterexample: &Counterexample) -> String {
    let name = &result.property.name;
    let trace = &counterexample.trace;
    let after = |cycles| match cycles {
        0 => "from the start".to_owned(),
        _ => format!("after {}", counted(cycles, "cycle")),
    };
    match counterexample.point_of_no_return {
        _ if counterexample.is_example => format!("{name} fails on every run, such as this one"),
        Some(cycles) if !counterexample.stuck_goals.is_empty() => {
            format!("{name} fails: {} a goal stays for ever", after(cycles))
        }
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

/// Who has which goals unmet in the loop of an endless run, and what each keeps asking of whom.
pub(crate) fn waiting(trace: &Trace) -> Vec<String> {
    // In a loop an agent may be idle for a moment and still wait.
    let lap = trace.loop_back.as_ref().map_or(&[][..], |(start, _)| &trace.frames[*start..]);
    waiting_for(trace, repeated_mail, |position| {
        let mut goals = lap.iter().rev().map(|frame| &frame.agents[position].goals);
        goals.find(|goals| !goals.is_empty()).cloned().unwrap_or_default()
    })
}

/// The same for a run that ends in a deadlock.
fn standing_still(trace: &Trace) -> Vec<String> {
    let last = &trace.frames[trace.frames.len() - 1];
    let mut clauses =
        waiting_for(trace, standing_mail, |position| last.agents[position].goals.clone());
    clauses.push("nobody has an action, and the next cycle changes nothing".into());
    clauses
}

/// In a deadlock, what is in the inboxes is what is sent again and again.
fn standing_mail(trace: &Trace, position: usize) -> Vec<&Mail> {
    let agents = &trace.frames[trace.frames.len() - 1].agents;
    in_order(
        agents
            .iter()
            .flat_map(|agent| &agent.inbox)
            .filter(|mail| mail.from == agents[position].name)
            .collect(),
    )
}

fn waiting_for(
    trace: &Trace,
    mail_of: fn(&Trace, usize) -> Vec<&Mail>,
    goals_of: impl Fn(usize) -> Vec<String>,
) -> Vec<String> {
    let clause = |(position, agent): (usize, &AgentFrame)| {
        let goals = goals_of(position).join(", ");
        let mut repeated = mail_of(trace, position);
        // Whoever has no goals and only tells things is answering, not waiting.
        repeated.retain(|mail| !goals.is_empty() || mail.mood != Mood::Tell);
        let sending = sending(&repeated);
        match (goals.is_empty(), repeated.is_empty()) {
            (true, true) => None,
            (true, false) => Some(format!("{} keeps {sending}", agent.name)),
            (false, true) => Some(format!("{} waits with {goals} unmet", agent.name)),
            (false, false) => {
                Some(format!("{} waits with {goals} unmet, and keeps {sending}", agent.name))
            }
        }
    };
    trace.frames[0].agents.iter().enumerate().filter_map(clause).collect()
}

/// What one agent sends in the loop of a run, without repeats.
fn repeated_mail(trace: &Trace, position: usize) -> Vec<&Mail> {
    let Some((start, closing)) = &trace.loop_back else { return Vec::new() };
    let steps = trace.frames[start + 1..].iter().chain([closing]);
    in_order(steps.flat_map(|step| &step.agents[position].sent).collect())
}

fn in_order(mut all: Vec<&Mail>) -> Vec<&Mail> {
    all.sort_by_key(|mail| (mail.mood, &mail.atom, &mail.to));
    all.dedup_by_key(|mail| (mail.mood, &mail.atom, &mail.to));
    all
}

fn sending(repeated: &[&Mail]) -> String {
    let phrase = |same: &[&Mail]| {
        let receivers = Vec::from_iter(same.iter().map(|mail| mail.to.as_str())).join(", ");
        match same[0].mood {
            Mood::Request => format!("asking {receivers} for {}", same[0].atom),
            Mood::Ask => format!("asking {receivers} about {}", same[0].atom),
            _ => format!("telling {receivers} {}", same[0].atom),
        }
    };
    Vec::from_iter(repeated.chunk_by(|a, b| (a.mood, &a.atom) == (b.mood, &b.atom)).map(phrase))
        .join(" and ")
}

fn staying(counterexample: &Counterexample) -> Vec<String> {
    let agents = &counterexample.trace.frames[0].agents;
    let mut clauses = waiting_for(&counterexample.trace, repeated_mail, |position| {
        let own =
            counterexample.stuck_goals.iter().filter(|(agent, _)| *agent == agents[position].name);
        own.map(|(_, goal)| goal.clone()).collect()
    });
    clauses.push("no run from here changes that".into());
    clauses
}

/// The instance and the clause that break.
pub(crate) fn broken_part(breach: &Breach) -> String {
    let values = breach.instance.iter().map(|(variable, value)| format!("{variable} = {value}"));
    let values = Vec::from_iter(values).join(", ");
    match &breach.clause {
        Some(clause) if values.is_empty() => format!("the clause `{}` is false", shortened(clause)),
        Some(clause) => format!("the clause `{}` is false for {values}", shortened(clause)),
        None => format!("it is false for {values}"),
    }
}

/// The frames of a trace, with the step that closes its loop.
pub(crate) fn frames(trace: &Trace) -> Vec<&Frame> {
    trace.frames.iter().chain(trace.loop_back.iter().map(|(_, step)| step)).collect()
}

/// That of the one of those frames that has this index.
pub(crate) fn frame_title(index: usize) -> String {
    if index == 0 { "start".to_owned() } else { format!("cycle {index}") }
}

/// The indexes of the frames that must go for at most `most` to be left.
pub(crate) fn middle(frames: &[&Frame], most: usize) -> Range<usize> {
    most / 2..frames.len().saturating_sub(most / 2)
}

/// A message's mood and atom.
pub(crate) fn message(mail: &Mail) -> String {
    format!("{}{}", mail.mood, mail.atom)
}

/// What is to be said after the one of those frames that has this index.
pub(crate) fn marks(trace: &Trace, point_of_no_return: Option<usize>, index: usize) -> Vec<String> {
    let mut marks = Vec::new();
    if point_of_no_return == Some(index) {
        marks.push("point of no return".into());
    }
    if let Some((start, _)) = trace.loop_back
        && index == trace.frames.len()
    {
        marks.push(match start + 1 {
            first if first == index => format!("cycle {index} repeats for ever"),
            first => format!("cycles {first} to {index} repeat for ever"),
        });
    }
    marks
}

pub(crate) fn most_probable_run(analysis: &FaultAnalysis) -> String {
    format!(
        "The most probable run to a {} has probability {}",
        analysis.fault,
        number(analysis.run_probability, 4)
    )
}

/// What the choices bring about, and what the story under it is.
pub(crate) fn extreme_case(case: &vgoal_verify::ExtremeCase) -> (String, String) {
    let end =
        if case.extreme == vgoal_syntax::formula::Extreme::Min { "least" } else { "greatest" };
    let story = match &case.run {
        Ok((_, probability)) => {
            format!("The most probable run under them has probability {}", number(*probability, 4))
        }
        Err(reason) => format!("They cannot be shown: {reason}"),
    };
    (format!("Choices for the {end} value in {}", case.names.join(" and ")), story)
}

/// Why the run is a counterexample.
pub(crate) fn why(result: &PropertyResult, counterexample: &Counterexample) -> String {
    // Each engine's run may break another instance.
    let is_its = |answer: &&Answer| {
        answer.counterexample.as_ref().is_some_and(|own| std::ptr::eq(own, counterexample))
    };
    let breach = result.answers.iter().find(is_its).and_then(|answer| answer.breach.as_ref());
    let trace = &counterexample.trace;
    let last = &trace.frames[trace.frames.len() - 1];
    let lacking = lacking(last);
    let waiting = waiting(trace);
    let formula = formula(result);
    let breach = Vec::from_iter(breach.map(broken_part));
    let parts = match result.property.builtin {
        Some(Builtin::Safety) => lacking,
        Some(Builtin::NoDeadlock) => standing_still(trace),
        Some(Builtin::CanSucceed) => [faults(last), waiting].concat(),
        Some(Builtin::NoTrap) if !counterexample.stuck_goals.is_empty() => staying(counterexample),
        Some(Builtin::NoTrap) => [waiting, vec!["no run from here ever ends".into()]].concat(),
        _ if counterexample.rests_on_endless_hiccups => {
            let cause = if loses_for_ever(trace) {
                "messages being lost for ever"
            } else {
                "endless waiting"
            };
            let fair = "the fair form holds, in which `AF a` is written `P>=1 [F a]`";
            [
                vec![format!("this run breaks {formula}")],
                breach,
                vec![format!("it rests only on {cause}"), fair.into()],
            ]
            .concat()
        }
        _ if !counterexample.unshown.is_empty() => [partly_shown(counterexample), breach].concat(),
        _ if trace.loop_back.is_none() => {
            [vec![format!("this run breaks {formula}")], breach, lacking, faults(last)].concat()
        }
        _ => {
            [vec![format!("this run can go on for ever, and so breaks {formula}")], breach, waiting]
                .concat()
        }
    };
    parts.join("; ") + "."
}

fn loses_for_ever(trace: &Trace) -> bool {
    (0..trace.frames[0].agents.len())
        .flat_map(|position| repeated_mail(trace, position))
        .any(|mail| mail.is_lost)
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

/// The faults that hold in a frame.
pub(crate) fn faults(frame: &Frame) -> Vec<String> {
    if frame.status.is_crash() {
        return vec!["the system has crashed".into()];
    }
    clauses(frame, |agent| {
        let gravity = |kind| (kind == Fault::Crash, kind == Fault::Halt);
        let (kind, atom) = agent.faults.iter().max_by_key(|&&(kind, _)| gravity(kind))?;
        Some(format!("{} believes the {kind} fault {atom}", agent.name))
    })
}

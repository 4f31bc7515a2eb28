//! What a run shows, and why it is a counterexample.

use vgoal_semantics::Builtin;
use vgoal_semantics::trace::{AgentFrame, Frame, Trace};
use vgoal_syntax::ast::Fault;
use vgoal_verify::{Claim, Counterexample, FaultAnalysis, PropertyResult};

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
    trace.frames.iter().chain(trace.loop_back.iter().map(|(_, step)| step)).collect()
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

/// Why the run is a counterexample.
pub(crate) fn why(result: &PropertyResult, counterexample: &Counterexample) -> String {
    let trace = &counterexample.trace;
    let last = &trace.frames[trace.frames.len() - 1];
    let lacking = lacking(last);
    let waiting = waiting(trace);
    let formula = formula(result);
    let parts = match result.property.builtin {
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

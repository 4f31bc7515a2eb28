//! What a run shows, and why it is a counterexample.

use std::collections::BTreeMap;
use std::ops::Range;

use vgoal_answers::FairLoop;
use vgoal_semantics::trace::{AgentFrame, Frame, Mail, Trace};
use vgoal_semantics::{Breach, Builtin};
use vgoal_syntax::ast::{Fault, Mood};
use vgoal_verify::{Answer, Claim, Counterexample, FaultAnalysis, PropertyResult};

use super::{fair_loops, shortened};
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
        None if counterexample.fair_loop.is_some() => format!("{name} fails on this fair run"),
        None if trace.loop_back.is_some() => format!("{name} fails on this endless run"),
        None => format!("{name} fails {}", after(trace.frame_count() - 1)),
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

/// What one agent sends, by mood, atom and receiver.
type Sent = BTreeMap<(Mood, String, String), Mail>;

/// What one agent wants, and what it sends again and again.
#[derive(Clone, Default)]
struct Wait {
    goals: Vec<String>,
    sent: Sent,
}

impl Wait {
    fn add(&mut self, mail: &Mail) {
        let key = (mail.mood, mail.atom.clone(), mail.to.clone());
        self.sent.entry(key).or_insert_with(|| mail.clone());
    }
}

/// That of each agent in the loop of an endless run.
fn waits_in_loop(trace: &Trace) -> Vec<Wait> {
    let mut waits = vec![Wait::default(); trace.frames[0].agents.len()];
    let Some((_, closing)) = &trace.loop_back else { return waits };
    // The closing step leads to the loop's first state, so its goals are the oldest.
    for (wait, agent) in waits.iter_mut().zip(&closing.agents) {
        wait.goals.clone_from(&agent.goals);
    }
    let mut lap = trace.lap().peekable();
    while let Some(step) = lap.next() {
        for (wait, agent) in waits.iter_mut().zip(&step.agents) {
            agent.sent.iter().for_each(|mail| wait.add(mail));
            // In a loop an agent may be idle for a moment and still wait.
            if !agent.goals.is_empty() && lap.peek().is_some() {
                wait.goals.clone_from(&agent.goals);
            }
        }
    }
    waits
}

/// Who has which goals unmet in the loop of an endless run, and what each keeps asking of whom.
pub(crate) fn waiting(trace: &Trace) -> Vec<String> {
    waiting_for(trace, &waits_in_loop(trace))
}

/// The same for a run that ends in a deadlock. What is in the inboxes is sent again and again.
pub(super) fn standing_still(trace: &Trace) -> Vec<String> {
    let agents = &trace.frames[trace.frames.len() - 1].agents;
    let wait = |agent: &AgentFrame| {
        let mut wait = Wait { goals: agent.goals.clone(), sent: Sent::new() };
        let all_mail = agents.iter().flat_map(|receiver| &receiver.inbox);
        all_mail.filter(|mail| mail.from == agent.name).for_each(|mail| wait.add(mail));
        wait
    };
    let mut clauses = waiting_for(trace, &Vec::from_iter(agents.iter().map(wait)));
    clauses.push("nobody has an action, and the next cycle changes nothing".into());
    clauses
}

fn waiting_for(trace: &Trace, waits: &[Wait]) -> Vec<String> {
    let clause = |(agent, wait): (&AgentFrame, &Wait)| {
        let goals = wait.goals.join(", ");
        let mut repeated = Vec::from_iter(wait.sent.values());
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
    trace.frames[0].agents.iter().zip(waits).filter_map(clause).collect()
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

/// Those of the loop, where only these goals count. Each comes after the name of its agent.
fn waits_for_goals(trace: &Trace, goals: &[(String, String)]) -> Vec<Wait> {
    let mut waits = waits_in_loop(trace);
    for (wait, agent) in waits.iter_mut().zip(&trace.frames[0].agents) {
        let of_agent = goals.iter().filter(|(name, _)| *name == agent.name);
        wait.goals = of_agent.map(|(_, goal)| goal.clone()).collect();
    }
    waits
}

fn staying(counterexample: &Counterexample) -> Vec<String> {
    let trace = &counterexample.trace;
    let mut clauses = waiting_for(trace, &waits_for_goals(trace, &counterexample.stuck_goals));
    clauses.push("no run from here changes that".into());
    clauses
}

fn starving(trace: &Trace, fair_loop: &FairLoop) -> Vec<String> {
    let mut waits = waits_for_goals(trace, &fair_loop.starved);
    waits.iter_mut().filter(|wait| wait.goals.is_empty()).for_each(|wait| wait.sent.clear());
    fair_loops::clauses(trace, fair_loop, waiting_for(trace, &waits))
}

/// The instance and the clause that break, short enough for a table.
pub(crate) fn broken_part(breach: &Breach) -> String {
    instance_and_clause(breach, breach.clause.as_deref().map(shortened))
}

/// The same with all of the clause.
pub(crate) fn whole_broken_part(breach: &Breach) -> String {
    instance_and_clause(breach, breach.clause.clone())
}

fn instance_and_clause(breach: &Breach, clause: Option<String>) -> String {
    let values = breach.instance.iter().map(|(variable, value)| format!("{variable} = {value}"));
    let values = Vec::from_iter(values).join(", ");
    match clause {
        Some(clause) if values.is_empty() => format!("the clause `{clause}` is false"),
        Some(clause) => format!("the clause `{clause}` is false for {values}"),
        None => format!("it is false for {values}"),
    }
}

/// Both ends of a formula that would fill more than a few lines.
fn abridged(text: &str) -> String {
    const WORDS_AT_EACH_END: usize = 30;
    let words = Vec::from_iter(text.split(' '));
    match words.len().saturating_sub(WORDS_AT_EACH_END) {
        tail if tail <= 2 * WORDS_AT_EACH_END => text.to_owned(),
        tail => format!("{} ... {}", words[..WORDS_AT_EACH_END].join(" "), words[tail..].join(" ")),
    }
}

/// The number of frames in a trace, with the step that closes its loop.
pub(crate) fn step_count(trace: &Trace) -> usize {
    trace.frame_count() + usize::from(trace.loop_back.is_some())
}

/// That of the one of those frames that has this index.
pub(crate) fn frame_title(index: usize) -> String {
    if index == 0 { "start".to_owned() } else { format!("cycle {index}") }
}

/// The indexes of the frames that must go for at most `most` to be left.
pub(crate) fn middle(trace: &Trace, most: usize) -> Range<usize> {
    let count = step_count(trace);
    if count > most { most / 2..count - most / 2 } else { count..count }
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
        && index == trace.frame_count()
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
        answer
            .counterexample
            .as_ref()
            .is_some_and(|candidate| std::ptr::eq(candidate, counterexample))
    };
    let breach = result.answers.iter().find(is_its).and_then(|answer| answer.breach.as_ref());
    let trace = &counterexample.trace;
    let last = &trace.frames[trace.frames.len() - 1];
    let lacking = lacking(last);
    let waiting = || waiting(trace);
    let formula = &result.property.form().text;
    // Only where a clause names the part that matters may some of the formula go.
    let has_clause = breach.is_some_and(|breach| breach.clause.is_some());
    let formula = if has_clause { abridged(formula) } else { formula.clone() };
    let breach = Vec::from_iter(breach.map(whole_broken_part));
    if let Some(fair_loop) = &counterexample.fair_loop {
        let opening =
            result.property.builtin.is_none().then(|| format!("this run breaks {formula}"));
        return [Vec::from_iter(opening), breach, starving(trace, fair_loop)].concat().join("; ")
            + ".";
    }
    let parts = match result.property.builtin {
        Some(Builtin::Safety) => lacking,
        Some(Builtin::NoDeadlock) => standing_still(trace),
        Some(Builtin::CanSucceed) => [faults(last), waiting()].concat(),
        Some(Builtin::NoTrap) if !counterexample.stuck_goals.is_empty() => staying(counterexample),
        Some(Builtin::NoTrap) => [waiting(), vec!["no run from here ever ends".into()]].concat(),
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
        _ => [
            vec![format!("this run can go on for ever, and so breaks {formula}")],
            breach,
            waiting(),
        ]
        .concat(),
    };
    parts.join("; ") + "."
}

fn loses_for_ever(trace: &Trace) -> bool {
    trace
        .lap()
        .any(|step| step.agents.iter().flat_map(|agent| &agent.sent).any(|mail| mail.is_lost))
}

fn partly_shown(counterexample: &Counterexample) -> Vec<String> {
    let claim =
        |claim: &Claim| format!("`{}` is {}", abridged(&claim.formula.to_string()), claim.holds);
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

//! What a proof rests on, and the part of a large run that is told.

use std::borrow::Cow;
use std::collections::HashSet;

use vgoal_semantics::Program;
use vgoal_semantics::trace::Frame;
use vgoal_verify::{Basis, Counterexample, Proof, PropertyResult, Unanswered};

use crate::figures::counted;

/// `subject` is followed by a verb in the singular.
fn basis(subject: &str, basis: Basis) -> String {
    match basis {
        Basis::States(states) => format!("{subject} was seen in all {}.", counted(states, "state")),
        Basis::Invariant { latches, gates, .. } => format!(
            "{subject} rests on an inductive invariant of a circuit with {} and {}.",
            counted(latches, "bit"),
            counted(gates, "gate")
        ),
        Basis::Diagram { nodes, .. } => {
            format!(
                "{subject} rests on a decision diagram of all reachable states, with {}.",
                counted(nodes, "node")
            )
        }
        Basis::Runs => format!("{subject} was seen on runs that were replayed."),
        _ => super::UNKNOWN.into(),
    }
}

/// A sentence for each basis of what holds.
fn bases(proof: &Proof) -> Vec<String> {
    let mut groups: Vec<(Basis, Vec<&str>)> = Vec::new();
    for result in proof.results.iter().filter(|result| result.remarks.triviality.is_none()) {
        let name = &*result.property.name;
        let Some(&own) = proof.bases.get(name) else { continue };
        match groups.iter_mut().find(|(other, _)| *other == own) {
            Some((_, names)) => names.push(name),
            None => groups.push((own, vec![name])),
        }
    }
    let sentence = |(own, names): &(Basis, Vec<&str>)| match &names[..] {
        _ if groups.len() == 1 => basis("What holds", *own),
        [only] => basis(&format!("`{only}`"), *own),
        several => basis(&format!("Each of `{}`", several.join("`, `")), *own),
    };
    groups.iter().map(sentence).collect()
}

/// What a proof is of, for its heading.
pub(crate) fn subject_of_proof(proof: &Proof) -> &'static str {
    let is_tried = |result: &&PropertyResult| {
        result.value().is_some() || matches!(result.unanswered, Some(Unanswered::Undecided(_)))
    };
    let mut tried = proof.results.iter().filter(is_tried);
    if tried.all(|result| result.property.can_be_proved()) { "invariants" } else { "verdicts" }
}

/// The verdict of a proof as it stands in a table.
pub(crate) fn verdict(result: &PropertyResult) -> String {
    match (result.value(), &result.unanswered) {
        (Some(value), _) => super::value(0.0, result, value),
        (None, Some(Unanswered::Undecided(_))) => "undecided".into(),
        (None, _) => "-".into(),
    }
}

/// The same for what it means.
pub(crate) fn meaning_of_verdict(program: &Program, result: &PropertyResult) -> String {
    match &result.unanswered {
        Some(Unanswered::Undecided(reason)) => reason.clone(),
        Some(reason @ Unanswered::NoInvariant) => {
            format!("not checked: {reason}; `--all` decides it")
        }
        Some(reason @ Unanswered::NeedsNumbers) => {
            format!("not checked: {reason}; try `vgoal verify`")
        }
        _ => super::meaning(program, result),
    }
}

/// What widens the meaning of all verdicts, and what they rest on.
pub(crate) fn scope_of_proof(proof: &Proof) -> Vec<String> {
    let lists = proof.program.has_any_goals().then(|| super::results::goal_menus(&proof.program));
    lists
        .into_iter()
        .chain(super::results::open_params(&proof.program))
        .chain(bases(proof))
        .collect()
}

/// A frame without the bystanders, the mail to and from them, and the beliefs that name them.
pub(crate) fn told<'f>(mut frame: Cow<'f, Frame>, bystanders: &[String]) -> Cow<'f, Frame> {
    if bystanders.is_empty() {
        return frame;
    }
    let bystanders: HashSet<&str> = bystanders.iter().map(String::as_str).collect();
    let is_told = |name: &str| !bystanders.contains(name);
    let names_only_those = |atom: &str| atom.split(['(', ',', ')']).skip(1).all(is_told);
    let agents = &mut frame.to_mut().agents;
    agents.retain(|agent| is_told(&agent.name));
    for agent in agents {
        for mails in [&mut agent.inbox, &mut agent.unread, &mut agent.sent] {
            mails.retain(|mail| is_told(&mail.from) && is_told(&mail.to));
        }
        agent.changes.retain(|change| names_only_those(&change.atom));
        agent.beliefs.retain(|atom| names_only_those(atom));
    }
    frame
}

pub(crate) fn bystanders(counterexample: &Counterexample) -> Option<String> {
    let count = counterexample.bystanders.len();
    (count > 0).then(|| {
        format!("This leaves out {}; `--json` has them all.", counted(count, "other agent"))
    })
}

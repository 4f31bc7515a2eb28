//! Reads a script, and puts the result in a form that is easy to compare.

use vgoal_syntax::ast::{GoalBase, Spec};
use vgoal_syntax::{Diagnostic, Sources, Warning};

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The first agent, as in `belief belief | goal goal, goal`.
    Read(String),
    /// The same, with an `ambiguous-value` warning.
    Ambiguous(String),
    Refused,
}

pub(crate) fn read(script: &str) -> (Spec, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let mut sources = Sources::default();
    let spec = vgoal_python_import::parse(sources.add("test.py", script), &mut diagnostics);
    (spec, diagnostics)
}

pub(crate) fn outcome(script: &str) -> Outcome {
    let (spec, diagnostics) = read(script);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Outcome::Refused;
    }
    let agent = &spec.agents[0];
    let goals = agent.goals.iter().map(|base| {
        let mut written = base.to_string();
        if let GoalBase::Named(name) = base {
            let goal = spec.goals.iter().find(|goal| goal.name.text == name.text).unwrap();
            written = GoalBase::Inline(goal.value.clone(), name.span).to_string();
        }
        written.replace(['[', ']', ','], "")
    });
    let beliefs = Vec::from_iter(agent.beliefs.iter().map(ToString::to_string));
    let model = format!("{} | {}", beliefs.join(" "), Vec::from_iter(goals).join(", "));
    match diagnostics.iter().any(|it| it.warning == Some(Warning::AmbiguousValue)) {
        true => Outcome::Ambiguous(model),
        false => Outcome::Read(model),
    }
}

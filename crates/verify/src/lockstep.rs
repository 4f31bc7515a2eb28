//! A hiccup can break a livelock. So what holds under an open timing is tried in lockstep too.

use std::fmt::Display;

use vgoal_answers::{Obstacle, Value};
use vgoal_explorer::Explorer;
use vgoal_semantics::{Builtin, Program, Property};

use crate::budget::MemoryBudget;
use crate::options::Options;

pub(crate) fn may_need_hiccups(property: &Property, value: Option<Value>) -> bool {
    matches!(property.builtin, Some(Builtin::NoTrap | Builtin::CanSucceed))
        && value == Some(Value::Verdict(true))
}

/// Of some properties with their values, the names of those that hold only because of hiccups.
pub(crate) fn failing<'p>(
    program: &Program,
    values: impl Iterator<Item = (&'p Property, Option<Value>)>,
    options: &Options<'_>,
) -> Result<Vec<String>, Obstacle> {
    let doubtful = values.filter(|&(property, value)| may_need_hiccups(property, value));
    let names: Vec<_> = doubtful.map(|(property, _)| &property.name).collect();
    if names.is_empty() || !program.has_open_timing() {
        return Ok(Vec::new());
    }
    tracing::info!("trying in lockstep what holds under the open timing");
    let program = program.vary(|scenario| scenario.lockstep = true).expect("no weight changes");
    let failure = |reason: &dyn Display| Obstacle::Lockstep(reason.to_string());
    let space = Explorer::new(&program).explore(&program, &options.explore);
    let space = space.map_err(|stopped| failure(&stopped))?;
    let checker = MemoryBudget::for_checking(space.graph(), options).checker(space.graph(), None);
    let mut failing = Vec::new();
    for property in space.program().properties().filter(|property| names.contains(&&property.name))
    {
        let value = checker.check(&property.form().query).map_err(|error| failure(&error))?;
        failing.extend((value == Value::Verdict(false)).then(|| property.name.clone()));
    }
    Ok(failing)
}

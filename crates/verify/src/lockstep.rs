//! A hiccup can break a livelock. So what holds under an open timing is tried in lockstep too.

use vgoal_answers::{Engine, Obstacle, Value};
use vgoal_explorer::Explorer;
use vgoal_semantics::{Builtin, Program, Property};

use crate::options::Options;

/// Of some properties with their values, the names of those that hold only because of hiccups.
pub(crate) fn failing<'p>(
    program: &Program,
    values: impl Iterator<Item = (&'p Property, Option<Value>)>,
    options: &Options<'_>,
) -> Result<Vec<String>, Obstacle> {
    let may_need_hiccups = |(property, value): &(&Property, Option<Value>)| {
        matches!(property.builtin, Some(Builtin::NoTrap | Builtin::CanSucceed))
            && *value == Some(Value::Verdict(true))
    };
    let only = values.filter(may_need_hiccups).map(|(property, _)| property.name.clone());
    let only: Vec<String> = only.collect();
    if only.is_empty() || !program.has_open_timing() {
        return Ok(Vec::new());
    }
    let program = program.in_lockstep();
    let options = Options {
        only,
        engines: vec![Engine::Builtin],
        count_mental_states: false,
        analyse_faults: false,
        ..options.clone()
    };
    let in_lockstep = crate::verify(&Explorer::new(&program), &program, &options)
        .map_err(|error| Obstacle::Lockstep(error.to_string()))?;
    if let Some(obstacle) = in_lockstep.obstacles.first() {
        return Err(Obstacle::Lockstep(obstacle.to_string()));
    }
    let failing = in_lockstep.results.into_iter().filter(|result| result.is_false());
    Ok(failing.map(|result| result.property.name).collect())
}

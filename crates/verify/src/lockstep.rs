//! A hiccup can break a livelock. So what holds under any timing is tried in lockstep too.

use std::collections::BTreeMap;

use vgoal_checker::Value;
use vgoal_explorer::Explorer;
use vgoal_semantics::{Builtin, Program, Property};
use vgoal_syntax::{Diagnostic, Span, Warning};

use crate::options::Options;
use crate::results::{Engine, PropertyResult, Verification};
use crate::shard::Shard;
use crate::sweep::{Axis, Point, Sweep, sweep_shard};

fn hiccups_can_help(property: &Property) -> bool {
    matches!(property.builtin, Some(Builtin::NoTrap | Builtin::CanSucceed))
}

fn may_need_hiccups(result: &PropertyResult) -> bool {
    hiccups_can_help(&result.property) && result.value() == Some(Value::Verdict(true))
}

pub(crate) fn try_in_lockstep(verification: &mut Verification, options: &Options<'_>) {
    let holding = verification.results.iter().filter(|result| may_need_hiccups(result));
    let only: Vec<String> = holding.map(|result| result.property.name.clone()).collect();
    if only.is_empty() || !verification.program.has_any_timing() {
        return;
    }
    let program = verification.program.in_lockstep();
    let options = Options {
        only,
        engines: vec![Engine::Builtin],
        count_mental_states: false,
        analyse_faults: false,
        ..options.clone()
    };
    let in_lockstep = match crate::verify(&Explorer::new(&program), &program, &options) {
        Ok(in_lockstep) => in_lockstep,
        Err(error) => {
            return verification.problems.push(format!("there is no answer in lockstep: {error}"));
        }
    };
    verification.problems.extend(problems_in_lockstep(&in_lockstep.problems));
    for result in verification.results.iter_mut().filter(|result| may_need_hiccups(result)) {
        let name = &result.property.name;
        result.fails_in_lockstep = in_lockstep.result(name).is_some_and(PropertyResult::is_false);
    }
    let failing = verification.results.iter().filter(|result| result.fails_in_lockstep);
    let names = Vec::from_iter(failing.map(|result| &*result.property.name));
    verification.warnings.extend(warning(&names, ""));
}

/// It warns of the first point at which that makes a difference.
pub(crate) fn sweep_in_lockstep(
    sweep: &mut Sweep,
    program: &Program,
    axes: &[Axis],
    shard: Shard,
    options: &Options<'_>,
) {
    let columns = sweep.properties.iter().enumerate();
    let columns = Vec::from_iter(columns.filter(|(_, property)| hiccups_can_help(property)));
    if columns.is_empty() || !program.has_any_timing() {
        return;
    }
    let only = columns.iter().map(|(_, property)| property.name.clone()).collect();
    let options = Options { only, ..options.clone() };
    let in_lockstep = match sweep_shard(&program.in_lockstep(), axes, shard, &options) {
        Ok(in_lockstep) => in_lockstep,
        Err(error) => {
            return sweep.problems.push(format!("there is no answer in lockstep: {error}"));
        }
    };
    let [holds, fails] = [true, false].map(|verdict| Some(Value::Verdict(verdict)));
    let key = |point: &Point| Vec::from_iter(point.params.iter().map(|value| value.to_bits()));
    let points = BTreeMap::from_iter(sweep.points.iter().map(|point| (key(point), point)));
    let at_point = |there: &Point| {
        let point = points.get(&key(there))?;
        let pairs = columns.iter().zip(&there.values);
        let failing =
            pairs.filter(|&(&(index, _), &own)| point.values[index] == holds && own == fails);
        let names = Vec::from_iter(failing.map(|((_, property), _)| &*property.name));
        warning(&names, &format!("at {}, ", sweep.setting(&point.params)))
    };
    let first = in_lockstep.points.iter().find_map(at_point);
    sweep.warnings.extend(first);
    if sweep.stopped.is_none() {
        sweep.problems.extend(problems_in_lockstep(&in_lockstep.problems));
    }
}

fn problems_in_lockstep(problems: &[String]) -> impl Iterator<Item = String> {
    problems.iter().map(|problem| format!("in lockstep, {problem}"))
}

fn warning(names: &[&str], place: &str) -> Option<Diagnostic> {
    let (hold, fail) = match names.len() {
        0 => return None,
        1 => ("holds", "fails"),
        _ => ("hold", "fail"),
    };
    Some(Diagnostic::warning(
        Warning::FailsInLockstep,
        Span::default(),
        format!(
            "{place}`{}` {hold} only because agents or messages may be late, and {fail} in lockstep",
            names.join("` and `")
        ),
        "agents that happen to keep pace will not get on; check in lockstep to see the run",
    ))
}

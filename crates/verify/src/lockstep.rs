//! A hiccup can break a livelock. So what holds under any timing is tried in lockstep too.

use vgoal_checker::Value;
use vgoal_explorer::Explorer;
use vgoal_semantics::Builtin;
use vgoal_syntax::{Diagnostic, Span, Warning};

use crate::options::Options;
use crate::results::{Engine, PropertyResult, Verification};

fn may_need_hiccups(result: &PropertyResult) -> bool {
    matches!(result.property.builtin, Some(Builtin::NoTrap | Builtin::CanSucceed))
        && result.value() == Some(Value::Verdict(true))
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
    for result in verification.results.iter_mut().filter(|result| may_need_hiccups(result)) {
        let name = &result.property.name;
        result.fails_in_lockstep = in_lockstep.result(name).is_some_and(PropertyResult::is_false);
    }
    let failing = verification.results.iter().filter(|result| result.fails_in_lockstep);
    let names = Vec::from_iter(failing.map(|result| &*result.property.name));
    let (hold, fail) = match names.len() {
        0 => return,
        1 => ("holds", "fails"),
        _ => ("hold", "fail"),
    };
    verification.warnings.push(Diagnostic::warning(
        Warning::FailsInLockstep,
        Span::default(),
        format!(
            "`{}` {hold} only because agents or messages may be late, and {fail} in lockstep",
            names.join("` and `")
        ),
        "agents that happen to keep pace will not get on; check in lockstep to see the run",
    ));
}

//! A search for an unsafe state. It keeps no transitions, and so needs far less memory.

use std::time::Instant;

use vgoal_checker::Value;
use vgoal_semantics::{Builtin, Form, Program, Property};

use super::procedure::{DecisionProcedure, Exploration, Method, ProgramReplies, Reply, Task};
use crate::error::VerifyError;
use crate::options::Options;
use crate::results::Engine;
use crate::unanswered::Unanswered;

pub(super) struct SafetySearch;

/// Whether nothing that is asked for needs the graph.
pub(super) fn suffices(properties: &[&Property], options: &Options<'_>) -> bool {
    matches!(properties, [only] if only.builtin == Some(Builtin::Safety))
        && options.engines == [Engine::Builtin]
        && !options.count_mental_states
}

impl DecisionProcedure for SafetySearch {
    fn title(&self) -> &'static str {
        "the search for an unsafe state"
    }

    fn accept<'p>(
        &self,
        _program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        if property.builtin == Some(Builtin::Safety) {
            Ok(property.form())
        } else {
            Err(Unanswered::Unsupported("the search for an unsafe state answers only `safety`"))
        }
    }

    fn method(&self) -> Method {
        Method::OnProgram(answer)
    }
}

fn answer(task: &Task<'_>, _safety: &[&Property]) -> Result<ProgramReplies, VerifyError> {
    let started = Instant::now();
    let search = task.explorer.find_unsafe(task.program, &task.options.explore)?;
    let is_safe = search.unsafe_run.is_none();
    Ok(ProgramReplies {
        replies: vec![Reply::Decided { value: Value::Verdict(is_safe), run: search.unsafe_run }],
        exploration: Some(Exploration {
            counts: search.counts,
            observations: is_safe.then_some(search.observations),
            time: started.elapsed(),
        }),
    })
}

//! A search for states that break invariants. It keeps no transitions, and so needs far less memory.

use std::collections::{HashMap, HashSet};
use std::time::Instant;

use vgoal_checker::Value;
use vgoal_semantics::{Builtin, Form, Program, Property, State};

use super::procedure::{
    DecisionProcedure, EngineContext, Exploration, ProgramReplies, Reply, Work,
};
use crate::error::VerifyError;
use crate::options::Options;
use vgoal_answers::Engine;
use vgoal_answers::{Method, Seen, Unanswered};

pub(crate) struct InvariantSearch;

/// Whether nothing that is asked for needs the graph.
pub(super) fn suffices(properties: &[&Property], options: &Options<'_>) -> bool {
    let is_just_safety = matches!(properties, [only] if only.builtin == Some(Builtin::Safety));
    properties.iter().all(|property| property.invariant().is_some())
        && (is_just_safety || !options.analyse_faults)
        && options.engines == [Engine::Builtin]
        && !options.count_mental_states
}

impl Method for InvariantSearch {
    fn accept<'p>(
        &self,
        _program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        property.invariant().map(|_| property.form()).ok_or(Unanswered::NoInvariant)
    }
}

impl DecisionProcedure for InvariantSearch {
    fn title(&self) -> &'static str {
        "the search for broken invariants"
    }

    fn work(&self) -> Work {
        Work::OnProgram(answer)
    }
}

const HOLDS: Reply<Vec<State>> = Reply::Decided { value: Value::Verdict(true), run: None };

fn fails(run: Vec<State>) -> Reply<Vec<State>> {
    Reply::Decided { value: Value::Verdict(false), run: Some(run) }
}

fn answer(
    EngineContext { program, explorer, options }: &EngineContext<'_>,
    properties: &[&Property],
) -> Result<ProgramReplies, VerifyError> {
    let started = Instant::now();
    let mut seen = Seen::default();
    let (replies, counts, observations) = match properties {
        // Each state's safety is known as it is found, so this search stops right there.
        [only] if only.builtin == Some(Builtin::Safety) => {
            let search = explorer.find_unsafe(program, &options.explore)?;
            let observations = search.unsafe_run.is_none().then_some(search.observations);
            let reply = search.unsafe_run.map_or(HOLDS, fails);
            (vec![reply], search.counts, observations)
        }
        _ => {
            let names = Vec::from_iter(properties.iter().map(|property| &*property.name));
            let search = explorer.find_violations(program, &names, &options.explore)?;
            seen = crate::vacuity::seen_in_search(&search);
            let holding: HashSet<_> = search.holding.into_iter().collect();
            let mut runs: HashMap<_, _> = search
                .violations
                .into_iter()
                .map(|violation| (violation.name, violation.run))
                .collect();
            let reply = |&name: &&str| match runs.remove(name) {
                Some(run) => fails(run),
                None if holding.contains(name) => HOLDS,
                None => Reply::Undecided("it was not among those searched for".into()),
            };
            (names.iter().map(reply).collect(), search.counts, search.observations)
        }
    };
    Ok(ProgramReplies {
        seen,
        replies,
        exploration: Some(Exploration { counts, observations, time: started.elapsed() }),
    })
}

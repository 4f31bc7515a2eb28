//! Our own checker, for CTL, PCTL and LTL on the whole graph.

use vgoal_budget::Exhausted;
use vgoal_checker::{CheckError, DEFAULT_PRECISION, Value};
use vgoal_graph::Run;
use vgoal_semantics::{Builtin, Form, Program, Property};
use vgoal_syntax::formula::{AnswerKind, Query};

use super::procedure::{
    DecisionProcedure, EngineContext, Explored, GraphReplies, GraphRun, Reply, Work,
};
use crate::error::VerifyError;
use crate::options::Options;
use crate::{counterexample, linear};
use vgoal_answers::{Engine, Method, Unanswered, answerable};

pub(crate) struct BuiltinChecker;

impl Method for BuiltinChecker {
    fn accept<'p>(
        &self,
        program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        answerable(program, property, property.form())
    }
}

impl DecisionProcedure for BuiltinChecker {
    fn title(&self) -> &'static str {
        "the built-in checker"
    }

    fn work(&self) -> Work {
        Work::OnGraph(answer)
    }
}

fn answer(
    context: &EngineContext<'_>,
    explored: &Explored<'_>,
    properties: &[&Property],
) -> Result<GraphReplies, VerifyError> {
    let jobs = jobs(properties, explored.checker.budget().time_left().is_some());
    let by_job = explored.budget.map(&jobs, |job| {
        let log = |event: &str| {
            if context.is_logged() {
                for &index in job {
                    tracing::info!("{event} {}", properties[index].name);
                }
            }
        };
        log("checking");
        let replies = replies_to(explored, &Vec::from_iter(job.iter().map(|&at| properties[at])));
        let give_up = |error| Reply::Undecided(with_advice(&error, context.options));
        let replies = replies.into_iter().map(|reply| reply.unwrap_or_else(give_up));
        let replies = Vec::from_iter(job.iter().copied().zip(replies));
        log("finished");
        replies
    });
    let mut replies: Vec<_> = by_job.into_iter().flatten().collect();
    replies.sort_by_key(|&(index, _)| index);
    Ok(replies.into_iter().map(|(_, reply)| reply).collect())
}

/// The replies to the properties of one job.
fn replies_to(
    explored: &Explored<'_>,
    properties: &[&Property],
) -> Vec<Result<Reply<GraphRun>, CheckError>> {
    if let [property] = properties
        && property.form().linear().is_some()
    {
        let found = linear::check(&explored.checker, explored.turns.as_ref(), property);
        let fair = |run| GraphRun::Fair(Box::new(run));
        return vec![found.map(|(value, run)| Reply::Decided { value, run: run.map(fair) })];
    }
    let queries = properties.iter().map(|property| &property.form().query);
    let values = explored.checker.check_together(queries).into_iter().zip(properties);
    values.map(|(value, property)| with_run(explored, property, value?)).collect()
}

/// The indexes of the properties that one thread takes together. Numbers take longest, so they come
/// first; but last under a limit of time, which they might use up. The default probabilities are
/// one job, since one of them is often 1 minus another.
fn jobs(properties: &[&Property], has_time_limit: bool) -> Vec<Vec<usize>> {
    let kind = |index: usize| properties[index].form().query.answer_kind();
    let is_shared = |&index: &usize| {
        properties[index].builtin.is_some() && kind(index) == AnswerKind::Probability
    };
    let (shared, others): (Vec<usize>, Vec<usize>) = (0..properties.len()).partition(is_shared);
    let mut jobs = vec![shared];
    jobs.extend(others.into_iter().map(|index| vec![index]));
    let is_quick = |&index: &usize| {
        let query = &properties[index].form().query;
        if has_time_limit { query.is_qualitative() } else { kind(index) == AnswerKind::Verdict }
    };
    jobs.sort_by_key(|job| job.first().is_none_or(is_quick) != has_time_limit);
    jobs
}

/// Why there is no answer, and what to try.
pub(crate) fn with_advice(error: &CheckError, options: &Options<'_>) -> String {
    let advice = match error {
        CheckError::Imprecise(_) if options.precision < DEFAULT_PRECISION => {
            "try a coarser precision, less extreme probabilities, or a smaller model"
        }
        CheckError::Imprecise(_) if options.engines.contains(&Engine::Storm) => {
            "try less extreme probabilities, or a smaller model"
        }
        CheckError::Imprecise(_) => {
            "try less extreme probabilities, a smaller model, or verifying with Storm as the engine"
        }
        CheckError::Automaton(_) => "split it into several properties, or try to prove it",
        CheckError::TooClose(_) => "move the bound a little, or ask for the number with `=?`",
        CheckError::TooManySteps => "try fewer steps, no bound at all, or `[S]` for the long run",
        CheckError::Exhausted(Exhausted::Memory(_)) => "allow more memory, or try a smaller model",
        _ => return error.to_string(),
    };
    format!("{error}; {advice}")
}

fn with_run(
    explored: &Explored<'_>,
    property: &Property,
    value: Value,
) -> Result<Reply<GraphRun>, CheckError> {
    let query = &property.form().query;
    let run = if value != Value::Verdict(false) {
        None
    } else if property.builtin == Some(Builtin::CanSucceed) {
        failing_run(explored)
    } else if let Query::Holds(formula) = query {
        match explored.checker.counterexample(formula) {
            // The verdict stands without a run.
            Err(CheckError::Exhausted(_)) => None,
            found => found?,
        }
    } else {
        None
    };
    Ok(Reply::Decided { value, run: run.map(GraphRun::States) })
}

/// A shortest run to an error or, if there is none, a run that never ends.
fn failing_run(explored: &Explored<'_>) -> Option<Run> {
    let graph = explored.space.graph();
    let errors = graph.label("error")?;
    let to_an_error = graph.shortest_run(graph.initial(), &!errors, errors);
    Some(to_an_error.unwrap_or_else(|| {
        counterexample::run_to_loop(explored.space, &explored.checker, graph.initial()[0])
    }))
}

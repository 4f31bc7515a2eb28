//! Our own checker, for CTL and PCTL on the whole graph.

use vgoal_checker::{CheckError, Value};
use vgoal_graph::Run;
use vgoal_semantics::{Builtin, Form, Program, Property};
use vgoal_syntax::formula::Query;

use super::procedure::answerable;
use super::procedure::{DecisionProcedure, Explored, GraphReplies, Method, Reply, Task};
use crate::counterexample;
use crate::error::VerifyError;
use crate::unanswered::Unanswered;

pub(super) struct BuiltinChecker;

impl DecisionProcedure for BuiltinChecker {
    fn title(&self) -> &'static str {
        "the built-in checker"
    }

    fn accept<'p>(
        &self,
        program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        answerable(program, property.form())
    }

    fn method(&self) -> Method {
        Method::OnGraph(answer)
    }
}

fn answer(
    _task: &Task<'_>,
    explored: &Explored<'_>,
    properties: &[&Property],
) -> Result<GraphReplies, VerifyError> {
    Ok(explored.budget.map(properties, |property| {
        check(explored, property).unwrap_or_else(|error| Reply::Undecided(error.to_string()))
    }))
}

fn check(explored: &Explored<'_>, property: &Property) -> Result<Reply<Run>, CheckError> {
    let query = &property.form().query;
    let value = explored.checker.check(query)?;
    let run = if value != Value::Verdict(false) {
        None
    } else if property.builtin == Some(Builtin::CanSucceed) {
        failing_run(explored)
    } else if let Query::Holds(formula) = query {
        explored.checker.counterexample(formula)?
    } else {
        None
    };
    Ok(Reply::Decided { value, run })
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

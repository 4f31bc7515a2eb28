//! NuSMV, for CTL on the whole graph or its quotient.

use vgoal_checker::Value;
use vgoal_export::models;
use vgoal_graph::Run;
use vgoal_semantics::{Form, Program, Property};
use vgoal_syntax::formula::Logic;

use super::labels::with_labels_of;
use super::outside::in_time;
use super::procedure::{DecisionProcedure, EngineContext, Explored, GraphReplies, Reply, Work};
use crate::error::VerifyError;
use crate::options::Options;
use vgoal_answers::{Method, Unanswered, answerable};

pub(super) struct Nusmv;

impl Method for Nusmv {
    fn accept<'p>(
        &self,
        program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        let form = property.form_in(Logic::Ctl);
        answerable(
            program,
            property,
            form.ok_or(Unanswered::Unsupported("NuSMV answers only CTL"))?,
        )
    }
}

impl DecisionProcedure for Nusmv {
    fn title(&self) -> &'static str {
        "NuSMV"
    }

    fn prepare(&self, options: &Options<'_>) -> Result<(), VerifyError> {
        options.outside.nusmv.locate()?;
        Ok(())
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
    let outside = &context.options.outside;
    let graph = explored.space.graph().clone().without_probabilities();
    let graph = with_labels_of(graph, properties);
    let quotient = models::prepare_to_write(explored.space, &graph, outside.minimize)?;
    let written = quotient.as_ref().map_or(&graph, |quotient| quotient.graph());
    let model = models::smv(written, properties)?;
    let nusmv = outside.nusmv.locate()?;

    let lift = |run: Run| match &quotient {
        Some(quotient) => quotient.lift(&run),
        None => Some(run),
    };
    in_time(context.options, properties, |timeout| {
        let replies = model.check(nusmv, timeout)?.into_iter().map(|verdict| Reply::Decided {
            value: Value::Verdict(verdict.holds),
            run: verdict.counterexample.and_then(lift),
        });
        Ok(replies.collect())
    })
}

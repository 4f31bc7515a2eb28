//! NuSMV, for CTL on the whole graph or its quotient, and for LTL on the graph with its turns.

use vgoal_checker::Value;
use vgoal_export::models;
use vgoal_graph::Run;
use vgoal_semantics::{Form, Program, Property};
use vgoal_syntax::formula::Logic;

use super::labels::with_labels_of;
use super::outside::in_time;
use super::procedure::{
    DecisionProcedure, EngineContext, Explored, GraphReplies, GraphRun, Reply, Work,
};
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
        let form = property.form_in(Logic::Ctl).or(property.form_in(Logic::Ltl));
        answerable(
            program,
            property,
            form.ok_or(Unanswered::Unsupported("NuSMV answers only CTL and LTL"))?,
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

type Ask = fn(&EngineContext<'_>, &Explored<'_>, &[&Property]) -> Result<GraphReplies, VerifyError>;

/// CTL needs no turns, and so can have the smaller model.
fn answer(
    context: &EngineContext<'_>,
    explored: &Explored<'_>,
    properties: &[&Property],
) -> Result<GraphReplies, VerifyError> {
    let is_linear = |property: &&Property| property.form().linear().is_some();
    let (linear, branching): (Vec<_>, Vec<_>) = properties.iter().copied().partition(is_linear);
    let ask = |some: &[&Property], ask: Ask| match some {
        [] => Ok(Vec::new().into_iter()),
        _ => ask(context, explored, some).map(Vec::into_iter),
    };
    let mut replies = [ask(&branching, answer_ctl)?, ask(&linear, answer_ltl)?];
    Ok(properties
        .iter()
        .filter_map(|asked| replies[usize::from(is_linear(asked))].next())
        .collect())
}

/// Its runs say nothing of turns, so the built-in checker tells the story.
fn answer_ltl(
    context: &EngineContext<'_>,
    explored: &Explored<'_>,
    properties: &[&Property],
) -> Result<GraphReplies, VerifyError> {
    let graph = explored.space.graph().clone().without_probabilities();
    let graph = with_labels_of(graph, properties);
    let model = models::smv_with_turns(&graph, explored.turns.as_ref(), properties)?;
    let nusmv = context.options.outside.nusmv.locate()?;
    in_time(context.options, properties, |timeout| {
        let verdicts = model.check(nusmv, timeout)?.into_iter();
        Ok(verdicts
            .map(|said| Reply::Decided { value: Value::Verdict(said.holds), run: None })
            .collect())
    })
}

fn answer_ctl(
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
            run: verdict.counterexample.and_then(lift).map(GraphRun::States),
        });
        Ok(replies.collect())
    })
}

//! Storm, for PCTL on the whole chain or its quotient, or on the whole decision process.

use std::collections::BTreeMap;
use std::sync::Arc;

use vgoal_checker::Value;
use vgoal_export::models;
use vgoal_graph::{Graph, Probabilities, Rational};
use vgoal_prism_backend::{Value as StormValue, beyond_storm, beyond_storm_with_choices};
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

pub(super) struct Storm;

impl Method for Storm {
    fn accept<'p>(
        &self,
        program: &Program,
        property: &'p Property,
    ) -> Result<&'p Form, Unanswered> {
        if program.has_any_goals() {
            return Err(Unanswered::Unsupported("the choice of a goal list has no probability"));
        }
        let form = property.form_in(Logic::Pctl);
        let form = form.ok_or(Unanswered::Unsupported("Storm answers only PCTL"))?;
        let beyond =
            if program.has_free_choices() { beyond_storm_with_choices } else { beyond_storm };
        match beyond(&form.query) {
            Some(reason) => Err(Unanswered::Unsupported(reason)),
            None => answerable(program, property, form),
        }
    }
}

impl DecisionProcedure for Storm {
    fn title(&self) -> &'static str {
        "Storm"
    }

    fn prepare(&self, options: &Options<'_>) -> Result<(), VerifyError> {
        options.outside.storm.locate()?;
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
    let Options { outside, precision, .. } = context.options;
    let ask = |model: vgoal_prism_backend::Model<'_>| {
        let python = outside.storm.locate()?;
        in_time(context.options, properties, |timeout| {
            Ok(model.check(python, *precision, timeout)?.into_iter().map(reply).collect())
        })
    };
    if let Some(process) = explored.process {
        return ask(models::prism_process(explored.space, process, properties)?);
    }
    let graph = explored.space.graph();
    // Without probabilities only qualitative properties were accepted, so any will do.
    let chain = if graph.probabilities().is_some() { graph.clone() } else { uniform(graph) };
    let chain = with_labels_of(chain, properties);
    let quotient = models::prepare_to_write(explored.space, &chain, outside.minimize)?;
    let written = quotient.as_ref().map_or(&chain, |quotient| quotient.graph());
    ask(models::prism(written, properties)?)
}

fn reply(value: StormValue) -> Reply<GraphRun> {
    let value = match value {
        StormValue::Verdict(holds) => Value::Verdict(holds),
        StormValue::Number(number) => Value::Number(number),
        StormValue::Range { min, max } => Value::Range { min, max },
        unknown => {
            return Reply::Undecided(format!("its value is of an unknown kind: {unknown:?}"));
        }
    };
    Reply::Decided { value, run: None }
}

/// The chain in which all successors of a state are equally likely.
fn uniform(graph: &Graph) -> Graph {
    // States with equally many successors share a row.
    let mut row_of_degree = BTreeMap::new();
    let mut row_starts = vec![0];
    let mut denominators = Vec::new();
    let mut row_of_state = Vec::with_capacity(graph.state_count());
    for state in graph.states() {
        let degree = graph.successors(state).len();
        let next_row = row_of_degree.len() as u32;
        let row = row_of_degree.entry(degree).or_insert_with(|| {
            denominators.extend(std::iter::repeat_n(degree, degree));
            row_starts.push(denominators.len());
            next_row
        });
        row_of_state.push(*row);
    }
    let rounded = denominators.iter().map(|&degree| 1.0 / degree as f64).collect();
    let exact =
        move || denominators.iter().map(|&degree| Rational::new(1.into(), degree.into())).collect();
    let probabilities =
        Probabilities::new(Arc::new(row_of_state), row_starts, rounded, f64::EPSILON, exact);
    graph.clone().with_probabilities(probabilities)
}

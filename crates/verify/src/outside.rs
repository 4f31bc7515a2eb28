//! Puts properties to NuSMV and Storm.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use vgoal_checker::Value;
use vgoal_external::{Tool, ToolError};
use vgoal_graph::{Graph, Rational, Run};
use vgoal_semantics::Property;
use vgoal_syntax::formula::{Formula, Logic, Query};

use crate::VerifyError;

/// How to use the outside checkers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outside {
    /// Whether they get the bisimulation quotient rather than the whole graph.
    pub minimize: bool,
    /// How long one run of one of them may take.
    pub timeout: Duration,
    nusmv: OnceLock<PathBuf>,
    storm: OnceLock<PathBuf>,
}

impl Default for Outside {
    fn default() -> Self {
        Self {
            minimize: true,
            timeout: Duration::from_secs(600),
            nusmv: OnceLock::new(),
            storm: OnceLock::new(),
        }
    }
}

/// For each property, its value and perhaps a counterexample.
pub(crate) type Answers = Vec<(Value, Option<Run>)>;

impl Outside {
    /// It is looked for only once.
    pub(crate) fn program(&self, tool: Tool) -> Result<&PathBuf, ToolError> {
        let known = if tool == Tool::Nusmv { &self.nusmv } else { &self.storm };
        known.get().map_or_else(|| tool.locate().map(|found| known.get_or_init(|| found)), Ok)
    }

    pub(crate) fn ask_nusmv(
        &self,
        graph: &Graph,
        properties: &[&Property],
    ) -> Result<Answers, VerifyError> {
        let graph = with_labels_of(graph.clone().without_probabilities(), properties);
        let quotient = self.minimize.then(|| graph.quotient());
        let model =
            smv_model(quotient.as_ref().map_or(&graph, |quotient| quotient.graph()), properties)?;
        let verdicts = model.check(self.program(Tool::Nusmv)?, self.timeout)?;
        let lift =
            |run: Run| quotient.as_ref().map_or(Some(run.clone()), |quotient| quotient.lift(&run));
        Ok(verdicts
            .into_iter()
            .map(|verdict| (Value::Verdict(verdict.holds), verdict.counterexample.and_then(lift)))
            .collect())
    }

    /// Without probabilities, the properties must be those that hold for all of them alike.
    pub(crate) fn ask_storm(
        &self,
        graph: &Graph,
        properties: &[&Property],
        precision: f64,
    ) -> Result<Answers, VerifyError> {
        let graph = with_labels_of(
            if graph.probabilities().is_some() { graph.clone() } else { uniform(graph) },
            properties,
        );
        let quotient = self.minimize.then(|| graph.quotient());
        let model =
            prism_model(quotient.as_ref().map_or(&graph, |quotient| quotient.graph()), properties)?;
        let values = model.check(self.program(Tool::Storm)?, precision, self.timeout)?;
        let value = |value| match value {
            vgoal_prism_backend::Value::Number(number) => Value::Number(number),
            verdict => Value::Verdict(verdict == vgoal_prism_backend::Value::Verdict(true)),
        };
        Ok(values.into_iter().map(|answer| (value(answer), None)).collect())
    }
}

fn with_labels_of(mut graph: Graph, properties: &[&Property]) -> Graph {
    graph.retain_labels(|name| {
        properties.iter().any(|property| property.form().query.atoms().any(|atom| atom == name))
    });
    graph
}

/// The chain in which all successors of a state are equally likely.
fn uniform(graph: &Graph) -> Graph {
    let transitions = graph.states().flat_map(|state| {
        let successors = graph.successors(state);
        successors
            .iter()
            .map(move |&next| (state, next, Rational::new(1.into(), successors.len().into())))
    });
    let mut chain =
        Graph::markov_chain(graph.initial()[0], transitions).expect("each row sums to 1");
    graph.labels().for_each(|(name, states)| chain.set_label(name, states.clone()));
    chain
}

fn queries<'p>(
    properties: &[&'p Property],
    logic: Logic,
) -> impl Iterator<Item = (&'p str, &'p Query)> {
    properties
        .iter()
        .filter_map(move |property| Some((&*property.name, &property.form_in(logic)?.query)))
}

pub(crate) fn smv_model<'g>(
    graph: &'g Graph,
    properties: &[&Property],
) -> Result<vgoal_smv_backend::Model<'g>, VerifyError> {
    let formulas = queries(properties, Logic::Ctl).filter_map(|(name, query)| match query {
        Query::Holds(formula) => Some::<(&str, &Formula)>((name, formula)),
        _ => None,
    });
    vgoal_smv_backend::Model::new(graph, formulas)
        .map_err(|error| VerifyError::Untranslatable(error.to_string()))
}

pub(crate) fn prism_model<'g>(
    graph: &'g Graph,
    properties: &[&Property],
) -> Result<vgoal_prism_backend::Model<'g>, VerifyError> {
    let model = vgoal_prism_backend::Model::new(graph, queries(properties, Logic::Pctl));
    model.map_err(|error| VerifyError::Untranslatable(error.to_string()))
}

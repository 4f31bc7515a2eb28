//! Puts properties to NuSMV and Storm.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use vgoal_checker::Value;
use vgoal_explorer::{StateSpace, Stopped};
use vgoal_external::{Tool, ToolError};
use vgoal_graph::{Graph, Probabilities, Quotient, Rational, Run};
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
        space: &StateSpace,
        properties: &[&Property],
    ) -> Result<Answers, VerifyError> {
        let graph = with_labels_of(space.graph().clone().without_probabilities(), properties);
        let quotient = prepare_to_write(space, &graph, self.minimize)?;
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
        space: &StateSpace,
        properties: &[&Property],
        precision: f64,
    ) -> Result<Answers, VerifyError> {
        let graph = space.graph();
        let chain = if graph.probabilities().is_some() { graph.clone() } else { uniform(graph) };
        let graph = with_labels_of(chain, properties);
        let quotient = prepare_to_write(space, &graph, self.minimize)?;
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

/// The quotient of `graph`, if one is wanted. Either way it fails unless there is memory for the
/// exact probabilities.
pub(crate) fn prepare_to_write<'g>(
    space: &StateSpace,
    graph: &'g Graph,
    minimize: bool,
) -> Result<Option<Quotient<'g>>, Stopped> {
    let exact_bytes = graph.probabilities().map_or(0, Probabilities::pending_exact_bytes);
    space.within_budget(|spare_bytes| match minimize {
        true => graph.quotient_within(spare_bytes).map(Some),
        false => (exact_bytes <= spare_bytes).then_some(None),
    })
}

fn with_labels_of(mut graph: Graph, properties: &[&Property]) -> Graph {
    graph.retain_labels(|name| {
        properties.iter().any(|property| property.form().query.atoms().any(|atom| atom == name))
    });
    graph
}

/// The chain in which all successors of a state are equally likely.
fn uniform(graph: &Graph) -> Graph {
    // There is one row for each number of successors.
    let mut row_of_length = BTreeMap::new();
    let (mut starts, mut lengths) = (vec![0], Vec::new());
    let row = |state| {
        *row_of_length.entry(graph.successors(state).len()).or_insert_with_key(|&length| {
            lengths.extend(std::iter::repeat_n(length, length));
            starts.push(lengths.len());
            starts.len() as u32 - 2
        })
    };
    let row_of_state = Arc::new(graph.states().map(row).collect());
    let rounded = lengths.iter().map(|&length| 1.0 / length as f64).collect();
    let exact =
        move || lengths.iter().map(|&length| Rational::new(1.into(), length.into())).collect();
    graph.clone().with_probabilities(Probabilities::new(
        row_of_state,
        starts,
        rounded,
        f64::EPSILON,
        exact,
    ))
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

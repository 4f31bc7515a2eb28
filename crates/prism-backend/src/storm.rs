//! Runs Storm on a model and reads its answers.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use vgoal_external::{Scratch, Tool, ToolError};
use vgoal_graph::Graph;
use vgoal_logic::AnswerKind;

use crate::Model;
use crate::model::Property;

/// What Storm's sound mode guarantees.
const SOUND_PRECISION: f64 = 1e-6;

/// Storm's answer to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Whether the formula holds in the initial state.
    Verdict(bool),
    /// A probability, a share or an expected reward, which may be infinite.
    Number(f64),
    /// Such a number over all ways to choose.
    Range {
        /// The least.
        min: f64,
        /// The greatest.
        max: f64,
    },
}

impl Model<'_> {
    /// Has Storm answer each query, to a relative `precision`. `python` must have stormpy 2; see
    /// [`Tool::locate`]. It fails if a query is [beyond it](crate::beyond_storm).
    ///
    /// Storm computes with exact fractions, except on a chain too large or too entangled for that.
    /// There it uses sound floats for every query that rounding cannot falsify.
    pub fn check(
        &self,
        python: &Path,
        precision: f64,
        timeout: Duration,
    ) -> Result<Vec<Value>, ToolError> {
        let obstacle = |property: &Property| {
            let may_round = property.tolerates_floats && precision >= SOUND_PRECISION;
            let reason = "under free choices, it gives the long run only to a relative 1e-6";
            property.beyond_storm.or((property.needs_floats && !may_round).then_some(reason))
        };
        if let Some(reason) = self.properties.iter().find_map(obstacle) {
            let problem = format!("cannot be asked: {reason}");
            return Err(ToolError::Failed {
                tool: Tool::Storm,
                problem,
                last_words: String::new(),
            });
        }
        let prefers_floats = precision >= SOUND_PRECISION && is_hard_for_fractions(self.graph);
        let scratch = Scratch::new()?;
        scratch.write("model.drn", |out| self.write_drn(out))?;
        scratch.write("ask_storm.py", |out| out.write_all(include_bytes!("ask_storm.py")))?;
        scratch.write("queries.txt", |out| {
            self.properties.iter().try_for_each(|property| {
                let is_rounded =
                    property.needs_floats || prefers_floats && property.tolerates_floats;
                let mode = if is_rounded { "sound" } else { "exact" };
                let kind = match property.answer_kind {
                    AnswerKind::Verdict => "verdict",
                    AnswerKind::Probability if property.for_drn.is_complement => "complement",
                    AnswerKind::Probability | AnswerKind::Expectation => "number",
                };
                writeln!(out, "{mode} {kind} {}", property.for_drn.text)
            })
        })?;
        let mut command = Command::new(python);
        let transcript = scratch.run(
            Tool::Storm,
            command.args(["ask_storm.py", "model.drn", "queries.txt"]),
            timeout,
        )?;
        let answers: Vec<_> =
            transcript.output().lines().filter_map(|line| line.strip_prefix("answer ")).collect();
        let values = self
            .properties
            .iter()
            .zip(&answers)
            .map(|(property, answer)| read(property.answer_kind, answer));
        let values =
            values.collect::<Option<Vec<_>>>().filter(|_| answers.len() == self.properties.len());
        let values = values
            .ok_or_else(|| transcript.failure("did not give one proper answer to each property"))?;
        let mut answered = self.properties.iter().zip(values);
        let joined = std::iter::from_fn(|| match answered.next()? {
            (first, Value::Number(min)) if first.opens_range => match answered.next()? {
                (_, Value::Number(max)) => Some(Value::Range { min, max }),
                _ => None,
            },
            (_, value) => Some(value),
        });
        Ok(joined.collect())
    }
}

fn read(kind: AnswerKind, answer: &str) -> Option<Value> {
    let most = match kind {
        AnswerKind::Verdict => return answer.parse().ok().map(Value::Verdict),
        AnswerKind::Probability => 1.0 + SOUND_PRECISION,
        AnswerKind::Expectation => f64::INFINITY,
    };
    answer.parse().ok().filter(|number| (0.0..=most).contains(number)).map(Value::Number)
}

/// Fractions suit all but the largest chains, and all but large components. A thin component
/// such as a ladder needs them, because sound iteration takes as long there as the chain runs.
fn is_hard_for_fractions(graph: &Graph) -> bool {
    const MOST_STATES: usize = 100_000;
    const MOST_TRANSITIONS_IN_A_COMPONENT: usize = 2_500;
    let edges = graph
        .states()
        .flat_map(|state| graph.successors(state).iter().map(move |&next| (state, next)));
    let transitions = |node: &NodeIndex| graph.successors(node.index() as u32).len();
    let is_large = |component: &Vec<_>| {
        component.len() > 1
            && component.iter().map(transitions).sum::<usize>() > MOST_TRANSITIONS_IN_A_COMPONENT
    };
    graph.state_count() > MOST_STATES
        || kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)).iter().any(is_large)
}

//! What a sweep finds.

use std::sync::Arc;

use vgoal_checker::Value;
use vgoal_explorer::{Counts, Stopped};
use vgoal_semantics::{Observations, Program, Property, TimingEntry};
use vgoal_syntax::{Diagnostic, Span};

use vgoal_answers::{Findings, Obstacle, PropertyResult, Remarks};

/// The results at one setting of the params.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The value on each axis.
    pub params: Vec<f64>,
    /// The value of each property, unless it has no answer there.
    pub values: Vec<Option<Value>>,
    /// The remarks on each of those.
    pub remarks: Arc<[Remarks]>,
}

/// The results over a grid of params.
#[derive(Clone)]
#[non_exhaustive]
pub struct Sweep {
    /// The program. If consts are varied, it is the one with the largest graph.
    pub program: Program,
    /// The names of the varied params.
    pub params: Vec<String>,
    /// The properties. One has [impossible atoms](Property::impossible_atoms) only if it has at
    /// each point.
    pub properties: Vec<Property>,
    /// For each of those, what is true of all points. A verdict is false if it is at some point, and
    /// a number is the range of its values. There is no answer if a point lacks one that might matter.
    pub results: Vec<PropertyResult>,
    /// The properties that are not checked, at some or all points, each with the reason.
    pub not_checked: Vec<PropertyResult>,
    /// The points; the last param varies fastest.
    pub points: Vec<Point>,
    /// The settings at which a weight is negative or not finite, or consts make the specification
    /// invalid, each with the reason.
    pub skipped: Vec<(Vec<f64>, String)>,
    /// The relative error that numbers are within.
    pub precision: f64,
    /// The size of each graph that was explored.
    pub explorations: Vec<Counts>,
    /// The values that are missing, and why.
    pub obstacles: Vec<Obstacle>,
    /// The same in words.
    pub problems: Vec<String>,
    /// The limit that ended it before the last point, if one did.
    pub stopped: Option<Stopped>,
    /// The warnings about the axes, and those that exploring the largest graph gave.
    pub warnings: Vec<Diagnostic>,
    /// What the rules did in that graph.
    pub observations: Observations,
    /// The place of each rule, and whether it fired at some point. It is empty after a limit.
    pub coverage: Vec<(Span, bool)>,
    /// The timing. An entry that differs between settings of the consts has those as its params.
    pub timing: Vec<TimingEntry>,
}

impl Sweep {
    /// A setting as text, like `p=0.1, q=0`.
    pub fn setting(&self, values: &[f64]) -> String {
        let pairs = self.params.iter().zip(values);
        let assignments: Vec<_> = pairs.map(|(name, value)| format!("{name}={value}")).collect();
        assignments.join(", ")
    }

    /// Whether the values of a property are [ranges](Value::Range).
    pub fn is_range(&self, property: &Property) -> bool {
        self.program.has_free_choices()
            && matches!(property.form().query.as_measure(), Some((None, _)))
    }

    /// The properties that were asked for by name and are not checked.
    pub fn unanswered_requests(&self) -> impl Iterator<Item = &PropertyResult> {
        self.not_checked.iter().filter(|result| result.is_unanswered_request())
    }

    /// Whether some result is false at some point.
    pub fn has_false_result(&self) -> bool {
        self.points.iter().any(|point| point.values.contains(&Some(Value::Verdict(false))))
    }
}

impl Findings for Sweep {
    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.results.iter().chain(&self.not_checked)
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        self.obstacles.clone()
    }
}

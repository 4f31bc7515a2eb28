//! PCTL in the part of the syntax that PRISM and Storm both accept.
//!
//! Storm has no `->`, `<->` or `G<=k`, takes `!true` for a label, and knows only the labels that
//! some state carries.

use std::collections::BTreeMap;

use num_traits::{One, Zero};
use vgoal_graph::Graph;
use vgoal_logic::{Bound, Comparison, Formula, Path, Query};

use crate::ModelError;
use crate::numbers::{self, decimal};
use crate::paths::{PathText, StateText};

/// Each `<->` doubles its operands, and so do most ways around a comparison with 1.
const LONGEST: usize = 1 << 20;

pub(crate) struct Translated {
    pub(crate) text: String,
    /// Whether the text asks for one less the number that is wanted.
    pub(crate) is_complement: bool,
    /// Why PRISM could not read the text, or would misread it.
    pub(crate) beyond_prism: Option<&'static str>,
}

/// What the tool that reads a formula computes with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arithmetic {
    /// 1 - 1e-18 is 1 there, so nothing may be subtracted from 1 or compared with it.
    Floats,
    /// Formulas can stay as they are, which is shorter.
    Exact,
}

pub(crate) struct Translator<'a> {
    graph: &'a Graph,
    /// For each label its identifier, or `None` if the tool does not know it.
    labels: &'a BTreeMap<String, Option<String>>,
    arithmetic: Arithmetic,
    beyond_prism: Option<&'static str>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        labels: &'a BTreeMap<String, Option<String>>,
        arithmetic: Arithmetic,
    ) -> Self {
        let beyond_prism = (arithmetic == Arithmetic::Exact)
            .then_some("it is nested too deeply for a form that rounding cannot falsify");
        Self { graph, labels, arithmetic, beyond_prism }
    }

    pub(crate) fn query(mut self, query: &Query) -> Result<Translated, ModelError> {
        let is_complement = matches!(query, Query::Probability(Path::Always(_, Some(_))));
        let text = match query {
            Query::Holds(formula) => self.formula(formula)?.to_string(),
            Query::Probability(Path::Always(a, steps @ Some(_))) => {
                let violation = PathText::Eventually(self.formula(a)?.negated(), *steps);
                format!("P=? [{}]", self.measured(violation))
            }
            Query::Probability(path) => {
                let path = self.path(path)?;
                format!("P=? [{}]", self.measured(path))
            }
            Query::Steps(goal) => format!("R=? [F {}]", self.formula(goal)?.operand()),
            _ => return Err(ModelError::NotPctl),
        };
        Ok(Translated { text, is_complement, beyond_prism: self.beyond_prism })
    }

    fn formula(&mut self, formula: &Formula) -> Result<StateText, ModelError> {
        let text = match formula {
            Formula::Constant(value) => StateText::constant(*value),
            Formula::Atom(name) => match self.labels.get(name) {
                Some(Some(identifier)) => StateText::label(identifier),
                Some(None) => StateText::constant(false),
                None => return Err(ModelError::UnknownLabel(name.clone())),
            },
            Formula::Not(a) => self.formula(a)?.negated(),
            Formula::And(all) => self.join(all, " & ", true)?,
            Formula::Or(all) => self.join(all, " | ", false)?,
            Formula::Implies(a, b) => {
                let unless = self.formula(a)?.negated().operand();
                StateText::compound(format!("{unless} | {}", self.formula(b)?.operand()))
            }
            Formula::Iff(a, b) => {
                let (a, b) = (self.formula(a)?.operand(), self.formula(b)?.operand());
                StateText::compound(format!("({a} & {b}) | !({a} | {b})"))
            }
            Formula::Probability(bound, path) => self.probability(bound, path)?,
            Formula::Steps(bound, goal) => {
                let goal = self.formula(goal)?.operand();
                StateText::compound(format!("R{} [F {goal}]", self.bound(bound)))
            }
            _ => return Err(ModelError::NotPctl),
        };
        if text.length() > LONGEST { Err(ModelError::TooLong) } else { Ok(text) }
    }

    fn join(
        &mut self,
        all: &[Formula],
        sign: &str,
        if_empty: bool,
    ) -> Result<StateText, ModelError> {
        if all.is_empty() {
            return Ok(StateText::constant(if_empty));
        }
        let parts = all.iter().map(|a| Ok(self.formula(a)?.operand()));
        Ok(StateText::compound(parts.collect::<Result<Vec<_>, _>>()?.join(sign)))
    }

    fn path(&mut self, path: &Path) -> Result<PathText, ModelError> {
        Ok(match path {
            Path::Next(a) => PathText::Next(self.formula(a)?),
            Path::Eventually(a, k) => PathText::Eventually(self.formula(a)?, *k),
            Path::Always(a, k) => PathText::Always(self.formula(a)?, *k),
            Path::Until(a, b, k) => PathText::Until(self.formula(a)?, self.formula(b)?, *k),
            _ => return Err(ModelError::NotPctl),
        })
    }

    fn probability(&mut self, bound: &Bound, path: &Path) -> Result<StateText, ModelError> {
        let text = self.path(path)?;
        let threshold = bound.threshold.value();
        let is_qualitative = threshold.is_zero() || threshold.is_one();
        if !is_qualitative || self.arithmetic == Arithmetic::Exact {
            if numbers::rounds_to_one(threshold) {
                self.beyond_prism = Some("PRISM would round its bound to 1");
            }
            let path = self.measured(text);
            return Ok(StateText::compound(format!("P{} [{path}]", self.bound(bound))));
        }
        let text = text.for_runs_through(self.graph.state_count());
        self.check_steps(&text);
        let ends_for_good = matches!(path, Path::Eventually(goal, None) if self.is_absorbing(goal));
        let certain = || if ends_for_good { text.stays_possible() } else { text.is_certain() };
        Ok(match (bound.comparison, threshold.is_one()) {
            (Comparison::Below, false) | (Comparison::Above, true) => StateText::constant(false),
            (Comparison::AtLeast, false) | (Comparison::AtMost, true) => StateText::constant(true),
            (Comparison::AtMost, false) => text.is_impossible(),
            (Comparison::Above, false) => text.is_possible(),
            (Comparison::AtLeast, true) => certain(),
            (Comparison::Below, true) => certain().negated(),
        })
    }

    /// Whether the formula is a label that no run loses again.
    fn is_absorbing(&self, formula: &Formula) -> bool {
        let Formula::Atom(name) = formula else { return false };
        self.graph.label(name).is_some_and(|states| {
            let mut successors = states.iter().flat_map(|state| self.graph.successors(state));
            successors.all(|&next| states.contains(next))
        })
    }

    /// A path whose probability the tool is to compute.
    fn measured(&mut self, path: PathText) -> String {
        self.check_steps(&path);
        match path {
            PathText::Always(a, None) if self.arithmetic == Arithmetic::Exact => {
                format!("G {}", a.operand())
            }
            _ => path.to_string(),
        }
    }

    fn check_steps(&mut self, path: &PathText) {
        if path.steps().is_some_and(|steps| i32::try_from(steps).is_err()) {
            self.beyond_prism = Some("PRISM cannot read a step bound above 2147483647");
        }
    }

    fn bound(&mut self, bound: &Bound) -> String {
        if !numbers::fits_a_float(bound.threshold.value()) {
            self.beyond_prism = Some("its bound is outside the range of PRISM's numbers");
        }
        let sign = match bound.comparison {
            Comparison::Below => "<",
            Comparison::AtMost => "<=",
            Comparison::AtLeast => ">=",
            Comparison::Above => ">",
        };
        format!("{sign}{}", decimal(bound.threshold.value().clone()))
    }
}

//! PCTL in the part of the syntax that PRISM and Storm both accept.
//!
//! Storm has no `->`, `<->` or `G<=k`, takes `!true` for a label, and knows only the labels that
//! some state carries.

use std::collections::BTreeMap;

use num_traits::One;
use vgoal_graph::Rational;
use vgoal_syntax::formula::{Comparison, Formula, Path, Query};

use crate::ModelError;

const TRUE: &str = r#"("init" | !"init")"#;
const FALSE: &str = r#"("init" & !"init")"#;
/// Each `<->` doubles its operands.
const LONGEST: usize = 1 << 20;

pub(crate) struct Translated {
    pub(crate) text: String,
    /// Whether the text asks for one less the number that is wanted.
    pub(crate) is_complement: bool,
}

/// For each label its identifier, or `None` if no state carries it.
pub(crate) struct Translator<'a>(pub(crate) &'a BTreeMap<String, Option<String>>);

impl Translator<'_> {
    pub(crate) fn query(&self, query: &Query) -> Result<Translated, ModelError> {
        let (text, is_complement) = match query {
            Query::Holds(formula) => (self.formula(formula)?, false),
            Query::Probability(path) => {
                self.path(path).map(|(path, flipped)| (format!("P=? [{path}]"), flipped))?
            }
            Query::Steps(goal) => (format!("R=? [F {}]", self.operand(goal)?), false),
            _ => return Err(ModelError::NotPctl),
        };
        Ok(Translated { text, is_complement })
    }

    fn operand(&self, formula: &Formula) -> Result<String, ModelError> {
        let text = self.formula(formula)?;
        Ok(if matches!(formula, Formula::Atom(_) | Formula::Constant(_)) {
            text
        } else {
            format!("({text})")
        })
    }

    fn formula(&self, formula: &Formula) -> Result<String, ModelError> {
        let join = |all: &[Formula], sign, if_empty: &str| {
            let parts = all.iter().map(|a| self.operand(a)).collect::<Result<Vec<_>, _>>()?;
            Ok(if parts.is_empty() { if_empty.to_owned() } else { parts.join(sign) })
        };
        let text = match formula {
            Formula::Constant(value) => (if *value { TRUE } else { FALSE }).to_owned(),
            Formula::Atom(name) => {
                match self.0.get(name).ok_or_else(|| ModelError::UnknownLabel(name.clone()))? {
                    Some(identifier) => format!("\"{identifier}\""),
                    None => FALSE.to_owned(),
                }
            }
            Formula::Not(a) => format!("!{}", self.operand(a)?),
            Formula::And(all) => join(all, " & ", TRUE)?,
            Formula::Or(all) => join(all, " | ", FALSE)?,
            Formula::Implies(a, b) => format!("(!{}) | {}", self.operand(a)?, self.operand(b)?),
            Formula::Iff(a, b) => {
                format!("({0} & {1}) | !({0} | {1})", self.operand(a)?, self.operand(b)?)
            }
            Formula::Probability(bound, path) => {
                let ((path, flipped), threshold) = (self.path(path)?, bound.threshold.value());
                let threshold =
                    if flipped { Rational::one() - threshold } else { threshold.clone() };
                format!("P{}{} [{path}]", sign(bound.comparison, flipped), decimal(threshold))
            }
            Formula::Steps(bound, goal) => {
                let threshold = decimal(bound.threshold.value().clone());
                format!("R{}{threshold} [F {}]", sign(bound.comparison, false), self.operand(goal)?)
            }
            _ => return Err(ModelError::NotPctl),
        };
        if text.len() > LONGEST { Err(ModelError::TooLong) } else { Ok(text) }
    }

    /// Also tells whether the text is of the opposite path formula.
    fn path(&self, path: &Path) -> Result<(String, bool), ModelError> {
        let within = |k: &Option<u64>| k.map(|k| format!("<={k}")).unwrap_or_default();
        Ok(match path {
            Path::Next(a) => (format!("X {}", self.operand(a)?), false),
            Path::Eventually(a, k) => (format!("F{} {}", within(k), self.operand(a)?), false),
            Path::Always(a, None) => (format!("G {}", self.operand(a)?), false),
            Path::Always(a, k) => (format!("F{} (!{})", within(k), self.operand(a)?), true),
            Path::Until(a, b, k) => {
                (format!("{} U{} {}", self.operand(a)?, within(k), self.operand(b)?), false)
            }
            _ => return Err(ModelError::NotPctl),
        })
    }
}

fn sign(comparison: Comparison, flipped: bool) -> &'static str {
    match (comparison, flipped) {
        (Comparison::Below, false) | (Comparison::Above, true) => "<",
        (Comparison::AtMost, false) | (Comparison::AtLeast, true) => "<=",
        (Comparison::AtLeast, false) | (Comparison::AtMost, true) => ">=",
        (Comparison::Above, false) | (Comparison::Below, true) => ">",
    }
}

/// A number that is not negative and has a finite decimal form, in that form.
fn decimal(mut value: Rational) -> String {
    let mut places = 0;
    while !value.is_integer() {
        (value, places) = (value * Rational::from_integer(10.into()), places + 1);
    }
    let digits = format!("{:0>1$}", value.to_string(), places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    match fraction {
        // A whole number must fit in 32 bits.
        "" if whole.len() < 10 => digits,
        "" => format!("{whole}.0"),
        _ => format!("{whole}.{fraction}"),
    }
}

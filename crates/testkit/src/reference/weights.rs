//! The weight and the reward of a ground action.

use vgoal_graph::Rational;
use vgoal_syntax::ast::{Entry, Expression, Operator};

use super::rules::{arguments, name_of};
use super::terms::{Binding, number};
use super::{Reference, one};

impl Reference<'_> {
    /// A free action has weight 1 in its own alternative.
    pub(super) fn weight(&self, action: &str) -> Rational {
        match self.entry(action) {
            None | Some((Expression::Free, _)) => one(),
            Some((value, binding)) => self.evaluate(value, &binding),
        }
    }

    pub(super) fn is_free(&self, action: &str) -> bool {
        matches!(self.entry(action), Some((Expression::Free, _)))
    }

    pub(super) fn reward(&self, name: &str, action: &str) -> Rational {
        let entries = self
            .rules
            .spec
            .rewards
            .iter()
            .filter(|definition| definition.name.text == name)
            .map(|definition| &definition.value);
        let is_bare = |entry: &&Entry| {
            entry.action.atom.terms.is_empty() && entry.action.variables.is_empty()
        };
        let bare = entries
            .clone()
            .filter(is_bare)
            .find(|entry| entry.action.atom.name.text == name_of(action));
        let entry = self.fitting(entries.filter(|entry| !is_bare(entry)), action);
        let entry = entry.or(bare.map(|entry| (&entry.value, Binding::new())));
        entry.map(|(value, binding)| self.evaluate(value, &binding)).unwrap_or_default()
    }

    fn entry(&self, action: &str) -> Option<(&Expression, Binding)> {
        let spec = self.rules.spec;
        let bare = spec.weights.iter().find(|weight| weight.name.text == name_of(action));
        self.fitting(spec.weights_by_argument.iter(), action)
            .or(bare.map(|weight| (&weight.value, Binding::new())))
    }

    fn fitting<'e>(
        &self,
        entries: impl Iterator<Item = &'e Entry>,
        action: &str,
    ) -> Option<(&'e Expression, Binding)> {
        let terms = self.rules.terms;
        for entry in entries {
            let variables = Vec::from_iter(&entry.action.variables);
            for binding in
                terms.extensions(&Binding::new(), &variables, &Vec::from_iter(arguments(action)))
            {
                if terms.ground(&entry.action.atom, &binding).is_some_and(|atom| atom == action) {
                    return Some((&entry.value, binding));
                }
            }
        }
        None
    }

    pub(super) fn evaluate(&self, expression: &Expression, binding: &Binding) -> Rational {
        match expression {
            Expression::Number(number) => number.value().clone(),
            Expression::Binary(a, operator, b) => {
                let [a, b] = [a, b].map(|side| self.evaluate(side, binding));
                match operator {
                    Operator::Add => a + b,
                    Operator::Subtract => a - b,
                    Operator::Multiply => a * b,
                    Operator::Divide => a / b,
                    Operator::Remainder => &a - (&a / &b).floor() * b,
                    other => unreachable!("random specifications do not have {other:?}"),
                }
            }
            Expression::Param(name) => {
                match self.rules.spec.params.iter().find(|param| param.name.text == name.text) {
                    Some(param) => param.value.as_ref().expect("no param is open").value().clone(),
                    None => {
                        let whole =
                            self.rules.terms.value(name, binding).and_then(|value| number(&value));
                        Rational::from_integer(whole.expect("a weight has a value").into())
                    }
                }
            }
            other => unreachable!("random specifications do not have {other}"),
        }
    }
}

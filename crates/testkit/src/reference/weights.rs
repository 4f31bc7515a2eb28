//! The weight of a ground action.

use vgoal_graph::Rational;
use vgoal_syntax::ast::{Expression, Operator};

use super::Reference;
use super::rules::{arguments, name_of};
use super::terms::{Binding, number};

impl Reference<'_> {
    /// A free action has weight 1 in its own alternative.
    pub(super) fn weight(&self, action: &str) -> Rational {
        match self.entry(action) {
            None | Some((Expression::Free, _)) => Rational::from_integer(1.into()),
            Some((value, binding)) => self.evaluate(value, &binding),
        }
    }

    pub(super) fn is_free(&self, action: &str) -> bool {
        matches!(self.entry(action), Some((Expression::Free, _)))
    }

    fn entry(&self, action: &str) -> Option<(&Expression, Binding)> {
        let (spec, terms) = (self.rules.spec, self.rules.terms);
        let none = Binding::new();
        for entry in &spec.weights_by_argument {
            let variables = Vec::from_iter(&entry.action.variables);
            for binding in terms.extensions(&none, &variables, &Vec::from_iter(arguments(action))) {
                if terms.ground(&entry.action.atom, &binding).is_some_and(|atom| atom == action) {
                    return Some((&entry.value, binding));
                }
            }
        }
        let bare = spec.weights.iter().find(|weight| weight.name.text == name_of(action));
        bare.map(|weight| (&weight.value, none))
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

//! The `probabilities` section.

use vgoal_syntax::Span;
use vgoal_syntax::ast::{Expression, Operator};

use super::Lowering;
use super::scope::require_distinct;
use crate::lowered::{Arithmetic, Operation, Weight};
use crate::weights::evaluate;

impl Lowering<'_> {
    pub(super) fn weights(&mut self) {
        let weights = &self.spec.weights;
        require_distinct("weight", weights.iter().map(|weight| &weight.name), self.diagnostics);
        for weight in weights {
            let Some(value) = self.arithmetic(&weight.value, weight.name.span) else { continue };
            let weight = Weight { action: weight.name.clone(), value };
            if let Err(error) = evaluate(&weight, &self.model.params) {
                self.diagnostics.push(*error);
            }
            self.model.weights.push(weight);
        }
    }

    fn arithmetic(&mut self, expression: &Expression, span: Span) -> Option<Arithmetic> {
        Some(match expression {
            Expression::Number(number) => Arithmetic::Number(number.value().clone()),
            Expression::Param(name) => {
                Arithmetic::Param(self.params.resolve(name, self.diagnostics)?.into())
            }
            Expression::Negative(operand) => {
                Arithmetic::Negative(self.arithmetic(operand, span)?.into())
            }
            Expression::Binary(left, operator, right) => {
                // Both sides are lowered first, so that an error in one hides none in the other.
                let [left, right] = [left, right].map(|side| self.arithmetic(side, span));
                Arithmetic::Binary(left?.into(), self.operation(*operator, span)?, right?.into())
            }
            _ => {
                self.unsupported(span);
                return None;
            }
        })
    }

    fn operation(&mut self, operator: Operator, span: Span) -> Option<Operation> {
        match operator {
            Operator::Add => Some(Operation::Add),
            Operator::Subtract => Some(Operation::Subtract),
            Operator::Multiply => Some(Operation::Multiply),
            Operator::Divide => Some(Operation::Divide),
            _ => {
                self.unsupported(span);
                None
            }
        }
    }
}

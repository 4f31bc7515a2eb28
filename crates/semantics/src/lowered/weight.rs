//! The entries of `probabilities`.

use vgoal_syntax::Rational;
use vgoal_syntax::ast::Name;

use crate::index::ParamId;

pub(crate) struct Weight {
    pub(crate) action: Name,
    pub(crate) value: Arithmetic,
}

#[derive(Hash)]
pub(crate) enum Arithmetic {
    Number(Rational),
    Param(ParamId),
    Negative(Box<Arithmetic>),
    Binary(Box<Arithmetic>, Operation, Box<Arithmetic>),
}

#[derive(Clone, Copy, Hash)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Arithmetic {
    pub(crate) fn uses(&self, param: ParamId) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Param(own) => *own == param,
            Self::Negative(operand) => operand.uses(param),
            Self::Binary(left, _, right) => left.uses(param) || right.uses(param),
        }
    }
}

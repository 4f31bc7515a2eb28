//! The entries of `probabilities` and of `rewards`.

use vgoal_syntax::Rational;
use vgoal_syntax::ast::Name;

use super::{Pattern, Variable};
use crate::index::{ParamId, Slot};
use crate::whole::Operation;

pub(crate) struct Weight {
    pub(crate) action: Name,
    /// Without one, the weight is for all ground actions of that name that no selector fits.
    pub(crate) selector: Option<Selector>,
    pub(crate) value: Arithmetic,
}

pub(crate) struct Reward {
    pub(crate) name: String,
    /// Those with a selector come first.
    pub(crate) entries: Vec<Weight>,
}

/// The ground actions that an entry is for.
pub(crate) struct Selector {
    pub(crate) action: Pattern,
    pub(crate) variables: Vec<Variable>,
}

#[derive(Clone, Hash)]
pub(crate) enum Arithmetic {
    Number(Rational),
    Param(ParamId),
    Variable(Slot),
    Free,
    Negative(Box<Arithmetic>),
    Binary(Box<Arithmetic>, Operation, Box<Arithmetic>),
}

impl Arithmetic {
    /// Whether this or a part of it passes the test.
    fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Number(_) | Self::Param(_) | Self::Variable(_) | Self::Free => false,
                Self::Negative(operand) => operand.any(test),
                Self::Binary(left, _, right) => left.any(test) || right.any(test),
            }
    }

    pub(crate) fn uses_param(&self, test: impl Fn(ParamId) -> bool) -> bool {
        self.any(&|part| matches!(part, Self::Param(param) if test(*param)))
    }

    pub(crate) fn uses_variable(&self, test: impl Fn(Slot) -> bool) -> bool {
        self.any(&|part| matches!(part, Self::Variable(slot) if test(*slot)))
    }
}

//! Expressions and comparisons, and their values.

use vgoal_syntax::Span;
use vgoal_syntax::ast::Relation;

use crate::index::{FleetId, Slot};
use crate::value::{Fleet, Value};
use crate::whole::{Operation, Undefined};

/// Consts, and the index of a fleet, have been replaced by their values.
#[derive(Clone)]
pub(crate) enum Expression {
    Constant(Value),
    Variable(Slot),
    Binary(Box<Expression>, Operation, Box<Expression>),
    Member(FleetId, Box<Expression>),
}

impl Expression {
    pub(crate) fn evaluate(
        &self,
        fleets: &Vec<Fleet>,
        variable: &impl Fn(Slot) -> Value,
    ) -> Result<Value, Undefined> {
        let number = |operand: &Self| operand.evaluate(fleets, variable)?.number();
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Variable(slot) => Ok(variable(*slot)),
            Self::Binary(left, operation, right) => {
                number(left)?.apply(*operation, &number(right)?).map(Value::Number)
            }
            Self::Member(fleet, index) => {
                let index = number(index)?;
                match fleets[*fleet].members.get(&index) {
                    Some(&member) => Ok(Value::Name(member)),
                    None => Err(Undefined::NoMember(*fleet, index)),
                }
            }
        }
    }

    /// This and every expression within it.
    pub(crate) fn parts(&self) -> Vec<&Expression> {
        let inner = match self {
            Self::Constant(_) | Self::Variable(_) => Vec::new(),
            Self::Binary(left, _, right) => [left.parts(), right.parts()].concat(),
            Self::Member(_, index) => index.parts(),
        };
        [self].into_iter().chain(inner).collect()
    }

    pub(crate) fn variables(&self) -> Vec<Slot> {
        let slot = |part: &Self| if let Self::Variable(slot) = part { Some(*slot) } else { None };
        self.parts().into_iter().filter_map(slot).collect()
    }

    /// The parts that must be numbers.
    pub(crate) fn operands(&self) -> Vec<&Expression> {
        self.parts().split_off(1)
    }

    /// `None` if it has a variable.
    pub(crate) fn ground_value(&self, fleets: &Vec<Fleet>) -> Option<Result<Value, Undefined>> {
        self.variables().is_empty().then(|| self.evaluate(fleets, &|_| unreachable!("it has none")))
    }
}

#[derive(Clone)]
pub(crate) struct Comparison {
    pub(crate) sides: [Expression; 2],
    pub(crate) relation: Relation,
    pub(crate) spans: [Span; 2],
}

impl Comparison {
    pub(crate) fn evaluate(
        &self,
        fleets: &Vec<Fleet>,
        variable: &impl Fn(Slot) -> Value,
    ) -> Result<bool, Undefined> {
        let left = self.sides[0].evaluate(fleets, variable)?;
        let right = self.sides[1].evaluate(fleets, variable)?;
        Ok(match self.relation {
            Relation::Equal => left == right,
            Relation::Unequal => left != right,
            Relation::Order(sign) => sign.accepts(left.number()?.compare(&right.number()?)),
        })
    }

    pub(crate) fn variables(&self) -> Vec<Slot> {
        self.sides.iter().flat_map(Expression::variables).collect()
    }

    /// The parts of one side that must be numbers.
    pub(crate) fn operands(&self, side: usize) -> Vec<&Expression> {
        match self.relation {
            Relation::Equal | Relation::Unequal => self.sides[side].operands(),
            Relation::Order(_) => self.sides[side].parts(),
        }
    }
}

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
    /// The count with this index in its rule or proposition, and the variables that it takes from
    /// outside.
    Count(usize, Vec<Slot>),
}

impl Expression {
    /// For one without counts.
    pub(crate) fn evaluate(
        &self,
        fleets: &Vec<Fleet>,
        variable: &impl Fn(Slot) -> Value,
    ) -> Result<Value, Undefined> {
        self.evaluate_with_counts(fleets, variable, &[])
    }

    /// `counts` has the value of each count, by its index.
    pub(crate) fn evaluate_with_counts(
        &self,
        fleets: &Vec<Fleet>,
        variable: &impl Fn(Slot) -> Value,
        counts: &[usize],
    ) -> Result<Value, Undefined> {
        let number =
            |operand: &Self| operand.evaluate_with_counts(fleets, variable, counts)?.number();
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Variable(slot) => Ok(variable(*slot)),
            Self::Count(index, _) => Ok(Value::of_count(counts[*index])),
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
            Self::Constant(_) | Self::Variable(_) | Self::Count(..) => Vec::new(),
            Self::Binary(left, _, right) => [left.parts(), right.parts()].concat(),
            Self::Member(_, index) => index.parts(),
        };
        [self].into_iter().chain(inner).collect()
    }

    pub(crate) fn variables(&self) -> Vec<Slot> {
        let slots = self.parts().into_iter().flat_map(|part| match part {
            Self::Variable(slot) => std::slice::from_ref(slot),
            Self::Count(_, outer) => outer,
            Self::Constant(_) | Self::Binary(..) | Self::Member(..) => &[],
        });
        slots.copied().collect()
    }

    /// The indexes of its counts.
    pub(crate) fn counts(&self) -> Vec<usize> {
        let index =
            |part: &Self| if let Self::Count(index, _) = part { Some(*index) } else { None };
        self.parts().into_iter().filter_map(index).collect()
    }

    /// Whether it has neither a variable nor a count.
    pub(crate) fn is_ground(&self) -> bool {
        self.variables().is_empty() && self.counts().is_empty()
    }

    /// The parts that must be numbers.
    pub(crate) fn operands(&self) -> Vec<&Expression> {
        self.parts().split_off(1)
    }

    /// `None` unless it is ground.
    pub(crate) fn ground_value(&self, fleets: &Vec<Fleet>) -> Option<Result<Value, Undefined>> {
        self.is_ground().then(|| self.evaluate(fleets, &|_| unreachable!("it has none")))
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
        counts: &[usize],
    ) -> Result<bool, Undefined> {
        let left = self.sides[0].evaluate_with_counts(fleets, variable, counts)?;
        let right = self.sides[1].evaluate_with_counts(fleets, variable, counts)?;
        self.accepts(left, right)
    }

    /// Whether it holds if its sides have these values.
    pub(crate) fn accepts(&self, left: Value, right: Value) -> Result<bool, Undefined> {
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

//! Prints terms and weights with the fewest brackets that keep their meaning.

use std::fmt::{self, Display, Formatter};

use super::joined;
use crate::ast::{
    Comparison, Computation, Conjunction, Count, Counted, Entry, Expression, Name, Operator,
    Quantified, Range, Relation, Variable,
};

const TIGHTEST: u8 = 2;

impl Operator {
    fn precedence(self) -> u8 {
        match self {
            Self::Add | Self::Subtract => 0,
            Self::Multiply | Self::Divide | Self::Remainder => 1,
        }
    }

    fn write<T: Operand>(self, f: &mut Formatter<'_>, left: &T, right: &T) -> fmt::Result {
        let sign = match self {
            Self::Add => '+',
            Self::Subtract => '-',
            Self::Multiply => '*',
            Self::Divide => '/',
            Self::Remainder => '%',
        };
        let precedence = self.precedence();
        write!(
            f,
            "{} {sign} {}",
            left.bracketed_below(precedence),
            right.bracketed_below(precedence + 1)
        )
    }
}

trait Operand: Display {
    fn operator(&self) -> Option<Operator>;

    fn bracketed_below(&self, precedence: u8) -> String {
        let is_loose = self.operator().is_some_and(|operator| operator.precedence() < precedence);
        if is_loose { format!("({self})") } else { self.to_string() }
    }
}

impl Operand for Expression {
    fn operator(&self) -> Option<Operator> {
        if let Self::Binary(_, operator, _) = self { Some(*operator) } else { None }
    }
}

impl Operand for Name {
    fn operator(&self) -> Option<Operator> {
        if let Computation::Binary(_, operator, _) = self.computed.as_deref()? {
            Some(*operator)
        } else {
            None
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Param(name) => name.fmt(f),
            Self::Free => f.write_str("?"),
            Self::Negative(operand) => write!(f, "-{}", operand.bracketed_below(TIGHTEST)),
            Self::Binary(left, operator, right) => operator.write(f, &**left, &**right),
        }
    }
}

impl Display for Computation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Negative(operand) => write!(f, "-{}", operand.bracketed_below(TIGHTEST)),
            Self::Binary(left, operator, right) => operator.write(f, left, right),
            Self::Member(fleet, index) => write!(f, "{fleet}[{index}]"),
            Self::Count(count) => count.fmt(f),
        }
    }
}

impl Display for Count {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let body = match &self.body {
            Counted::Alternatives(all) => joined(all, " or "),
            Counted::Formula(formula) => formula.to_string(),
        };
        write!(f, "count{{{}. {body}}}", joined(&self.variables, ", "))
    }
}

impl Display for Conjunction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let literals = self.literals.iter().map(ToString::to_string);
        let comparisons = self.comparisons.iter().map(ToString::to_string);
        f.write_str(&joined(literals.chain(comparisons), " and "))
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sign: &dyn Display = match &self.relation {
            Relation::Equal => &"=",
            Relation::Unequal => &"!=",
            Relation::Order(order) => order,
        };
        write!(f, "{} {sign} {}", self.left, self.right)
    }
}

impl Display for Range {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.first, self.last)
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (&self.domain, &self.range) {
            (Some(domain), _) => write!(f, "{} in {domain}", self.name),
            (None, Some(range)) => write!(f, "{} in {range}", self.name),
            (None, None) => self.name.fmt(f),
        }
    }
}

/// Each group with its dot, and a space after that.
pub(crate) fn quantifiers(variables: &[Variable]) -> String {
    let group = |group: &[Variable]| {
        let quantifier = if group[0].is_forall { "forall" } else { "exists" };
        format!("{quantifier} {}. ", joined(group, ", "))
    };
    variables.chunk_by(|a, b| a.is_forall == b.is_forall).map(group).collect()
}

impl Display for Quantified {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", quantifiers(&self.variables), self.atom)
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.action, self.value)
    }
}

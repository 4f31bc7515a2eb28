//! Whole numbers of any likely size. Small ones take no allocation.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use vgoal_syntax::Rational;

use crate::index::{FleetId, Symbol};
use crate::limits::MAX_DIGITS;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Whole {
    Small(i64),
    /// Never one that is small.
    Large(Box<BigInt>),
}

#[derive(Clone, Copy, Hash)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operation {
    #[inline]
    pub(crate) fn divides(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder)
    }
}

/// Why an expression has no value.
#[derive(Clone)]
pub(crate) enum Undefined {
    NoNumber(Symbol),
    ZeroDivisor,
    NoMember(FleetId, Whole),
    /// It has one, but too long a one to work with. That is a limit, and no part of the meaning.
    TooLarge,
}

/// Whether a name is a whole number in plain decimals, as `007` and `-0` are not.
pub(crate) fn is_numeral(name: &str) -> bool {
    let digits = name.strip_prefix('-').unwrap_or(name);
    let is_plain = digits.starts_with(|c| c != '0') && digits.bytes().all(|b| b.is_ascii_digit());
    is_plain || name == "0"
}

impl From<BigInt> for Whole {
    fn from(number: BigInt) -> Self {
        number.to_i64().map_or_else(|| Self::Large(Box::new(number)), Self::Small)
    }
}

impl Whole {
    /// The number that a name stands for, if it is a numeral within the limit.
    pub(crate) fn named(name: &str) -> Option<Self> {
        if name.len() > MAX_DIGITS || !is_numeral(name) {
            return None;
        }
        name.parse().map(Self::Small).ok().or_else(|| name.parse::<BigInt>().ok().map(Self::from))
    }

    #[inline]
    pub(crate) fn small(&self) -> Option<i64> {
        if let Self::Small(number) = self { Some(*number) } else { None }
    }

    fn large(&self) -> BigInt {
        match self {
            Self::Small(number) => (*number).into(),
            Self::Large(number) => (**number).clone(),
        }
    }

    pub(crate) fn fraction(&self) -> Rational {
        Rational::from_integer(self.large())
    }

    #[inline]
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            _ => self.large().cmp(&other.large()),
        }
    }

    #[inline]
    pub(crate) fn apply(&self, operation: Operation, right: &Self) -> Result<Self, Undefined> {
        if operation.divides() && *right == Self::Small(0) {
            return Err(Undefined::ZeroDivisor);
        }
        // No operation on two of these overflows an `i64`.
        let tiny = |number: &Self| Some(i64::from(i32::try_from(number.small()?).ok()?));
        if let (Some(a), Some(b)) = (tiny(self), tiny(right)) {
            return Ok(Self::Small(compute(a, operation, b)));
        }
        let result = compute(self.large(), operation, right.large());
        // Three bits are less than a digit.
        if result.bits() > 3 * MAX_DIGITS as u64 {
            Err(Undefined::TooLarge)
        } else {
            Ok(result.into())
        }
    }
}

fn compute<T: Integer>(a: T, operation: Operation, b: T) -> T {
    match operation {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => a.div_floor(&b),
        Operation::Remainder => a.mod_floor(&b),
    }
}

impl fmt::Display for Whole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Small(number) => number.fmt(f),
            Self::Large(number) => number.fmt(f),
        }
    }
}

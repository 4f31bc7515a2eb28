//! The values that terms have: names and whole numbers.

use crate::hashing::Map;
use crate::index::Symbol;
use crate::limits::MAX_CONCLUDED;
use crate::whole::{Undefined, Whole};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// A name that is no number.
    Name(Symbol),
    Number(Whole),
}

impl Value {
    pub(crate) fn of_count(count: usize) -> Self {
        Self::Number(Whole::Small(count as i64))
    }

    /// Whether a rule may compute this for an atom that it concludes.
    #[inline]
    pub(crate) fn may_be_concluded(&self) -> bool {
        match self {
            Self::Name(_) => true,
            Self::Number(number) => number
                .small()
                .is_some_and(|small| (-MAX_CONCLUDED..=MAX_CONCLUDED).contains(&small)),
        }
    }

    #[inline]
    pub(crate) fn number(self) -> Result<Whole, Undefined> {
        match self {
            Self::Name(symbol) => Err(Undefined::NoNumber(symbol)),
            Self::Number(number) => Ok(number),
        }
    }
}

#[derive(Default)]
pub(crate) struct Fleet {
    pub(crate) name: String,
    /// The members' names, by index.
    pub(crate) members: Map<Whole, Symbol>,
}

//! A type for each kind of index, so that none is taken for another.

macro_rules! index_types {
    ($($(#[doc = $doc:literal])+ $name:ident;)*) => {$(
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, index: $name) -> &T {
                &self[index.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self[index.0 as usize]
            }
        }
    )*};
}

index_types! {
    /// A constant.
    Symbol;
    /// A name with a number of arguments.
    Predicate;
    /// A variable of one rule, entry or formula.
    Slot;
    /// A rule, counted through all sections.
    RuleId;
    /// A name that action rules conclude.
    ActionId;
    /// A domain.
    DomainId;
    /// A goal base, named or inline.
    BaseId;
    /// An entry of timing.
    TimingId;
    /// A fleet.
    FleetId;
    /// A param.
    ParamId;
}

/// The items, each with its index.
pub(crate) fn indexed<I: From<usize>, T>(items: &[T]) -> impl Iterator<Item = (I, &T)> + Clone {
    items.iter().enumerate().map(|(index, item)| (index.into(), item))
}

/// Adds an item, and gives its index.
pub(crate) fn push<I: From<usize>, T>(items: &mut Vec<T>, item: T) -> I {
    items.push(item);
    (items.len() - 1).into()
}

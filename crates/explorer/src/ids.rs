//! A type for each kind of number that the tables give out.

/// A number in one table.
pub(crate) trait Id: Copy {
    fn new(number: u32) -> Self;
    fn number(self) -> u32;

    #[inline]
    fn index(self) -> usize {
        self.number() as usize
    }
}

macro_rules! ids {
    ($($(#[doc = $doc:literal])+ $name:ident;)*) => {$(
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        pub(crate) struct $name(u32);

        impl Id for $name {
            #[inline]
            fn new(number: u32) -> Self {
                Self(number)
            }

            #[inline]
            fn number(self) -> u32 {
                self.0
            }
        }
    )*};
}

ids! {
    /// A mind of one agent.
    MindId;
    /// An inbox of one agent.
    InboxId;
    /// The messages of one cycle.
    OutboxId;
    /// What one sender has for one receiver.
    ParcelId;
    /// A set of shared beliefs.
    SharedId;
    /// How likely the outcomes of a cycle are.
    OddsId;
    /// The outcomes of a cycle that has several.
    ForkId;
    /// The turns of an agent under timing.
    TurnsId;
    /// How the probabilities out of a state come about.
    RecipeId;
    /// Something that fairness asks for.
    MarkId;
    /// The marked turns of an agent.
    OfferId;
    /// Which successor each combination of moves leads to.
    PatternId;
}

impl InboxId {
    pub(crate) const EMPTY: Self = Self(0);
}

impl OutboxId {
    pub(crate) const EMPTY: Self = Self(0);
}

impl SharedId {
    pub(crate) const EMPTY: Self = Self(0);
}

impl RecipeId {
    pub(crate) const CERTAIN: Self = Self(0);
}

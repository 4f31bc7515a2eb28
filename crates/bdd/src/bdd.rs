//! A function, and what can be made of it.

use std::fmt;

use crate::table::{Edge, FALSE, Halt, TRUE};
use crate::{Direction, Manager};

/// A Boolean function. It keeps its nodes alive, and equal functions compare as equal at once.
/// The operands of an operation must have the same manager.
pub struct Bdd<'m> {
    pub(crate) manager: &'m Manager<'m>,
    pub(crate) edge: Edge,
}

impl<'m> Bdd<'m> {
    pub(crate) fn new(manager: &'m Manager<'m>, edge: Edge) -> Self {
        if edge > TRUE {
            *manager.holders.borrow_mut().entry(edge / 2).or_default() += 1;
        }
        Self { manager, edge }
    }

    /// Whether it never holds.
    pub fn is_false(&self) -> bool {
        self.edge == FALSE
    }

    /// Whether it always holds.
    pub fn is_true(&self) -> bool {
        self.edge == TRUE
    }

    /// Its negation.
    #[must_use]
    pub fn not(&self) -> Self {
        self.negated_if(true)
    }

    /// This, or else its negation.
    #[must_use]
    pub fn negated_if(&self, negate: bool) -> Self {
        Self::new(self.manager, self.edge ^ u32::from(negate))
    }

    /// Both hold.
    pub fn and(&self, other: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.and(self.edge, other.edge))
    }

    /// One holds.
    pub fn or(&self, other: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.or(self.edge, other.edge))
    }

    /// This holds, and the other does not.
    pub fn without(&self, other: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.and(self.edge, other.edge ^ 1))
    }

    /// Both have the same value.
    pub fn iff(&self, other: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.xor(self.edge, other.edge ^ 1))
    }

    /// It holds for some values of the variables, which are given as a [cube](Manager::cube) of ones.
    pub fn exists(&self, variables: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.and_exists(self.edge, TRUE, variables.edge))
    }

    /// [`Self::and`] and then [`Self::exists`], without the diagram in between.
    pub fn and_exists(&self, other: &Self, variables: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.and_exists(self.edge, other.edge, variables.edge))
    }

    /// A function that agrees with this one where `care` holds. The operation distributes over all
    /// connectives, and with a cube it gives the variables their values.
    pub fn constrain(&self, care: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.constrain(self.edge, care.edge))
    }

    /// A set of states over the variables of the next state. No pair of variables may both occur.
    pub fn to_next(&self) -> Result<Self, Halt> {
        self.manager.run(|work| work.shift(self.edge, true))
    }

    /// The reverse of [`Self::to_next`].
    pub fn to_present(&self) -> Result<Self, Halt> {
        self.manager.run(|work| work.shift(self.edge, false))
    }

    /// The states `within` a set that one step of the relation leads to from this set.
    pub fn image(&self, relation: &Self, way: Direction, within: &Self) -> Result<Self, Halt> {
        self.manager.run(|work| work.image(self.edge, relation.edge, within.edge, way))
    }

    /// The states that any number of steps lead to, on paths that lie wholly `within` a set.
    pub fn saturate(&self, relation: &Self, way: Direction, within: &Self) -> Result<Self, Halt> {
        let start = self.and(within)?;
        self.manager.run(|work| work.saturate(start.edge, relation.edge, within.edge, way))
    }
}

impl Clone for Bdd<'_> {
    fn clone(&self) -> Self {
        Self::new(self.manager, self.edge)
    }
}

impl Drop for Bdd<'_> {
    fn drop(&mut self) {
        let mut holders = self.manager.holders.borrow_mut();
        if let Some(count) = holders.get_mut(&(self.edge / 2)) {
            *count -= 1;
            if *count == 0 {
                holders.remove(&(self.edge / 2));
            }
        }
    }
}

impl PartialEq for Bdd<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.edge == other.edge
    }
}

impl Eq for Bdd<'_> {}

impl fmt::Debug for Bdd<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "a diagram of {} nodes", self.size())
    }
}

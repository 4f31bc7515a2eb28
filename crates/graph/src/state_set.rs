//! Sets of states, one bit each.

use std::ops::{BitAnd, BitOr, Not};

use bitvec::vec::BitVec;

use crate::StateId;

const WORD: usize = usize::BITS as usize;

/// A set of the states of one graph. `&`, `|` and `!` work on references to it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StateSet(BitVec);

impl StateSet {
    /// None of `states` states.
    pub fn empty(states: usize) -> Self {
        Self(BitVec::repeat(false, states))
    }

    /// All of `states` states.
    pub fn full(states: usize) -> Self {
        Self(BitVec::repeat(true, states))
    }

    /// Those of `states` states that pass a test.
    pub fn from_fn(states: usize, mut test: impl FnMut(StateId) -> bool) -> Self {
        let words = (0..states).step_by(WORD).map(|first| {
            let bits = 0..WORD.min(states - first);
            bits.fold(0, |word, bit| word | usize::from(test((first + bit) as StateId)) << bit)
        });
        let mut bits = BitVec::from_vec(words.collect());
        bits.truncate(states);
        Self(bits)
    }

    /// Just the `members`, of `states` states.
    pub fn of(states: usize, members: &[StateId]) -> Self {
        let mut set = Self::empty(states);
        members.iter().for_each(|&state| set.insert(state));
        set
    }

    /// Whether the state is a member.
    #[inline]
    pub fn contains(&self, state: StateId) -> bool {
        self.0.as_raw_slice()[state as usize / WORD] >> (state as usize % WORD) & 1 == 1
    }

    /// Adds a state.
    #[inline]
    pub fn insert(&mut self, state: StateId) {
        self.0.set(state as usize, true);
    }

    /// Takes a state out.
    #[inline]
    pub fn remove(&mut self, state: StateId) {
        self.0.set(state as usize, false);
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.0.count_ones()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.not_any()
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = StateId> + '_ {
        self.0.iter_ones().map(|state| state as StateId)
    }

    pub(crate) fn universe(&self) -> usize {
        self.0.len()
    }

    fn combine(&self, other: &Self, words: impl Fn(usize, usize) -> usize) -> Self {
        assert_eq!(self.0.len(), other.0.len(), "the sets belong to different graphs");
        let mut result = self.clone();
        let pairs = result.0.as_raw_mut_slice().iter_mut().zip(other.0.as_raw_slice());
        pairs.for_each(|(own, other)| *own = words(*own, *other));
        result
    }
}

impl BitAnd for &StateSet {
    type Output = StateSet;

    fn bitand(self, other: Self) -> StateSet {
        self.combine(other, |a, b| a & b)
    }
}

impl BitOr for &StateSet {
    type Output = StateSet;

    fn bitor(self, other: Self) -> StateSet {
        self.combine(other, |a, b| a | b)
    }
}

impl Not for &StateSet {
    type Output = StateSet;

    fn not(self) -> StateSet {
        StateSet(!self.0.clone())
    }
}

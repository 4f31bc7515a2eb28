//! Sets of states, one bit each.

use std::ops::{BitAnd, BitOr, Not};

use bitvec::vec::BitVec;

use crate::StateId;

const WORD: usize = usize::BITS as usize;

/// A set of the states of one graph. `&`, `|` and `!` work on references to it.
#[derive(Debug, Default, Eq)]
pub struct StateSet {
    /// It starts at the first bit of a word, and the spare bits of its last word are 0. So the hot
    /// methods can read whole words: bitvec's own indexing slows a search by a seventh, and its
    /// `iter_ones` takes ten times as long.
    bits: BitVec,
}

impl StateSet {
    /// None of `states` states.
    pub fn empty(states: usize) -> Self {
        Self { bits: BitVec::repeat(false, states) }
    }

    /// All of `states` states.
    pub fn full(states: usize) -> Self {
        Self::with_clean_end(BitVec::repeat(true, states))
    }

    /// Those of `states` states that pass a test.
    pub fn from_fn(states: usize, mut test: impl FnMut(StateId) -> bool) -> Self {
        let words = (0..states).step_by(WORD).map(|first| {
            let bits = 0..WORD.min(states - first);
            bits.fold(0, |word, bit| word | usize::from(test((first + bit) as StateId)) << bit)
        });
        Self::from_words(states, words.collect())
    }

    /// The set of `states` states that has 64 of them in each block, from the lowest bit up.
    pub fn from_blocks(states: usize, blocks: impl IntoIterator<Item = u64>) -> Self {
        let split = |block: u64| (0..64).step_by(WORD).map(move |shift| (block >> shift) as usize);
        let words = blocks.into_iter().flat_map(split).chain(std::iter::repeat(0));
        Self::from_words(states, words.take(states.div_ceil(WORD)).collect())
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
        self.words()[state as usize / WORD] >> (state as usize % WORD) & 1 == 1
    }

    /// Adds a state.
    ///
    /// # Panics
    /// If the graph has no such state.
    #[inline]
    pub fn insert(&mut self, state: StateId) {
        assert!((state as usize) < self.universe(), "there is no state {state}");
        self.bits.as_raw_mut_slice()[state as usize / WORD] |= 1 << (state as usize % WORD);
    }

    /// Takes a state out.
    #[inline]
    pub fn remove(&mut self, state: StateId) {
        self.bits.as_raw_mut_slice()[state as usize / WORD] &= !(1 << (state as usize % WORD));
    }

    /// The members that are not in `other`.
    #[must_use]
    pub fn without(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.words().iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.bits.not_any()
    }

    /// The members in ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = StateId> + '_ {
        self.words().iter().enumerate().flat_map(|(index, &word)| {
            let without_lowest = |rest: &usize| Some(rest & rest.wrapping_sub(1));
            std::iter::successors(Some(word), without_lowest)
                .take_while(|&rest| rest != 0)
                .map(move |rest| (index * WORD) as StateId + rest.trailing_zeros())
        })
    }

    /// The members in descending order.
    #[inline]
    pub fn iter_descending(&self) -> impl Iterator<Item = StateId> + '_ {
        self.words().iter().enumerate().rev().flat_map(|(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let bit = rest.checked_ilog2()?;
                rest ^= 1 << bit;
                Some((index * WORD) as StateId + bit)
            })
        })
    }

    #[inline]
    pub(crate) fn universe(&self) -> usize {
        self.bits.len()
    }

    #[inline]
    fn words(&self) -> &[usize] {
        self.bits.as_raw_slice()
    }

    fn from_words(states: usize, words: Vec<usize>) -> Self {
        let mut bits = BitVec::from_vec(words);
        bits.truncate(states);
        Self::with_clean_end(bits)
    }

    fn with_clean_end(mut bits: BitVec) -> Self {
        bits.set_uninitialized(false);
        Self { bits }
    }

    fn combine(&self, other: &Self, operator: impl Fn(usize, usize) -> usize) -> Self {
        assert_eq!(self.universe(), other.universe(), "the sets belong to different graphs");
        let words = self.words().iter().zip(other.words()).map(|(&a, &b)| operator(a, b));
        Self::from_words(self.universe(), words.collect())
    }
}

/// `BitVec`'s own `clone` promises nothing about the spare bits.
impl Clone for StateSet {
    fn clone(&self) -> Self {
        Self::from_words(self.universe(), self.words().to_vec())
    }
}

impl PartialEq for StateSet {
    fn eq(&self, other: &Self) -> bool {
        self.universe() == other.universe() && self.words() == other.words()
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
        self.combine(self, |word, _| !word)
    }
}

//! Sets of states, one bit each.

use std::ops::{BitAnd, BitOr, Not};

use bitvec::order::Lsb0;
use bitvec::view::BitView;

use crate::StateId;

const WORD: usize = usize::BITS as usize;

/// A set of the states of one graph. `&`, `|` and `!` work on references to it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StateSet {
    /// Bare words, since searches test one bit for each transition. The spare bits are 0.
    words: Vec<usize>,
    universe: usize,
}

impl StateSet {
    /// None of `states` states.
    pub fn empty(states: usize) -> Self {
        Self { words: vec![0; states.div_ceil(WORD)], universe: states }
    }

    /// All of `states` states.
    pub fn full(states: usize) -> Self {
        !&Self::empty(states)
    }

    /// Those of `states` states that pass a test.
    pub fn from_fn(states: usize, mut test: impl FnMut(StateId) -> bool) -> Self {
        let words = (0..states).step_by(WORD).map(|first| {
            let bits = 0..WORD.min(states - first);
            bits.fold(0, |word, bit| word | usize::from(test((first + bit) as StateId)) << bit)
        });
        Self { words: words.collect(), universe: states }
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
        self.words[state as usize / WORD] >> (state as usize % WORD) & 1 == 1
    }

    /// Adds a state.
    ///
    /// # Panics
    /// If the graph has no such state.
    #[inline]
    pub fn insert(&mut self, state: StateId) {
        assert!((state as usize) < self.universe, "there is no state {state}");
        self.words[state as usize / WORD] |= 1 << (state as usize % WORD);
    }

    /// Takes a state out.
    #[inline]
    pub fn remove(&mut self, state: StateId) {
        self.words[state as usize / WORD] &= !(1 << (state as usize % WORD));
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.words.view_bits::<Lsb0>().count_ones()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.words.view_bits::<Lsb0>().not_any()
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = StateId> + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let remaining =
                std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            remaining
                .take_while(|&rest| rest != 0)
                .map(move |rest| (index * WORD) as StateId + rest.trailing_zeros())
        })
    }

    pub(crate) fn universe(&self) -> usize {
        self.universe
    }

    fn combine(&self, other: &Self, words: impl Fn(usize, usize) -> usize) -> Self {
        assert_eq!(self.universe, other.universe, "the sets belong to different graphs");
        Self {
            words: self.words.iter().zip(&other.words).map(|(a, b)| words(*a, *b)).collect(),
            ..*self
        }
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
        let mut others = self.combine(self, |word, _| !word);
        others.words.view_bits_mut::<Lsb0>()[self.universe..].fill(false);
        others
    }
}

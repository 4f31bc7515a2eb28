//! Packed states in a flat arena, each stored once.

use std::ops::ControlFlow;

use rayon::prelude::*;
use vgoal_graph::StateId;

use crate::index::{Index, LOOKAHEAD, Slots};
use crate::interner::mix;

/// Keys of equal length, one after another.
#[derive(Default)]
pub(crate) struct Keys {
    pub(crate) words: usize,
    pub(crate) data: Vec<u64>,
}

impl Keys {
    pub(crate) fn new(words: usize) -> Self {
        Self { words, data: Vec::new() }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[u64] {
        &self.data[index * self.words..][..self.words]
    }

    #[inline]
    pub(crate) fn has_at(&self, index: usize, key: &[u64]) -> bool {
        match *key {
            [word] => self.data[index] == word,
            _ => self.get(index).iter().eq(key),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.data.chunks_exact(self.words)
    }
}

/// A set of keys that numbers them in the order of their arrival.
pub(crate) struct Store {
    pub(crate) keys: Keys,
    len: usize,
    slots: Slots,
}

/// The most keys that a store can number.
pub(crate) const MAX_KEYS: usize = 3_000_000_000;

#[inline]
pub(crate) fn hash(key: &[u64]) -> u64 {
    mix(key.iter().fold(0, |hash, &word| mix(hash ^ word)))
}

/// The hash of each key. Any thread may work them out, to spare the one that owns the store.
pub(crate) fn hashes(keys: &[u64], words: usize) -> Vec<u64> {
    // Most keys are this short, and a known length spares the loop over their words.
    match words {
        1 => keys.as_chunks::<1>().0.iter().map(|key| hash(key)).collect(),
        2 => keys.as_chunks::<2>().0.iter().map(|key| hash(key)).collect(),
        _ => keys.chunks_exact(words).map(hash).collect(),
    }
}

impl Store {
    /// The keys must all be different.
    pub(crate) fn of(keys: Keys) -> Self {
        let mut store = Self { len: keys.data.len() / keys.words, keys, slots: Slots::new(0) };
        store.reindex(store.len);
        store
    }

    /// Frees the index.
    pub(crate) fn into_keys(self) -> Keys {
        self.keys
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Adds the keys that are new, and tells `found` each key's number and whether it was new.
    /// It stops early when that says so.
    #[inline]
    pub(crate) fn insert_all<B>(
        &mut self,
        keys: &[u64],
        hashes: &[u64],
        mut found: impl FnMut(StateId, bool) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let words = self.keys.words;
        for (chunk, hashes) in keys.chunks(LOOKAHEAD * words).zip(hashes.chunks(LOOKAHEAD)) {
            if (self.len + LOOKAHEAD) * 4 > self.slots.len() * 3 {
                self.reindex(self.len + LOOKAHEAD);
            }
            let index = self.slots.index();
            index.prefetch(hashes, &self.keys, self.len);
            for (key, &hash) in chunk.chunks_exact(words).zip(hashes) {
                let (place, known) = index.find(hash, |other| self.keys.has_at(other, key));
                let (number, is_new) = (known.unwrap_or(self.len), known.is_none());
                if is_new {
                    index.set(place, hash, number);
                    self.keys.data.extend(key.iter().copied());
                    self.len += 1;
                }
                found(number as StateId, is_new)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The keys and the index, with room for so many more numbers, for many threads to fill. The
    /// caller enters each key that it adds, and then calls [`Self::count_keys`].
    pub(crate) fn open(&mut self, more: usize) -> (&mut Keys, Index<'_>) {
        // Most of those are seldom new, so the table may get fuller than usual.
        if self.len * 4 > self.slots.len() * 3 || (self.len + more) * 16 >= self.slots.len() * 15 {
            self.reindex(self.len + more);
        }
        (&mut self.keys, self.slots.index())
    }

    pub(crate) fn count_keys(&mut self) {
        self.len = self.keys.data.len() / self.keys.words;
    }

    fn reindex(&mut self, capacity: usize) {
        const KEYS_OF_A_TASK: usize = 256 * LOOKAHEAD;
        // The old index goes first: the arena has all that is needed.
        self.slots = Slots::new(0);
        self.slots = Slots::new((capacity * 4 / 3 + 1).next_power_of_two().max(1024));
        let (words, index) = (self.keys.words, self.slots.index());
        let is_shared = self.len > KEYS_OF_A_TASK && rayon::current_num_threads() > 1;
        let enter = |(task, keys): (usize, &[u64])| {
            let firsts = (task * KEYS_OF_A_TASK..).step_by(LOOKAHEAD);
            for (first, hashes) in firsts.zip(hashes(keys, words).chunks(LOOKAHEAD)) {
                index.prefetch_slots(hashes);
                for (number, &hash) in (first..).zip(hashes) {
                    let free = || index.find(hash, |_| false).0;
                    match is_shared {
                        true => while !index.replace(free(), hash, None, number) {},
                        false => index.set(free(), hash, number),
                    }
                }
            }
        };
        match is_shared {
            true => self.keys.data.par_chunks(KEYS_OF_A_TASK * words).enumerate().for_each(enter),
            false => self.keys.data.chunks(KEYS_OF_A_TASK * words).enumerate().for_each(enter),
        }
    }
}

//! Packed states in a flat arena, and the index that finds them.

use vgoal_graph::StateId;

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

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.data.chunks_exact(self.words)
    }
}

/// A set of keys that numbers them in the order of their arrival.
pub(crate) struct Store {
    pub(crate) keys: Keys,
    len: usize,
    /// Open addressing. A slot is 0, or a number plus one. The table's size bounds the numbers,
    /// so the bits above them hold part of the hash, which saves most looks into the arena.
    slots: Vec<u32>,
}

/// The most keys that a store can number.
pub(crate) const MAX_KEYS: usize = 3_000_000_000;
/// How many slots are fetched from memory at once.
const LOOKAHEAD: usize = 64;

#[inline]
pub(crate) fn hash(key: &[u64]) -> u64 {
    mix(key.iter().fold(0, |hash, &word| mix(hash ^ word)))
}

impl Store {
    /// The keys must all be different.
    pub(crate) fn of(keys: Keys) -> Self {
        let mut store = Self { len: keys.data.len() / keys.words, keys, slots: Vec::new() };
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
        mut found: impl FnMut(StateId, bool) -> Result<(), B>,
    ) -> Result<(), B> {
        let words = self.keys.words;
        for chunk in keys.chunks(LOOKAHEAD * words) {
            if (self.len + LOOKAHEAD) * 4 > self.slots.len() * 3 {
                self.reindex(self.len + LOOKAHEAD);
            }
            let hashes = self.prefetch(chunk);
            for (key, &hash) in chunk.chunks_exact(words).zip(&hashes) {
                let number = self
                    .find_or_claim(hash, self.len, |keys, other| keys.get(other).iter().eq(key));
                let is_new = number == self.len;
                if is_new {
                    self.keys.data.extend(key.iter().copied());
                    self.len += 1;
                }
                found(number as StateId, is_new)?;
            }
        }
        Ok(())
    }

    /// Reads the keys' slots in a loop without branches, so that the waits for memory overlap.
    #[inline]
    fn prefetch(&self, keys: &[u64]) -> [u64; LOOKAHEAD] {
        let mut hashes = [0; LOOKAHEAD];
        let count = keys.len() / self.keys.words;
        hashes
            .iter_mut()
            .zip(keys.chunks_exact(self.keys.words))
            .for_each(|(to, key)| *to = hash(key));
        let mask = self.slots.len() - 1;
        std::hint::black_box(
            hashes[..count].iter().fold(0, |all, &hash| all | self.slots[hash as usize & mask]),
        );
        hashes
    }

    /// The number of the stored key that passes `equal`, or else `new`, which is then entered.
    #[inline]
    fn find_or_claim(
        &mut self,
        hash: u64,
        new: usize,
        equal: impl Fn(&Keys, usize) -> bool,
    ) -> usize {
        let mask = self.slots.len() - 1;
        let tag = (hash >> 32) as u32 & !(mask as u32);
        let mut at = hash as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                self.slots[at] = tag | (new as u32 + 1);
                return new;
            }
            let number = (slot as usize & mask) - 1;
            if slot & !(mask as u32) == tag && equal(&self.keys, number) {
                return number;
            }
            at = (at + 1) & mask;
        }
    }

    fn reindex(&mut self, capacity: usize) {
        // The old index goes first: the arena has all that is needed.
        self.slots = Vec::new();
        self.slots = vec![0; (capacity * 4 / 3 + 1).next_power_of_two().max(1024)];
        let words = self.keys.words;
        for first in (0..self.len).step_by(LOOKAHEAD) {
            let end = self.len.min(first + LOOKAHEAD);
            let hashes = self.prefetch(&self.keys.data[first * words..end * words]);
            for (number, hash) in (first..end).zip(hashes) {
                self.find_or_claim(hash, number, |_, _| false);
            }
        }
    }
}

//! Packed states in a flat arena, and the index that finds them.

use std::alloc::{Layout, handle_alloc_error};
use std::hint::black_box;
use std::ops::ControlFlow;

use memmap2::{MmapMut, MmapOptions};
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
    slots: Slots,
}

/// The most keys that a store can number.
pub(crate) const MAX_KEYS: usize = 3_000_000_000;
/// How many slots are fetched from memory at once.
const LOOKAHEAD: usize = 64;
/// Up to about so many, the keys that are found again are still in the processor's cache.
const KEYS_IN_CACHE: usize = 500_000;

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
            let slots = self.slots.as_mut();
            prefetch_slots(slots, hashes);
            if self.len > KEYS_IN_CACHE {
                prefetch_keys(slots, hashes, &self.keys);
            }
            for (key, &hash) in chunk.chunks_exact(words).zip(hashes) {
                let is_equal = |other: usize| match *key {
                    [word] => self.keys.data[other] == word,
                    _ => self.keys.get(other).iter().eq(key),
                };
                let number = find_or_claim(slots, hash, self.len, is_equal);
                let is_new = number == self.len;
                if is_new {
                    self.keys.data.extend(key.iter().copied());
                    self.len += 1;
                }
                found(number as StateId, is_new)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn reindex(&mut self, capacity: usize) {
        // The old index goes first: the arena has all that is needed.
        self.slots = Slots::new(0);
        self.slots = Slots::new((capacity * 4 / 3 + 1).next_power_of_two().max(1024));
        let (words, slots) = (self.keys.words, self.slots.as_mut());
        for (first, chunk) in (0..).step_by(LOOKAHEAD).zip(self.keys.data.chunks(LOOKAHEAD * words))
        {
            let hashes = hashes(chunk, words);
            prefetch_slots(slots, &hashes);
            for (number, hash) in (first..).zip(hashes) {
                find_or_claim(slots, hash, number, |_| false);
            }
        }
    }
}

/// Reads the keys' slots in a loop without branches, so that the waits for memory overlap.
#[inline]
fn prefetch_slots(slots: &[u32], hashes: &[u64]) {
    let mask = slots.len() - 1;
    // A search may run on into the next cache line.
    let both_lines = |hash: usize| slots[hash & mask] | slots[hash.wrapping_add(5) & mask];
    black_box(hashes.iter().fold(0, |all, &hash| all | both_lines(hash as usize)));
}

/// The same for the stored keys that will probably be compared.
#[inline]
fn prefetch_keys(slots: &[u32], hashes: &[u64], keys: &Keys) {
    let mask = slots.len() - 1;
    let likely = |&hash: &u64| {
        let near = [slots[hash as usize & mask], slots[(hash as usize + 1) & mask]];
        let fitting =
            near.map(|slot| if slot & !(mask as u32) == tag(hash, mask) { slot } else { 0 });
        (fitting[0].max(fitting[1]) as usize & mask).saturating_sub(1)
    };
    black_box(
        hashes
            .iter()
            .filter_map(|hash| keys.data.get(likely(hash) * keys.words))
            .fold(0, |all, word| all | word),
    );
}

#[inline]
fn tag(hash: u64, mask: usize) -> u32 {
    (hash >> 32) as u32 & !(mask as u32)
}

/// The stored number that passes `equal`, or else `new`, which is then entered.
#[inline]
fn find_or_claim(slots: &mut [u32], hash: u64, new: usize, equal: impl Fn(usize) -> bool) -> usize {
    let mask = slots.len() - 1;
    let (tag, mut at) = (tag(hash, mask), hash as usize & mask);
    loop {
        let slot = slots[at];
        if slot == 0 {
            slots[at] = tag | (new as u32 + 1);
            return new;
        }
        let number = (slot as usize & mask) - 1;
        if slot & !(mask as u32) == tag && equal(number) {
            return number;
        }
        at = (at + 1) & mask;
    }
}

/// Zeros in pages of their own. Look-ups land anywhere, so huge pages save the processor most of
/// its address translations.
struct Slots(MmapMut);

impl Slots {
    fn new(count: usize) -> Self {
        const HUGE_PAGE: usize = 2 << 20;
        let layout = Layout::array::<u32>(count).expect("the count is bounded");
        let mut options = MmapOptions::new();
        // Small pages would each fault twice: when they are first read, and when written.
        if layout.size() < HUGE_PAGE {
            options.populate();
        }
        let pages = options.len(layout.size()).map_anon();
        let pages = pages.unwrap_or_else(|_| handle_alloc_error(layout));
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Self(pages)
    }

    fn len(&self) -> usize {
        self.0.len() / size_of::<u32>()
    }

    fn as_mut(&mut self) -> &mut [u32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

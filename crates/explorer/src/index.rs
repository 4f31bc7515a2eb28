//! The hash table that finds the number of a key. Many threads may use it at once.

use std::alloc::{Layout, handle_alloc_error};
use std::hint::black_box;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use memmap2::{MmapMut, MmapOptions};
use zerocopy::FromBytes;

use crate::store::Keys;

/// How many slots are fetched from memory at once.
pub(crate) const LOOKAHEAD: usize = 64;
/// Up to about so many, the keys that are found again are still in the processor's cache.
const KEYS_IN_CACHE: usize = 500_000;

/// Open addressing. A slot is 0, or a number plus one. The table's size bounds the numbers, so the
/// bits above them hold part of the hash, which saves most looks at keys.
#[derive(Clone, Copy)]
pub(crate) struct Index<'s> {
    slots: &'s [AtomicU32],
    mask: usize,
}

impl Index<'_> {
    #[inline]
    fn tag(self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !(self.mask as u32)
    }

    #[inline]
    fn slot(self, hash: u64, number: usize) -> u32 {
        self.tag(hash) | (number as u32 + 1)
    }

    /// The place and the number that passes `is_equal`, or else a free place.
    #[inline]
    pub(crate) fn find(
        self,
        hash: u64,
        is_equal: impl Fn(usize) -> bool,
    ) -> (usize, Option<usize>) {
        let (tag, mut place) = (self.tag(hash), hash as usize & self.mask);
        loop {
            let slot = self.slots[place].load(Acquire);
            if slot == 0 {
                return (place, None);
            }
            let number = (slot as usize & self.mask) - 1;
            if slot & !(self.mask as u32) == tag && is_equal(number) {
                return (place, Some(number));
            }
            place = (place + 1) & self.mask;
        }
    }

    /// For a place that no other thread writes.
    #[inline]
    pub(crate) fn set(self, place: usize, hash: u64, number: usize) {
        self.slots[place].store(self.slot(hash, number), Relaxed);
    }

    /// Fails if another thread has changed the place since `old` was found there.
    #[inline]
    pub(crate) fn replace(self, place: usize, hash: u64, old: Option<usize>, new: usize) -> bool {
        let old = old.map_or(0, |old| self.slot(hash, old));
        self.slots[place].compare_exchange(old, self.slot(hash, new), AcqRel, Relaxed).is_ok()
    }

    #[inline]
    fn peek(self, hash: u64, further: usize) -> u32 {
        self.slots[(hash as usize).wrapping_add(further) & self.mask].load(Relaxed)
    }

    /// Reads the keys' slots in a loop without branches, so that the waits for memory overlap.
    #[inline]
    pub(crate) fn prefetch_slots(self, hashes: &[u64]) {
        // A search may run on into the next cache line.
        black_box(
            hashes.iter().fold(0, |all, &hash| all | self.peek(hash, 0) | self.peek(hash, 5)),
        );
    }

    /// The same, and then for those of the `count` stored keys that will probably be compared.
    #[inline]
    pub(crate) fn prefetch(self, hashes: &[u64], keys: &Keys, count: usize) {
        self.prefetch_slots(hashes);
        if count <= KEYS_IN_CACHE {
            return;
        }
        let likely = |hash: u64| {
            let fitting = [0, 1]
                .map(|further| self.peek(hash, further))
                .map(|slot| if slot & !(self.mask as u32) == self.tag(hash) { slot } else { 0 });
            (fitting[0].max(fitting[1]) as usize & self.mask).saturating_sub(1)
        };
        let words = hashes.iter().map(|&hash| keys.data[likely(hash).min(count - 1) * keys.words]);
        black_box(words.fold(0, |all, word| all | word));
    }
}

/// Zeros in pages of their own. Look-ups land anywhere, so huge pages save the processor most of
/// its address translations.
pub(crate) struct Slots(MmapMut);

impl Slots {
    /// `count` is a power of two, or 0.
    pub(crate) fn new(count: usize) -> Self {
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

    pub(crate) fn len(&self) -> usize {
        self.0.len() / size_of::<u32>()
    }

    #[inline]
    pub(crate) fn index(&mut self) -> Index<'_> {
        let slots = <[AtomicU32]>::mut_from_bytes(&mut self.0).expect("pages are aligned");
        Index { mask: slots.len() - 1, slots }
    }
}

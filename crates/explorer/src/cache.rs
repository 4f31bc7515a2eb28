//! One thread's small, forgetful front for a shared table: a hit takes no lock.

use crate::interner::mix;

type Key = [u32; 3];

const NO_KEY: Key = [u32::MAX; 3];
const FIRST_ENTRIES: usize = 32;

/// It grows as it misses, since a small exploration would spend much of its time on filling a
/// large one. `MOST_ENTRIES` is a power of two.
pub(crate) struct Cache<V, const MOST_ENTRIES: usize> {
    entries: Vec<(Key, V)>,
    misses: usize,
}

impl<V: Copy + Default, const MOST_ENTRIES: usize> Cache<V, MOST_ENTRIES> {
    pub(crate) fn new() -> Self {
        Self { entries: vec![(NO_KEY, V::default()); FIRST_ENTRIES], misses: 0 }
    }

    #[inline(always)]
    fn entry(&mut self, key: Key) -> &mut (Key, V) {
        let folded = u64::from(key[0]) << 54 ^ u64::from(key[1]) << 27 ^ u64::from(key[2]);
        let index = mix(folded) as usize & (self.entries.len() - 1);
        &mut self.entries[index]
    }

    #[inline(always)]
    pub(crate) fn get_or_try<E>(
        &mut self,
        key: Key,
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<V, E> {
        match self.entry(key) {
            (known, value) if *known == key => Ok(*value),
            _ => self.miss(key, make),
        }
    }

    #[inline(always)]
    pub(crate) fn get_or(&mut self, key: Key, make: impl FnOnce() -> V) -> V {
        let Ok(value) = self.get_or_try::<std::convert::Infallible>(key, || Ok(make()));
        value
    }

    /// Out of line, so that a hit is small enough to inline.
    #[cold]
    #[inline(never)]
    fn miss<E>(&mut self, key: Key, make: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let value = make()?;
        self.misses += 1;
        if self.misses > self.entries.len() / 2 && self.entries.len() < MOST_ENTRIES {
            self.grow();
        }
        *self.entry(key) = (key, value);
        Ok(value)
    }

    fn grow(&mut self) {
        let larger = vec![(NO_KEY, V::default()); MOST_ENTRIES.min(4 * self.entries.len())];
        for old in std::mem::replace(&mut self.entries, larger) {
            if old.0 != NO_KEY {
                *self.entry(old.0) = old;
            }
        }
    }
}

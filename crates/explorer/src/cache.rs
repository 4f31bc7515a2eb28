//! One thread's small, forgetful front for a shared table: a hit takes no lock.

use crate::interner::mix;

const NO_KEY: [u32; 3] = [u32::MAX; 3];

pub(crate) struct Cache<V, const ENTRIES: usize>(Vec<([u32; 3], V)>);

/// Keeps a miss out of line, so that a hit is small enough to inline.
#[cold]
#[inline(never)]
fn seldom<T>(make: impl FnOnce() -> T) -> T {
    make()
}

impl<V: Copy + Default, const ENTRIES: usize> Cache<V, ENTRIES> {
    pub(crate) fn new() -> Self {
        Self(vec![(NO_KEY, V::default()); ENTRIES])
    }

    #[inline(always)]
    pub(crate) fn get_or_try<E>(
        &mut self,
        key: [u32; 3],
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<V, E> {
        let folded = u64::from(key[0]) << 54 ^ u64::from(key[1]) << 27 ^ u64::from(key[2]);
        let entry = &mut self.0[mix(folded) as usize % ENTRIES];
        if entry.0 != key {
            *entry = (key, seldom(make)?);
        }
        Ok(entry.1)
    }

    #[inline(always)]
    pub(crate) fn get_or(&mut self, key: [u32; 3], make: impl FnOnce() -> V) -> V {
        let Ok(value) = self.get_or_try::<std::convert::Infallible>(key, || Ok(make()));
        value
    }
}

//! Maps and sets with a quick hash that is the same in every run.

use std::hash::{BuildHasher, BuildHasherDefault, Hasher};

pub(crate) type Map<K, V> = std::collections::HashMap<K, V, BuildHasherDefault<Folded>>;
pub(crate) type Set<T> = std::collections::HashSet<T, BuildHasherDefault<Folded>>;

/// The fast hasher only carries bits upwards, and tables index by the low ones. Names such as
/// `10001` and `10002` would collide by the thousand without a last fold.
#[derive(Default)]
pub(crate) struct Folded(fasthash::FxHasher);

/// Spreads every bit over the whole word.
#[inline]
pub(crate) fn fold(word: u64) -> u64 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

impl Hasher for Folded {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0.write_u64(word);
    }

    #[inline]
    fn finish(&self) -> u64 {
        fold(self.0.finish())
    }
}

pub(crate) fn hash(text: &str) -> u64 {
    BuildHasherDefault::<Folded>::default().hash_one(text)
}

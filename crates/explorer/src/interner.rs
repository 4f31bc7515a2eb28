//! Tables that all threads share. Their numbers depend on which thread came first, so nothing
//! that a user can see may depend on them.

use std::hash::{Hash, Hasher};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use hashbrown::HashTable;

use crate::ids::Id;

const SHARDS: usize = 64;

/// Spreads every bit of the input over the whole output.
#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    let product = u128::from(value ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// Alone on its cache line, so that threads on different shards do not slow each other.
#[repr(align(64))]
struct Shard<T>(Mutex<HashTable<T>>);

/// They are made when first needed, since each agent has several tables and may use few.
struct Shards<T>(OnceLock<Box<[Shard<T>; SHARDS]>>);

impl<T> Default for Shards<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Shards<T> {
    /// The table uses the lowest and the highest bits of a hash, so the shard takes middle ones.
    fn lock(&self, hash: u64) -> MutexGuard<'_, HashTable<T>> {
        let shards =
            self.0.get_or_init(|| Box::new(std::array::from_fn(|_| Shard(Mutex::default()))));
        shards[(hash >> 40) as usize % SHARDS].0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Numbers keys from 0, and keeps a value with each. Reading by number takes no lock.
pub(crate) struct Interner<I, K, V = ()> {
    entries: boxcar::Vec<(K, V)>,
    /// A short hash and a number.
    index: Shards<(u32, I)>,
}

impl<I: Id, K: Hash + Eq, V> Interner<I, K, V> {
    pub(crate) fn new() -> Self {
        Self { entries: boxcar::Vec::new(), index: Shards::default() }
    }

    /// An interner in which this key has the number 0.
    pub(crate) fn starting_with(key: K, value: V) -> Self {
        let interner = Self::new();
        interner.intern(key, |_| value);
        interner
    }

    pub(crate) fn intern(&self, key: K, value: impl FnOnce(&K) -> V) -> I {
        let Ok(number) = self.try_intern::<std::convert::Infallible>(key, |key| Ok(value(key)));
        number
    }

    pub(crate) fn try_intern<E>(
        &self,
        key: K,
        value: impl FnOnce(&K) -> Result<V, E>,
    ) -> Result<I, E> {
        let mut hasher = fasthash::FxHasher::default();
        key.hash(&mut hasher);
        let short = mix(hasher.finish()) as u32;
        let hash = mix(short.into());
        let mut shard = self.index.lock(hash);
        let is_it = |&(other, id): &(u32, I)| other == short && *self.key(id) == key;
        if let Some(&(_, id)) = shard.find(hash, is_it) {
            return Ok(id);
        }
        let value = value(&key)?;
        let id = I::new(self.entries.push((key, value)) as u32);
        shard.insert_unique(hash, (short, id), |&(short, _)| mix(short.into()));
        Ok(id)
    }

    #[inline]
    pub(crate) fn key(&self, id: I) -> &K {
        &self.entries[id.index()].0
    }

    #[inline]
    pub(crate) fn value(&self, id: I) -> &V {
        &self.entries[id.index()].1
    }

    /// All keys, by number. No other thread may be adding one.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &K> {
        (0..self.len() as u32).map(|number| self.key(I::new(number)))
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.count()
    }
}

/// A map from two numbers to a small value.
pub(crate) struct PairMap<V>(Shards<([u32; 2], V)>);

fn pair_hash(key: [u32; 2]) -> u64 {
    mix(u64::from(key[0]) << 32 | u64::from(key[1]))
}

impl<V: Copy> PairMap<V> {
    pub(crate) fn new() -> Self {
        Self(Shards::default())
    }

    /// The shard stays locked while a missing value is made, so no two threads make the same one.
    pub(crate) fn get_or_make<E>(
        &self,
        key: [u32; 2],
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<V, E> {
        let hash = pair_hash(key);
        let mut shard = self.0.lock(hash);
        if let Some(&(_, value)) = shard.find(hash, |&(other, _)| other == key) {
            return Ok(value);
        }
        let value = make()?;
        shard.insert_unique(hash, (key, value), |&(key, _)| pair_hash(key));
        Ok(value)
    }
}

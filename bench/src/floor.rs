//! The least that any exploration must do: one look-up in a hash table for each transition.

use std::time::Instant;

use fasthash::FxHashMap;

/// A packed state of `ring-4` takes two words.
type Key = [u64; 2];

fn scramble(number: u64) -> u64 {
    let product = u128::from(number ^ 0x5bf0_3635) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// New keys come at an even rate, and the other look-ups hit earlier keys at random.
pub(crate) fn run(states: u64, lookups: u64) {
    let started = Instant::now();
    let mut table: FxHashMap<Key, u32> = FxHashMap::default();
    let (mut known, mut credit, mut sum) = (0, lookups, 0u64);
    for lookup in 0..lookups {
        let state = if credit >= lookups {
            known
        } else {
            ((u128::from(scramble(lookup)) * u128::from(known)) >> 64) as u64
        };
        if credit >= lookups {
            (known, credit) = (known + 1, credit - lookups);
        }
        credit += states;
        sum += u64::from(*table.entry([scramble(state), state]).or_insert(state as u32));
    }
    let seconds = started.elapsed().as_secs_f64();
    println!(
        "{}",
        serde_json::json!({"model": {"states": table.len()}, "sum": sum, "seconds": {"explore": seconds}})
    );
}

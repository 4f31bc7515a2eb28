//! Finds equal keys among the successors of one state.

use crate::store::hash;

/// Scratch space, which is used for state after state.
#[derive(Default)]
pub(crate) struct Duplicates {
    /// Open addressing. A slot is 0, or the new index of a key plus one.
    slots: Vec<u32>,
    /// For each of the keys, its new index.
    pub(crate) places: Vec<u32>,
}

impl Duplicates {
    /// Moves the first of equal keys to the front, each with its item, and gives their number.
    pub(crate) fn remove<T: Copy>(
        &mut self,
        keys: &mut [u64],
        items: &mut [T],
        words: usize,
    ) -> usize {
        let mask = (3 * items.len()).next_power_of_two() - 1;
        self.slots.clear();
        self.slots.resize(mask + 1, 0);
        self.places.clear();
        let mut kept = 0;
        for old in 0..items.len() {
            let key = &keys[old * words..][..words];
            let mut at = hash(key) as usize & mask;
            while self.slots[at] != 0
                && !keys[(self.slots[at] as usize - 1) * words..][..words].iter().eq(key)
            {
                at = (at + 1) & mask;
            }
            if self.slots[at] == 0 {
                (0..words).for_each(|word| keys[kept * words + word] = keys[old * words + word]);
                items[kept] = items[old];
                kept += 1;
                self.slots[at] = kept as u32;
            }
            self.places.push(self.slots[at] - 1);
        }
        kept
    }
}

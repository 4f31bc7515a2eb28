//! Sets of atoms as sorted lists.

use crate::vocabulary::Atom;

/// A set of atoms that can tell at once that a rule has no chance with it.
#[derive(Clone)]
pub(crate) struct Facts {
    atoms: Vec<Atom>,
    /// The union of [`predicate_bit`] over all atoms that were ever in the set.
    pub(crate) present: u64,
    argument_bits: u32,
    /// About how many atoms have been moved to keep the order. The caller resets it.
    pub(crate) moved: usize,
}

/// One of 64 bits, the same for all atoms of a predicate.
#[inline]
pub(crate) fn predicate_bit(atom: Atom, argument_bits: u32) -> u64 {
    1 << (((atom.0 >> argument_bits) ^ (atom.0 >> 63 << 5)) % 64)
}

impl Facts {
    pub(crate) fn new(argument_bits: u32) -> Self {
        Self { atoms: Vec::new(), present: 0, argument_bits, moved: 0 }
    }

    #[inline]
    pub(crate) fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// `atoms` must be a sorted set.
    pub(crate) fn reset(&mut self, atoms: &[Atom]) {
        self.atoms.clear();
        self.atoms.extend_from_slice(atoms);
        self.present =
            atoms.iter().fold(0, |bits, &atom| bits | predicate_bit(atom, self.argument_bits));
    }

    pub(crate) fn copy_from(&mut self, other: &Facts) {
        self.atoms.clone_from(&other.atoms);
        self.present = other.present;
    }

    #[inline]
    pub(crate) fn contains(&self, atom: Atom) -> bool {
        self.atoms.binary_search(&atom).is_ok()
    }

    /// Whether it was new.
    pub(crate) fn insert(&mut self, atom: Atom) -> bool {
        self.present |= predicate_bit(atom, self.argument_bits);
        let Err(at) = self.atoms.binary_search(&atom) else { return false };
        self.moved += self.atoms.len() - at;
        self.atoms.insert(at, atom);
        true
    }

    pub(crate) fn remove(&mut self, atom: Atom) -> bool {
        remove(&mut self.atoms, atom)
    }

    pub(crate) fn remove_wanted(&mut self) {
        self.atoms.truncate(self.atoms.partition_point(|atom| !atom.is_wanted()));
    }

    /// Adds the atoms, and leaves in `atoms` those that were new.
    pub(crate) fn absorb(&mut self, atoms: &mut Vec<Atom>) {
        const FEW: usize = 8;
        if atoms.len() <= FEW {
            return atoms.retain(|&atom| self.insert(atom));
        }
        atoms.sort_unstable();
        atoms.dedup();
        atoms.retain(|&atom| !self.contains(atom));
        atoms.iter().for_each(|&atom| self.present |= predicate_bit(atom, self.argument_bits));
        self.atoms.extend_from_slice(atoms);
        // The stable sort finds the two sorted runs and merges them.
        self.atoms.sort();
        self.moved += 8 * self.atoms.len();
    }
}

/// Adds to a sorted set, and tells whether the atom was new.
fn insert(set: &mut Vec<Atom>, atom: Atom) -> bool {
    set.binary_search(&atom).map_err(|at| set.insert(at, atom)).is_err()
}

/// Takes from a sorted set, and tells whether the atom was there.
pub(crate) fn remove(set: &mut Vec<Atom>, atom: Atom) -> bool {
    set.binary_search(&atom).map(|at| set.remove(at)).is_ok()
}

/// `(set - removed) + added`, for a sorted `set`.
pub(crate) fn revised(set: &[Atom], removed: &[Atom], added: &[Atom]) -> Vec<Atom> {
    debug_assert!(set.is_sorted(), "a set of atoms is sorted");
    let mut result = Vec::with_capacity(set.len() + added.len());
    result.extend_from_slice(set);
    for &atom in removed {
        remove(&mut result, atom);
    }
    for &atom in added {
        insert(&mut result, atom);
    }
    result
}

/// The atoms of `set` that are not in the sorted set `other`.
pub(crate) fn difference(set: &[Atom], other: &[Atom]) -> Vec<Atom> {
    // Mostly the two are nearly equal, so the next atom stands right after the last one found.
    let mut next = 0;
    let is_missing = |atom: &Atom| {
        let found =
            if other.get(next) == Some(atom) { Ok(next) } else { other.binary_search(atom) };
        next = found.map_or_else(|at| at, |at| at + 1);
        found.is_err()
    };
    set.iter().copied().filter(is_missing).collect()
}

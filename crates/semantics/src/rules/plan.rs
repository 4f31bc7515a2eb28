//! A rule as the matcher runs it: a sequence of look-ups that fill and read variable slots.

use std::sync::Arc;

use crate::vocabulary::{Atom, Symbol};

/// A sorted set of constants.
pub(crate) type Domain = Arc<[Symbol]>;

#[derive(Clone, Copy)]
pub(crate) enum Term {
    Constant(Symbol),
    Slot(usize),
}

/// What to do with one argument of a candidate atom.
pub(crate) enum Use {
    Compare(Term),
    Bind(usize, Option<Domain>),
}

/// An atom in which some arguments come from slots.
#[derive(Default)]
pub(crate) struct Template {
    pub(crate) fixed: u64,
    /// A slot, and how far to shift its value.
    pub(crate) slots: Vec<(usize, u32)>,
}

impl Template {
    #[inline]
    pub(crate) fn fill(&self, values: &[Symbol]) -> u64 {
        self.slots
            .iter()
            .fold(self.fixed, |bits, &(slot, shift)| bits | u64::from(values[slot]) << shift)
    }
}

/// Finds the atoms that fit a literal.
pub(crate) struct Lookup {
    /// What is known of them beforehand, in the bits of `mask`.
    pub(crate) key: Template,
    pub(crate) mask: u64,
    /// The part of `mask` by which the searched list is sorted.
    pub(crate) sorted_by: u64,
    /// The other arguments, each with its shift or, in a wide atom, its position.
    pub(crate) rest: Vec<(u32, Use)>,
    pub(crate) wide: bool,
    /// For a predicate that never changes, its atoms. They are in no agent's own set.
    pub(crate) rigid: Option<Arc<[Atom]>>,
}

pub(crate) enum Step {
    /// Go on with each atom that fits.
    Each(Lookup),
    /// Go on once if some atom fits.
    Any(Lookup),
    /// Go on if none fits.
    None(Lookup),
    /// Go on if exactly this many fit: one for each value of the literal's `forall` variables.
    Count(Lookup, usize),
    /// Go on with each value of the domain.
    Range(usize, Domain),
}

pub(crate) enum Output {
    Packed(Template),
    /// A predicate and its arguments.
    Wide(usize, Vec<Term>),
}

/// An atom that the caller supplies: a message with its sender, an action or a conclusion.
pub(crate) struct Seed {
    pub(crate) party: Option<Use>,
    pub(crate) atom: Lookup,
}

pub(crate) struct Plan {
    /// The rule's index in the specification.
    pub(crate) rule: usize,
    /// The predicate bits that a set must have for the rule to hold.
    pub(crate) needs: u64,
    pub(crate) seeds: Vec<Seed>,
    pub(crate) steps: Vec<Step>,
    /// From this step on the outputs are settled, so one match is as good as all.
    pub(crate) settled_from: usize,
    pub(crate) outputs: Vec<Output>,
}

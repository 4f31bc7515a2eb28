//! A rule as the matcher runs it: instructions that fill and read the slots of its variables.

use std::sync::Arc;

use vgoal_syntax::Span;

use crate::index::{Predicate, RuleId, Slot, Symbol};
use crate::lowered::{Comparison, Expression, Term};
use crate::vocabulary::Atom;

/// A sorted set of constants.
pub(crate) type Domain = Arc<[Symbol]>;

/// What to do with one argument of a candidate atom.
pub(crate) enum Use {
    Compare(Term),
    Bind(Slot, Option<Domain>),
}

/// An atom in which some arguments come from slots.
#[derive(Default)]
pub(crate) struct Template {
    pub(crate) fixed: u64,
    /// A slot, and how far to shift its value.
    pub(crate) slots: Vec<(Slot, u32)>,
}

impl Template {
    #[inline]
    pub(crate) fn fill(&self, values: &[Symbol]) -> u64 {
        let field = |&(slot, shift): &(Slot, u32)| u64::from(values[slot.0 as usize].0) << shift;
        self.slots.iter().map(field).fold(self.fixed, |bits, field| bits | field)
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

pub(crate) enum Instruction {
    /// Go on with each atom that fits.
    Each(Lookup),
    /// Go on with each value of the domain.
    Range(Slot, Domain),
    /// Go on once, or not at all.
    Test(Test),
}

pub(crate) enum Test {
    /// Some atom fits.
    Any(Lookup),
    /// None fits.
    None(Lookup),
    /// Exactly this many fit: one for each value of the literal's `forall` variables.
    Count(Lookup, usize),
    /// The expression has a value, which goes into the slot.
    Compute(Slot, Expression),
    /// The same for a conclusion, whose numbers have a limit.
    Conclude(Slot, Expression),
    /// It has the value that is in the slot.
    Confirm(Slot, Expression),
    Compare(Comparison),
    /// All the tests pass for each value of these variables.
    Every(Vec<(Slot, Domain)>, Vec<Test>),
    /// A test with expressions, which have these counts in them.
    Counting(Vec<Tally>, Box<Test>),
}

/// How to work out a count.
pub(crate) struct Tally {
    /// The index by which expressions know it.
    pub(crate) index: usize,
    /// Each puts out the values of the count's variables.
    pub(crate) alternatives: Vec<Plan>,
}

pub(crate) enum Output {
    Packed(Template),
    Wide(Predicate, Vec<Term>),
}

/// How to read an atom that the caller supplies: a message, an action or a conclusion.
pub(crate) struct Seed {
    pub(crate) sender: Option<Use>,
    pub(crate) atom: Lookup,
}

/// An atom that the caller supplies to a rule.
#[derive(Clone, Copy)]
pub struct Given {
    /// The sender of a trigger, or the receiver of a send. It counts only in those.
    pub(crate) sender: Symbol,
    pub(crate) atom: Atom,
}

impl From<Atom> for Given {
    #[inline]
    fn from(atom: Atom) -> Self {
        Self { sender: Symbol::default(), atom }
    }
}

pub(crate) struct Plan {
    pub(crate) rule: RuleId,
    pub(crate) span: Span,
    /// The predicate bits that a set must have for the rule to hold.
    pub(crate) needs: u64,
    pub(crate) seeds: Vec<Seed>,
    pub(crate) instructions: Vec<Instruction>,
    /// From this instruction on the outputs are settled, so one match is as good as all.
    pub(crate) settled_from: usize,
    pub(crate) outputs: Vec<Output>,
    /// The slots that [`Test::Conclude`] fills.
    pub(crate) concluded_slots: Vec<Slot>,
}

//! Names as numbers, and ground atoms as single words.
//!
//! From the top, an atom's bits are: whether it is wanted, its predicate, and its arguments in
//! order. Constants are numbered in byte order, so a sorted list of atoms is grouped by predicate
//! and in text order within each. A predicate too wide for that has only its first few arguments
//! there, and then the number of the whole tuple in a table that grows as tuples are met.

use std::cmp::Ordering;
use std::sync::{Mutex, PoisonError};

use vgoal_syntax::ast::{self, Spec};

use crate::hashing::{Map, Set};
use crate::roles::variable_index;
use crate::walk::{self, Signature};

pub(crate) type Symbol = u32;
pub(crate) const WANTED: u64 = 1 << 63;
const TUPLE_BITS: u32 = 30;
pub(crate) const SYSTEM_CRASH: &str = "System_Crash";

/// A ground atom of one [`Program`](crate::Program), which can print it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Atom(pub(crate) u64);

impl std::hash::Hash for Atom {
    /// Atoms differ in their high bits, which a multiplying hasher would never carry downwards.
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(crate::hashing::fold(self.0));
    }
}

impl Atom {
    pub(crate) fn wanted(self) -> Atom {
        Atom(self.0 | WANTED)
    }

    pub(crate) fn is_wanted(self) -> bool {
        self.0 & WANTED != 0
    }
}

pub(crate) struct Vocabulary {
    symbols: Vec<String>,
    /// The [`leading_bytes`] of each, to search by.
    symbol_keys: Vec<u64>,
    predicates: Vec<(String, usize)>,
    symbol_bits: u32,
    /// Where the predicate's bits end, and so how many are left for arguments.
    pub(crate) argument_bits: u32,
    any_wide: bool,
    tuples: boxcar::Vec<Box<[Symbol]>>,
    tuple_numbers: Mutex<Map<Box<[Symbol]>, usize>>,
}

fn bits_for(count: usize) -> u32 {
    count.next_power_of_two().trailing_zeros().max(1)
}

/// Orders names as their bytes do, and mostly without a look at the rest of them.
fn leading_bytes(name: &str) -> u64 {
    let mut bytes = [0; 8];
    bytes.iter_mut().zip(name.bytes()).for_each(|(to, byte)| *to = byte);
    u64::from_be_bytes(bytes)
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

impl Vocabulary {
    pub(crate) fn of(spec: &Spec) -> Self {
        let asked = || walk::property_atoms(spec).map(|label| &label.atom);
        let actions = spec.rules.iter().filter_map(|rule| {
            Some((rule.label.as_ref()?.text.as_str(), rule.body.first()?.atom.terms.len()))
        });
        let signatures = walk::all_atoms(spec).chain(asked()).map(walk::signature);
        let predicates = sorted(
            Set::from_iter(signatures.chain(actions).chain([(SYSTEM_CRASH, 0)])).into_iter(),
        );

        let ground = walk::initial_beliefs(spec).chain(walk::goal_atoms(spec));
        let ground = ground.chain(&spec.facts).chain(walk::watched_atoms(spec)).chain(asked());
        let in_rules = spec.rules.iter().flat_map(|rule| {
            let terms = rule.body_terms().chain(rule.conclusion_terms());
            terms.filter(|term| variable_index(rule, term).is_none())
        });
        let names = (ground.flat_map(|atom| &atom.terms).chain(in_rules))
            .chain(spec.domains.iter().flat_map(|domain| &domain.value))
            .chain(spec.agents.iter().map(|agent| &agent.name));
        let symbols = sorted(names.map(|name| (leading_bytes(&name.text), name.text.as_str())));
        let (symbol_keys, symbols): (Vec<u64>, Vec<&str>) = symbols.into_iter().unzip();

        let (symbol_bits, argument_bits) =
            (bits_for(symbols.len()), 63 - bits_for(predicates.len()));
        Self {
            symbol_keys,
            symbols: symbols.into_iter().map(str::to_owned).collect(),
            any_wide: predicates.iter().any(|p| p.1 > (argument_bits / symbol_bits) as usize),
            predicates: predicates
                .into_iter()
                .map(|(name, arity)| (name.to_owned(), arity))
                .collect(),
            symbol_bits,
            argument_bits,
            tuples: boxcar::Vec::new(),
            tuple_numbers: Mutex::default(),
        }
    }

    /// The number of a constant of the specification.
    pub(crate) fn symbol(&self, name: &str) -> Symbol {
        let key = leading_bytes(name);
        let first = self.symbol_keys.partition_point(|&other| other < key);
        if name.len() < size_of_val(&key) {
            return first as Symbol;
        }
        let alike = self.symbol_keys[first..].partition_point(|&other| other == key);
        (first + self.symbols[first..first + alike].partition_point(|other| **other < *name))
            as Symbol
    }

    pub(crate) fn symbols(&self) -> &[String] {
        &self.symbols
    }

    pub(crate) fn predicates(&self) -> &[(String, usize)] {
        &self.predicates
    }

    pub(crate) fn predicate(&self, signature: Signature<'_>) -> usize {
        let found =
            self.predicates.binary_search_by(|(name, arity)| (&**name, *arity).cmp(&signature));
        found.expect("every predicate of the specification was collected")
    }

    #[inline]
    pub(crate) fn predicate_of(&self, atom: Atom) -> usize {
        ((atom.0 & !WANTED) >> self.argument_bits) as usize
    }

    /// The bits that all atoms of a predicate have.
    pub(crate) fn head(&self, predicate: usize) -> u64 {
        (predicate as u64) << self.argument_bits
    }

    pub(crate) fn head_mask(&self) -> u64 {
        u64::MAX << self.argument_bits
    }

    pub(crate) fn symbol_mask(&self) -> u64 {
        (1 << self.symbol_bits) - 1
    }

    pub(crate) fn is_wide(&self, predicate: usize) -> bool {
        self.predicates[predicate].1 > (self.argument_bits / self.symbol_bits) as usize
    }

    /// How many of a predicate's arguments lie in the word itself.
    pub(crate) fn packed(&self, predicate: usize) -> usize {
        match self.is_wide(predicate) {
            true => (self.argument_bits.saturating_sub(TUPLE_BITS) / self.symbol_bits) as usize,
            false => self.predicates[predicate].1,
        }
    }

    /// Where such an argument lies.
    pub(crate) fn shift(&self, position: usize) -> u32 {
        self.argument_bits - (position as u32 + 1) * self.symbol_bits
    }

    /// The arguments of an atom of a wide predicate.
    pub(crate) fn tuple(&self, atom: Atom) -> &[Symbol] {
        &self.tuples[(atom.0 % (1 << TUPLE_BITS)) as usize]
    }

    /// The atom of a predicate with these arguments.
    pub(crate) fn atom(
        &self,
        predicate: usize,
        arguments: impl Iterator<Item = Symbol> + Clone,
    ) -> Atom {
        let packed = arguments.clone().take(self.packed(predicate)).enumerate();
        let bits = packed.fold(self.head(predicate), |bits, (at, symbol)| {
            bits | u64::from(symbol) << self.shift(at)
        });
        if !self.is_wide(predicate) {
            return Atom(bits);
        }
        let mut numbers = self.tuple_numbers.lock().unwrap_or_else(PoisonError::into_inner);
        let number = numbers
            .entry(arguments.collect())
            .or_insert_with_key(|key| self.tuples.push(key.clone()));
        assert!(*number < 1 << TUPLE_BITS, "more wide atoms than any memory holds");
        Atom(bits | *number as u64)
    }

    pub(crate) fn ground(&self, atom: &ast::Atom) -> Atom {
        self.atom(
            self.predicate(walk::signature(atom)),
            atom.terms.iter().map(|term| self.symbol(&term.text)),
        )
    }

    /// The atoms as a sorted set.
    pub(crate) fn ground_set<'s>(
        &self,
        atoms: impl IntoIterator<Item = &'s ast::Atom>,
    ) -> Vec<Atom> {
        sorted(atoms.into_iter().map(|atom| self.ground(atom)))
    }

    /// The byte order of the printed atoms. Unlike the order of their bits, it does not depend on
    /// which thread met a wide atom first.
    #[inline]
    pub(crate) fn text_order(&self, a: Atom, b: Atom) -> Ordering {
        if self.any_wide
            && (a.0 ^ b.0) & self.head_mask() == 0
            && self.is_wide(self.predicate_of(a))
        {
            return self.tuple(a).cmp(self.tuple(b));
        }
        a.cmp(&b)
    }

    pub(crate) fn text(&self, atom: Atom) -> String {
        let predicate = self.predicate_of(atom);
        let (name, arity) = &self.predicates[predicate];
        let argument = |at| match self.is_wide(predicate) {
            true => self.symbols[self.tuple(atom)[at] as usize].as_str(),
            false => &self.symbols[(atom.0 >> self.shift(at) & self.symbol_mask()) as usize],
        };
        let prefix = if atom.is_wanted() { "a-goal-" } else { "" };
        match arity {
            0 => format!("{prefix}{name}"),
            _ => format!(
                "{prefix}{name}({})",
                (0..*arity).map(argument).collect::<Vec<_>>().join(",")
            ),
        }
    }
}

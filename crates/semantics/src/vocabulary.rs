//! Names as numbers, and ground atoms as single words.
//!
//! From the top, an atom's bits are: whether it is wanted, its predicate, and its arguments in
//! order. Constants are numbered in byte order, so a sorted list of atoms is grouped by predicate
//! and in text order within each. A predicate too wide for that has only its first few arguments
//! there, and then the number of the whole tuple in a table that grows as tuples are met.

//!
//! Where rules conclude numbers that are written nowhere, each of those has a symbol too, after all
//! written names. Bits are then no longer in text order.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::{Mutex, PoisonError};

use crate::hashing::Map;
use crate::index::{Predicate, Symbol, indexed};
use crate::limits::MAX_CONCLUDED;
use crate::value::{Fleet, Value};
use crate::whole::Whole;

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

/// `holding` and `holding(w)` are different predicates.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Signature {
    pub(crate) name: String,
    pub(crate) arity: usize,
}

#[derive(Default)]
pub(crate) struct Vocabulary {
    names: Vec<String>,
    /// For each written name, the number that it is. Empty unless something is computed.
    numbers: Vec<Option<Whole>>,
    numerals: Map<Whole, Symbol>,
    has_unwritten_numbers: bool,
    pub(crate) fleets: Vec<Fleet>,
    predicates: Vec<Signature>,
    symbol_bits: u32,
    /// Where the predicate's bits end, and so how many are left for arguments.
    pub(crate) argument_bits: u32,
    any_wide: bool,
    tuples: boxcar::Vec<Box<[Symbol]>>,
    tuple_numbers: Mutex<Map<Box<[Symbol]>, usize>>,
}

/// How far a specification goes beyond plain names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Computing {
    Nothing,
    /// It has expressions or comparisons.
    Values,
    /// It concludes the results.
    NewNumbers,
}

/// The final number for each one that was given out before all names were known.
pub(crate) struct Renumbering {
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) predicates: Vec<Predicate>,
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

/// The items in order, and for each old number the new one.
fn sort<T: Ord, I: From<usize> + Copy + Default + Ord>(mut items: Vec<(T, I)>) -> (Vec<T>, Vec<I>)
where
    Vec<I>: std::ops::IndexMut<I, Output = I>,
{
    items.sort_unstable();
    let mut new_numbers = vec![I::default(); items.len()];
    for (new, (_, old)) in indexed(&items) {
        new_numbers[*old] = new;
    }
    (items.into_iter().map(|(item, _)| item).collect(), new_numbers)
}

impl Vocabulary {
    pub(crate) fn new(
        names: impl IntoIterator<Item = (String, Symbol)>,
        predicates: Vec<(Signature, Predicate)>,
        mut fleets: Vec<Fleet>,
        computing: Computing,
    ) -> (Self, Renumbering) {
        let keyed = names.into_iter().map(|(name, old)| ((leading_bytes(&name), name), old));
        let (names, new_symbols) = sort(keyed.collect());
        let (predicates, new_predicates) = sort(predicates);
        for member in fleets.iter_mut().flat_map(|fleet| fleet.members.values_mut()) {
            *member = new_symbols[*member];
        }
        let mut vocabulary = Self {
            symbol_bits: bits_for(names.len()),
            has_unwritten_numbers: computing == Computing::NewNumbers,
            fleets,
            argument_bits: 63 - bits_for(predicates.len()),
            names: names.into_iter().map(|(_, name)| name).collect(),
            predicates,
            ..Self::default()
        };
        if computing != Computing::Nothing {
            vocabulary.list_numbers();
        }
        vocabulary.any_wide =
            indexed(&vocabulary.predicates).any(|(predicate, _)| vocabulary.is_wide(predicate));
        (vocabulary, Renumbering { symbols: new_symbols, predicates: new_predicates })
    }

    fn list_numbers(&mut self) {
        self.numbers = self.names.iter().map(|name| Whole::named(name)).collect();
        let numerals =
            indexed(&self.numbers).filter_map(|(symbol, number)| Some((number.clone()?, symbol)));
        self.numerals = numerals.collect();
        self.symbol_bits = bits_for(self.absent().0 as usize + 1);
    }

    /// A symbol that is in no atom. It stands for each number that has none of its own.
    #[inline]
    pub(crate) fn absent(&self) -> Symbol {
        let unwritten = if self.has_unwritten_numbers { 2 * MAX_CONCLUDED as usize + 1 } else { 0 };
        (self.names.len() + unwritten).into()
    }

    /// Whether the specification has any use for numbers.
    pub(crate) fn computes(&self) -> bool {
        !self.numbers.is_empty()
    }

    pub(crate) fn has_unwritten_numbers(&self) -> bool {
        self.has_unwritten_numbers
    }

    #[inline]
    pub(crate) fn value(&self, symbol: Symbol) -> Value {
        match self.numbers.get(symbol.0 as usize) {
            Some(Some(number)) => Value::Number(number.clone()),
            Some(None) => Value::Name(symbol),
            None => Value::Number(Whole::Small(self.unwritten_number(symbol))),
        }
    }

    /// The number that a symbol stands for, or else its name.
    pub(crate) fn fraction(&self, symbol: Symbol) -> Result<vgoal_syntax::Rational, String> {
        match self.value(symbol) {
            Value::Number(number) => Ok(number.fraction()),
            Value::Name(symbol) => Err(self.name(symbol).to_owned()),
        }
    }

    fn unwritten_number(&self, symbol: Symbol) -> i64 {
        let offset = (symbol.0 as usize).checked_sub(self.names.len());
        offset.expect("the numbers are listed if anything is computed") as i64 - MAX_CONCLUDED
    }

    #[inline]
    pub(crate) fn symbol(&self, value: &Value) -> Symbol {
        match value {
            Value::Name(symbol) => *symbol,
            Value::Number(number) => match (self.numerals.get(number), number.small()) {
                (Some(&written), _) => written,
                (None, Some(small)) if self.has_unwritten_numbers && value.may_be_concluded() => {
                    (self.names.len() + (small + MAX_CONCLUDED) as usize).into()
                }
                (None, _) => self.absent(),
            },
        }
    }

    /// Any symbol as text; [`Self::name`] knows only the written ones.
    pub(crate) fn symbol_text(&self, symbol: Symbol) -> Cow<'_, str> {
        match self.names.get(symbol.0 as usize) {
            Some(name) => name.into(),
            None => self.unwritten_number(symbol).to_string().into(),
        }
    }

    /// The constant with this name, if the specification has it.
    pub(crate) fn find(&self, name: &str) -> Option<Symbol> {
        self.names.binary_search_by(|other| other.as_str().cmp(name)).ok().map(Symbol::from)
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol]
    }

    pub(crate) fn predicates(&self) -> &[Signature] {
        &self.predicates
    }

    pub(crate) fn predicate_name(&self, predicate: Predicate) -> &str {
        &self.predicates[predicate].name
    }

    /// The one belief of whoever has crashed the system.
    pub(crate) fn system_crash(&self) -> Predicate {
        self.predicates.partition_point(|predicate| *predicate.name < *SYSTEM_CRASH).into()
    }

    #[inline]
    pub(crate) fn predicate_of(&self, atom: Atom) -> Predicate {
        Predicate(((atom.0 & !WANTED) >> self.argument_bits) as u32)
    }

    /// The bits that all atoms of a predicate have.
    pub(crate) fn head(&self, predicate: Predicate) -> u64 {
        u64::from(predicate.0) << self.argument_bits
    }

    pub(crate) fn head_mask(&self) -> u64 {
        u64::MAX << self.argument_bits
    }

    pub(crate) fn symbol_mask(&self) -> u64 {
        (1 << self.symbol_bits) - 1
    }

    pub(crate) fn is_wide(&self, predicate: Predicate) -> bool {
        self.predicates[predicate].arity > (self.argument_bits / self.symbol_bits) as usize
    }

    /// How many of a predicate's arguments lie in the word itself.
    pub(crate) fn packed(&self, predicate: Predicate) -> usize {
        match self.is_wide(predicate) {
            true => (self.argument_bits.saturating_sub(TUPLE_BITS) / self.symbol_bits) as usize,
            false => self.predicates[predicate].arity,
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

    pub(crate) fn arguments(&self, atom: Atom) -> impl Iterator<Item = Symbol> {
        let predicate = self.predicate_of(atom);
        let is_wide = self.is_wide(predicate);
        (0..self.predicates[predicate].arity).map(move |position| match is_wide {
            true => self.tuple(atom)[position],
            false => Symbol((atom.0 >> self.shift(position) & self.symbol_mask()) as u32),
        })
    }

    /// The atom of a predicate with these arguments.
    pub(crate) fn atom(
        &self,
        predicate: Predicate,
        arguments: impl Iterator<Item = Symbol> + Clone,
    ) -> Atom {
        let mut bits = self.head(predicate);
        for (position, symbol) in arguments.clone().take(self.packed(predicate)).enumerate() {
            bits |= u64::from(symbol.0) << self.shift(position);
        }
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

    /// The byte order of the printed atoms. Unlike the order of their bits, it does not depend on
    /// which thread met a wide atom first.
    #[inline]
    pub(crate) fn text_order(&self, a: Atom, b: Atom) -> Ordering {
        let is_same_predicate = (a.0 ^ b.0) & self.head_mask() == 0;
        if self.has_unwritten_numbers && is_same_predicate {
            let differing = self.arguments(a).zip(self.arguments(b)).find(|(a, b)| a != b);
            return differing
                .map_or(Ordering::Equal, |(a, b)| self.symbol_text(a).cmp(&self.symbol_text(b)));
        }
        if self.any_wide && is_same_predicate && self.is_wide(self.predicate_of(a)) {
            return self.tuple(a).cmp(self.tuple(b));
        }
        a.cmp(&b)
    }

    pub(crate) fn text(&self, atom: Atom) -> String {
        let name = self.predicate_name(self.predicate_of(atom));
        let text = atom_text(name, self.arguments(atom).map(|symbol| self.symbol_text(symbol)));
        if atom.is_wanted() { format!("a-goal-{text}") } else { text }
    }
}

/// An atom as it is printed.
pub(crate) fn atom_text(name: &str, arguments: impl Iterator<Item = impl AsRef<str>>) -> String {
    let mut text = name.to_owned();
    for argument in arguments {
        text.push(if text.len() == name.len() { '(' } else { ',' });
        text.push_str(argument.as_ref());
    }
    if text.len() > name.len() {
        text.push(')');
    }
    text
}

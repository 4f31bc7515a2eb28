//! Builds a Markov chain from a list of transitions. Most states of a large chain repeat a few rows
//! of numbers, so each row is checked and stored once.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::ops::Add;

use fasthash::FxHashMap;
use num_traits::{One, Signed};

use crate::{Graph, GraphError, Probabilities, Rational, StateId};

/// How many rows, and how many fractions, are recognised when they come again. Where all differ,
/// more would only cost time and memory.
const REMEMBERED: usize = 4096;

/// One of the numbers that add up to the probability of a successor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Term<N> {
    /// The place of that successor among those of its state.
    column: u32,
    pub(crate) number: N,
}

/// The terms of each successor in turn.
pub(crate) fn by_successor<N>(row: &[Term<N>]) -> impl Iterator<Item = &[Term<N>]> {
    row.chunk_by(|a, b| a.column == b.column)
}

/// Rows of numbers as they were given, before repeated pairs are added up.
pub(crate) struct GivenRows<N> {
    starts: Vec<usize>,
    terms: Vec<Term<N>>,
}

impl<N> GivenRows<N> {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Term<N>]> {
        self.starts.windows(2).map(|ends| &self.terms[ends[0]..ends[1]])
    }
}

/// A graph, and the numbers that were given for it.
pub(crate) struct UncheckedChain<N> {
    pub(crate) graph: Graph,
    pub(crate) row_of_state: Vec<u32>,
    pub(crate) rows: GivenRows<N>,
}

impl<N: Copy + Eq + Hash> UncheckedChain<N> {
    pub(crate) fn new(
        initial: StateId,
        mut transitions: Vec<(StateId, StateId, N)>,
    ) -> Result<Self, GraphError> {
        transitions.sort_unstable_by_key(|&(from, to, _)| (from, to));
        let mut starts = vec![0];
        let mut successors = Vec::with_capacity(transitions.len());
        let mut row_of_state = Vec::new();
        let mut rows = GivenRows { starts: vec![0], terms: Vec::new() };
        // Not fxhash, which spreads floats badly, since their low bits are often 0.
        let mut remembered: HashMap<Vec<Term<N>>, u32> = HashMap::new();
        let mut row = Vec::new();
        for outgoing in transitions.chunk_by(|a, b| a.0 == b.0) {
            let state = row_of_state.len() as StateId;
            if outgoing[0].0 != state {
                return Err(GraphError::DeadEnd(state));
            }
            row.clear();
            for (parallel, column) in outgoing.chunk_by(|a, b| a.1 == b.1).zip(0..) {
                successors.push(parallel[0].1);
                row.extend(parallel.iter().map(|&(_, _, number)| Term { column, number }));
            }
            starts.push(successors.len());
            row_of_state.push(remembered.get(&row).copied().unwrap_or_else(|| {
                let new_row = rows.starts.len() as u32 - 1;
                rows.terms.extend(&row);
                rows.starts.push(rows.terms.len());
                if remembered.len() < REMEMBERED {
                    remembered.insert(row.clone(), new_row);
                }
                new_row
            }));
        }
        let graph = Graph::from_rows(vec![initial], starts, successors)?;
        Ok(Self { graph, row_of_state, rows })
    }

    /// The error for the first state that has this row.
    pub(crate) fn refuse_row(&self, row: usize) -> GraphError {
        let state = self.row_of_state.iter().position(|&other| other as usize == row);
        GraphError::NotADistribution(state.expect("every row came from a state") as StateId)
    }
}

/// A fraction that is compared by its digits. `Rational` itself divides in order to hash.
struct Digits(Rational);

impl PartialEq for Digits {
    fn eq(&self, other: &Self) -> bool {
        self.0.numer() == other.0.numer() && self.0.denom() == other.0.denom()
    }
}

impl Eq for Digits {}

impl Hash for Digits {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.0.numer(), self.0.denom()).hash(hasher);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FractionId(u32);

/// The given fractions, in lowest terms. Only the first [`REMEMBERED`] can occur more than once.
#[derive(Default)]
struct GivenFractions {
    values: Vec<Option<Rational>>,
    ids: FxHashMap<Digits, FractionId>,
}

impl GivenFractions {
    fn add(&mut self, value: Rational) -> FractionId {
        let digits = Digits(value);
        if let Some(&id) = self.ids.get(&digits) {
            return id;
        }
        let id = FractionId(self.values.len() as u32);
        self.values.push(Some(digits.0.reduced()));
        if self.ids.len() < REMEMBERED {
            self.ids.insert(digits, id);
        }
        id
    }

    fn take(&mut self, id: FractionId) -> Rational {
        let index = id.0 as usize;
        let slot = &mut self.values[index];
        let value = if index < REMEMBERED { slot.clone() } else { slot.take() };
        value.expect("a fraction that is not remembered occurs once")
    }
}

impl Graph {
    /// A Markov chain from a state, a successor and a probability each, in any order.
    /// Repeated pairs add up.
    pub fn markov_chain(
        initial: StateId,
        transitions: impl IntoIterator<Item = (StateId, StateId, Rational)>,
    ) -> Result<Self, GraphError> {
        let mut fractions = GivenFractions::default();
        let mut indexed = Vec::new();
        for (from, to, probability) in transitions {
            if !probability.is_positive() {
                return Err(GraphError::NotADistribution(from));
            }
            indexed.push((from, to, fractions.add(probability)));
        }
        let chain = UncheckedChain::new(initial, indexed)?;
        let mut starts = vec![0];
        let mut exact: Vec<Rational> = Vec::with_capacity(chain.rows.terms.len());
        for (index, row) in chain.rows.iter().enumerate() {
            for terms in by_successor(row) {
                let parts = terms.iter().map(|term| fractions.take(term.number));
                exact.extend(parts.reduce(Add::add));
            }
            let total = exact[starts[index]..].iter().cloned().reduce(Add::add);
            if !total.is_some_and(|total| total.is_one()) {
                return Err(chain.refuse_row(index));
            }
            starts.push(exact.len());
        }
        drop(fractions);
        let probabilities = Probabilities::from_fractions(chain.row_of_state, starts, exact);
        Ok(chain.graph.with_probabilities(probabilities))
    }
}

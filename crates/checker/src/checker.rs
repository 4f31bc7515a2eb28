//! The checker and its settings.

use fasthash::FxHashMap;
use vgoal_budget::Budget;
use vgoal_graph::{DecisionProcess, Graph, StateSet};

use crate::meter::SPARE_BYTES;
use crate::reach::Reach;

/// The relative error that numbers stay within unless another is asked for.
pub const DEFAULT_PRECISION: f64 = 1e-6;

/// What one query takes at most for each state, on top of four bytes for each transition.
pub const BYTES_PER_STATE: usize = 80;

/// The answer to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Whether the formula holds in every initial state.
    Verdict(bool),
    /// A probability, a share, an expected reward or a quantile, which may be infinite.
    /// A probability of 0 or 1 is exact.
    Number(f64),
    /// Such a number over all ways to choose.
    Range {
        /// The least.
        min: f64,
        /// The greatest.
        max: f64,
    },
}

/// Answers queries about one graph. It may be shared between threads, and it remembers recent
/// searches, so ask one checker many questions.
pub struct Checker<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) reach: Reach<'g>,
    /// The probabilities, if there are any. A chain is a process with one choice in each state.
    pub(crate) numbers: Option<DecisionProcess>,
    pub(crate) precision: f64,
    /// The memory for a method that can give way to another if it needs more.
    pub(crate) spare_bytes: usize,
    /// The memory for a method that has no such fallback.
    pub(crate) free_bytes: usize,
    /// Sets that stand for parts of a formula, by names that no label of a formula has.
    pub(crate) settled: FxHashMap<String, StateSet>,
}

impl<'g> Checker<'g> {
    /// A checker with the [`DEFAULT_PRECISION`].
    pub fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            reach: Reach::new(graph, None),
            numbers: DecisionProcess::of_chain(graph),
            precision: DEFAULT_PRECISION,
            spare_bytes: SPARE_BYTES,
            free_bytes: usize::MAX,
            settled: FxHashMap::default(),
        }
    }

    /// The same for a Markov decision process. CTL is about the graph of all choices together. A
    /// number without `min` or `max` is a [`Value::Range`], and a bound must hold for all of it.
    pub fn for_process(process: &'g DecisionProcess) -> Self {
        let graph = process.graph();
        Self {
            reach: Reach::new(graph, Some(process)),
            numbers: Some(process.clone()),
            ..Self::new(graph)
        }
    }

    /// Sets the relative error that numbers stay within.
    #[must_use]
    pub fn with_precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// Limits the memory that one query may take beyond [`BYTES_PER_STATE`]. A method that needs more
    /// is given up. Elimination and fractions never get more than 2 GiB.
    #[must_use]
    pub fn with_spare_memory(self, bytes: usize) -> Self {
        Self { spare_bytes: bytes.min(SPARE_BYTES), free_bytes: bytes, ..self }
    }

    /// Makes queries end with [`Exhausted`](crate::CheckError::Exhausted) when the budget runs out. Nothing unfinished
    /// is remembered, so checkers with different budgets may share their searches.
    #[must_use]
    pub fn with_budget(mut self, budget: Budget) -> Self {
        self.reach.budget = budget;
        self
    }

    /// The budget that its work keeps to.
    pub fn budget(&self) -> &Budget {
        &self.reach.budget
    }

    /// Lets two checkers of chains that differ only in their numbers remember their searches
    /// together. It does nothing unless [`Graph::shares_transitions_with`] holds.
    #[must_use]
    pub fn sharing_searches_with(mut self, other: &Checker<'_>) -> Self {
        self.reach.share_with(&other.reach);
        self
    }

    /// One with the same settings and searches.
    pub(crate) fn sibling(&self) -> Self {
        let (reach, numbers) = (self.reach.clone(), self.numbers.clone());
        Self { reach, numbers, settled: FxHashMap::default(), ..*self }
    }

    pub(crate) fn everywhere(&self) -> StateSet {
        self.reach.everywhere()
    }

    pub(crate) fn nowhere(&self) -> StateSet {
        StateSet::empty(self.graph.state_count())
    }
}

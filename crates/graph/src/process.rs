//! Markov decision processes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use num_traits::{One, Signed};

use crate::{Graph, GraphError, Probabilities, Rational, Rewards, StateId, StateSet, weighted_sum};

/// How the rows of some [`Probabilities`] fall into choices.
#[derive(Clone, Debug, Default)]
pub struct ChoiceRows {
    /// Row `r` has the choices from `first_choice[r]` to just before `first_choice[r + 1]`.
    pub first_choice: Vec<usize>,
    /// In the same way, the probabilities of each choice among those of all rows.
    pub first_entry: Vec<usize>,
    /// For each probability, the index of its target among the successors of a state with that row.
    pub columns: Vec<u32>,
}

/// A Markov decision process: each state has one or more choices, and each choice a distribution
/// over successors. Clones share the transitions.
///
/// ```
/// use vgoal_graph::{DecisionProcess, Rational};
///
/// let [half, one] = [2, 1].map(|n| Rational::new(1.into(), n.into()));
/// let stay = (0, vec![(0, one.clone())]);
/// let toss = (0, vec![(0, half.clone()), (1, half)]);
/// let process = DecisionProcess::new(0, [stay, toss, (1, vec![(1, one)])])?;
///
/// assert_eq!(process.graph().successors(0), [0, 1]);
/// let toss = process.choices(0).nth(1).unwrap();
/// assert_eq!(Vec::from_iter(toss.transitions()), [(0, 0.5), (1, 0.5)]);
/// # Ok::<(), vgoal_graph::GraphError>(())
/// ```
#[derive(Clone, Debug)]
pub struct DecisionProcess {
    graph: Graph,
    probabilities: Probabilities,
    /// There are none if it was made from a chain.
    rows: Option<Arc<ChoiceRows>>,
    /// For each choice of those rows, its first column if the others follow that one by one.
    runs: Arc<[Option<u32>]>,
}

/// One choice of a state.
#[derive(Clone)]
pub struct Choice<'p> {
    successors: &'p [StateId],
    /// Empty if it has all successors, in their order.
    columns: &'p [u32],
    probabilities: &'p Probabilities,
    entries: Range<usize>,
}

impl<'p> Choice<'p> {
    /// The states that it may lead to.
    #[inline]
    pub fn successors(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<'p> {
        let Self { successors, columns, .. } = *self;
        let column = move |index| columns.get(index).map_or(index, |&mapped: &u32| mapped as usize);
        (0..self.entries.len()).map(move |index| successors[column(index)])
    }

    /// Those, each with its probability.
    #[inline]
    pub fn transitions(&self) -> impl Iterator<Item = (StateId, f64)> + use<'p> {
        self.successors()
            .zip(self.probabilities.all_rounded()[self.entries.clone()].iter().copied())
    }

    /// The same, exactly.
    pub fn exact_transitions(&self) -> impl Iterator<Item = (StateId, &'p Rational)> + use<'p> {
        self.successors().zip(&self.probabilities.all_exact()[self.entries.clone()])
    }
}

impl DecisionProcess {
    /// A process from its choices, each a state and a distribution. The choices of a state keep
    /// their order, and a successor that is repeated within one adds up.
    pub fn new(
        initial: StateId,
        choices: impl IntoIterator<Item = (StateId, Vec<(StateId, Rational)>)>,
    ) -> Result<Self, GraphError> {
        let mut choices: Vec<_> = choices.into_iter().collect();
        choices.sort_by_key(|&(state, _)| state);
        for (state, steps) in &choices {
            let total: Rational = steps.iter().map(|(_, probability)| probability).sum();
            if !total.is_one() || !steps.iter().all(|(_, probability)| probability.is_positive()) {
                return Err(GraphError::NotADistribution(*state));
            }
        }
        let pairs =
            choices.iter().flat_map(|(state, steps)| steps.iter().map(|step| (*state, step.0)));
        let graph = Graph::transition_system(vec![initial], pairs)?;
        let mut rows =
            ChoiceRows { first_choice: vec![0], first_entry: vec![0], columns: Vec::new() };
        let mut starts = vec![0];
        let mut exact = Vec::new();
        for of_state in choices.chunk_by(|a, b| a.0 == b.0) {
            for (state, steps) in of_state {
                let mut sums: BTreeMap<usize, Rational> = BTreeMap::new();
                for (next, probability) in steps {
                    let column = graph.successors(*state).partition_point(|other| other < next);
                    *sums.entry(column).or_default() += probability;
                }
                rows.columns.extend(sums.keys().map(|&column| column as u32));
                exact.extend(sums.into_values());
                rows.first_entry.push(exact.len());
            }
            rows.first_choice.push(rows.first_entry.len() - 1);
            starts.push(exact.len());
        }
        let probabilities = Probabilities::from_fractions(graph.states().collect(), starts, exact);
        Ok(Self::from_rows(graph, rows, probabilities))
    }

    /// A process in which states share rows. Each choice must be a distribution, and each successor
    /// in `graph` belong to some choice. The labels are those of `graph`.
    pub fn from_rows(graph: Graph, rows: ChoiceRows, probabilities: Probabilities) -> Self {
        let run = |ends: &[usize]| {
            let columns = &rows.columns[ends[0]..ends[1]];
            let is_run = columns.windows(2).all(|pair| pair[0] + 1 == pair[1]);
            columns.first().copied().filter(|_| is_run)
        };
        let runs = rows.first_entry.windows(2).map(run).collect();
        Self {
            graph: graph.without_probabilities(),
            probabilities,
            rows: Some(Arc::new(rows)),
            runs,
        }
    }

    /// A Markov chain, with its rewards, as a process in which each state has one choice.
    pub fn of_chain(chain: &Graph) -> Option<Self> {
        Some(Self {
            probabilities: chain.probabilities()?.clone(),
            graph: chain.clone(),
            rows: None,
            runs: Arc::default(),
        })
    }

    /// The graph of all choices together, with the labels and the rewards. It has probabilities
    /// only if the process was made [of a chain](Self::of_chain).
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Adds or replaces a label, as [`Graph::set_label`] does.
    pub fn set_label(&mut self, name: impl Into<String>, states: StateSet) {
        self.graph.set_label(name, states);
    }

    /// Adds or replaces a reward.
    ///
    /// # Panics
    /// If it does not give one number to each choice.
    pub fn set_reward(&mut self, name: impl Into<String>, rewards: Rewards) {
        let fits = |state| rewards.of(state).len() == self.choices(state).len();
        assert!(self.graph.states().all(fits), "the rewards belong to another process");
        self.graph.rewards.insert(name.into(), rewards);
    }

    /// The choices of a state; there is at least one.
    #[inline]
    pub fn choices(&self, state: StateId) -> impl ExactSizeIterator<Item = Choice<'_>> + Clone {
        let (successors, probabilities) = (self.graph.successors(state), &self.probabilities);
        let row = probabilities.row(state);
        let rows = self.rows.as_deref();
        let choices = rows.map_or(0..1, |rows| rows.first_choice[row]..rows.first_choice[row + 1]);
        choices.map(move |choice| match rows {
            Some(rows) => {
                let entries = rows.first_entry[choice]..rows.first_entry[choice + 1];
                Choice {
                    successors,
                    columns: &rows.columns[entries.clone()],
                    probabilities,
                    entries,
                }
            }
            None => Choice {
                successors,
                columns: &[],
                probabilities,
                entries: probabilities.positions(state),
            },
        })
    }

    /// Tells `visit` the index of each choice of a state, and the mean of `values` over its
    /// successors. That takes half the time of going through [`Self::choices`].
    #[inline(always)]
    pub fn for_each_mean(&self, state: StateId, values: &[f64], mut visit: impl FnMut(usize, f64)) {
        let successors = self.graph.successors(state);
        let Some(rows) = self.rows.as_deref() else {
            return visit(0, weighted_sum(successors, self.probabilities.of(state), values));
        };
        let row = self.probabilities.row(state);
        let first = rows.first_choice[row];
        for choice in first..rows.first_choice[row + 1] {
            let entries = rows.first_entry[choice]..rows.first_entry[choice + 1];
            let weights = &self.probabilities.all_rounded()[entries.clone()];
            let mean = match self.runs[choice] {
                Some(column) => {
                    weighted_sum(&successors[column as usize..][..weights.len()], weights, values)
                }
                None => (rows.columns[entries].iter().zip(weights))
                    .map(|(&column, weight)| weight * values[successors[column as usize] as usize])
                    .sum(),
            };
            visit(choice - first, mean);
        }
    }

    /// A bound on the relative error of the probabilities as floats.
    pub fn rounding(&self) -> f64 {
        self.probabilities.rounding()
    }

    /// About the memory that the exact probabilities will take, until they are first asked for.
    pub fn pending_exact_bytes(&self) -> usize {
        self.probabilities.pending_exact_bytes()
    }
}

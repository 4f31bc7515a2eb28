//! A graph with its bisimilar states merged, and the way back from it.

use std::collections::BTreeMap;

use fasthash::FxHashMap;
use vgoal_budget::{Budget, Pace};

use crate::probabilities::fraction_bytes;
use crate::{Graph, Probabilities, Rational, Rewards, Run, StateId, StateSet, partition};

/// The bisimulation quotient of a graph. Every CTL or PCTL formula over the graph's labels has
/// the same value in both.
#[derive(Clone, Debug)]
pub struct Quotient<'g> {
    original: &'g Graph,
    graph: Graph,
    block_of: Vec<StateId>,
}

impl Graph {
    /// Merges the states that no formula over this graph's labels and rewards tells apart. Numbers
    /// are compared exactly. Remove needless labels and rewards first to merge more.
    pub fn quotient(&self) -> Quotient<'_> {
        self.quotient_within(usize::MAX).expect("the memory is not limited")
    }

    /// The same, unless it would take more than about `spare_bytes` of memory.
    pub fn quotient_within(&self, spare_bytes: usize) -> Option<Quotient<'_>> {
        self.quotient_on_budget(spare_bytes, &Budget::default())
    }

    /// The same, and there is none either if the budget runs out.
    pub fn quotient_on_budget(
        &self,
        mut spare_bytes: usize,
        budget: &Budget,
    ) -> Option<Quotient<'_>> {
        budget.check().ok()?;
        let pace = Pace::new(budget);
        let exact_bytes = self.probabilities().map_or(0, Probabilities::pending_exact_bytes);
        let block_of = partition::coarsest(self, spare_bytes, &pace)?;
        // The exact probabilities and the index of predecessors stay.
        spare_bytes -= exact_bytes + 4 * self.transition_count() + 32 * self.state_count();
        let mut representatives = Vec::new();
        let mut starts = vec![0];
        let mut successors = Vec::new();
        let mut exact = Vec::new();
        for state in self.states() {
            if block_of[state as usize] as usize != representatives.len() {
                continue;
            }
            pace.work(self.successors(state).len()).ok()?;
            representatives.push(state);
            let mut row: BTreeMap<StateId, Rational> = BTreeMap::new();
            for (index, &next) in self.successors(state).iter().enumerate() {
                let sum = row.entry(block_of[next as usize]).or_default();
                if let Some(probabilities) = self.probabilities() {
                    *sum += &probabilities.exactly(state)[index];
                }
            }
            successors.extend(row.keys());
            spare_bytes = spare_bytes.checked_sub(size_of::<StateId>() * row.len())?;
            if self.probabilities().is_some() {
                let bytes = row.values().map(|sum| fraction_bytes(sum) + size_of::<f64>());
                spare_bytes = spare_bytes.checked_sub(bytes.sum())?;
                exact.extend(row.into_values());
            }
            starts.push(successors.len());
        }
        let mut initial: Vec<_> = self.initial().iter().map(|&s| block_of[s as usize]).collect();
        initial.sort_unstable();
        initial.dedup();
        let mut graph = Graph::from_rows(initial, starts.clone(), successors)
            .expect("every block has the successors of its first state");
        if self.probabilities().is_some() {
            let own_rows = graph.states().collect();
            graph =
                graph.with_probabilities(Probabilities::from_fractions(own_rows, starts, exact));
        }
        for (name, states) in self.labels() {
            let holds = |block| states.contains(representatives[block as usize]);
            graph.set_label(name, StateSet::from_fn(representatives.len(), holds));
        }
        for (name, rewards) in self.rewards().filter(|_| self.probabilities().is_some()) {
            let of_blocks = representatives.iter().map(|&state| rewards.exactly(state).to_vec());
            graph.set_reward(name, Rewards::new(of_blocks));
        }
        Some(Quotient { original: self, graph, block_of })
    }
}

impl Quotient<'_> {
    /// The merged graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The state of the merged graph that stands for a state of the original.
    pub fn block_of(&self, state: StateId) -> StateId {
        self.block_of[state as usize]
    }

    /// A run of the original that passes the same blocks, or `None` if `run` is not a run of the
    /// merged graph from an initial state. A loop may take several laps to close in the original.
    pub fn lift(&self, run: &Run) -> Option<Run> {
        let mut states: Vec<StateId> = Vec::new();
        let mut laps = FxHashMap::default();
        let mut index = 0;
        loop {
            let block = *run.states.get(index)?;
            let options =
                states.last().map_or(self.original.initial(), |&s| self.original.successors(s));
            let state = *options.iter().find(|&&state| self.block_of(state) == block)?;
            if Some(index) == run.loop_start
                && let Some(earlier) = laps.insert(state, states.len())
            {
                return Some(Run { states, loop_start: Some(earlier) });
            }
            states.push(state);
            index = match run.loop_start {
                _ if index + 1 < run.states.len() => index + 1,
                Some(start) => start,
                None => return Some(Run { states, loop_start: None }),
            };
        }
    }
}

//! The graph itself.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use crate::{Probabilities, Rewards, StateId, StateSet};

/// Why transitions do not make a [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// There is no initial state.
    #[error("the graph has no initial state")]
    NoInitialState,
    /// Paths must be endless, so every state needs a successor.
    #[error("state {0} has no successor; give it a transition to itself")]
    DeadEnd(StateId),
    /// The probabilities out of a state are not a distribution.
    #[error("the probabilities out of state {0} are not all positive with a sum of 1")]
    NotADistribution(StateId),
    /// A float is negative, infinite or NaN.
    #[error("the probability from state {from} to state {to} is negative, infinite or NaN")]
    #[non_exhaustive]
    NotAProbability {
        /// Where the transition starts.
        from: StateId,
        /// Where it leads.
        to: StateId,
    },
}

/// The neighbours of each state in one direction, as compressed sparse rows.
#[derive(Debug)]
struct Adjacency {
    starts: Vec<usize>,
    states: Vec<StateId>,
}

impl Adjacency {
    #[inline]
    fn of(&self, state: StateId) -> &[StateId] {
        &self.states[self.starts[state as usize]..self.starts[state as usize + 1]]
    }
}

#[derive(Debug)]
struct Structure {
    initial: Vec<StateId>,
    successors: Adjacency,
    predecessors: OnceLock<Adjacency>,
}

/// A finite transition system in which every state has a successor. Clones share the transitions.
#[derive(Clone, Debug)]
pub struct Graph {
    structure: Arc<Structure>,
    labels: BTreeMap<String, StateSet>,
    probabilities: Option<Probabilities>,
    pub(crate) rewards: BTreeMap<String, Rewards>,
}

impl Graph {
    /// Whether one is a clone of the other, perhaps with other labels, probabilities or rewards.
    pub fn shares_transitions_with(&self, other: &Graph) -> bool {
        Arc::ptr_eq(&self.structure, &other.structure)
    }

    /// A transition system from pairs of a state and a successor, in any order.
    pub fn transition_system(
        initial: Vec<StateId>,
        transitions: impl IntoIterator<Item = (StateId, StateId)>,
    ) -> Result<Self, GraphError> {
        let mut pairs: Vec<_> = transitions.into_iter().collect();
        pairs.sort_unstable();
        pairs.dedup();
        let mut starts = vec![0];
        for row in pairs.chunk_by(|a, b| a.0 == b.0) {
            let expected = starts.len() as StateId - 1;
            if row[0].0 != expected {
                return Err(GraphError::DeadEnd(expected));
            }
            starts.push(starts[starts.len() - 1] + row.len());
        }
        Self::from_rows(initial, starts, pairs.into_iter().map(|pair| pair.1).collect())
    }

    /// A transition system in which the successors of state `s`, all different, are
    /// `successors[starts[s]..starts[s + 1]]`.
    ///
    /// # Panics
    /// If `starts` does not run from 0 to the length of `successors`.
    pub fn from_rows(
        initial: Vec<StateId>,
        starts: Vec<usize>,
        successors: Vec<StateId>,
    ) -> Result<Self, GraphError> {
        assert!(starts.first() == Some(&0) && starts.last() == Some(&successors.len()));
        let highest_initial = initial.iter().copied().max().ok_or(GraphError::NoInitialState)?;
        let highest = successors.iter().copied().fold(highest_initial, StateId::max);
        if highest as usize >= starts.len() - 1 {
            return Err(GraphError::DeadEnd(highest));
        }
        if let Some(state) = starts.windows(2).position(|row| row[0] >= row[1]) {
            return Err(GraphError::DeadEnd(state as StateId));
        }
        let successors = Adjacency { starts, states: successors };
        let structure = Arc::new(Structure { initial, successors, predecessors: OnceLock::new() });
        Ok(Self {
            structure,
            labels: BTreeMap::new(),
            probabilities: None,
            rewards: BTreeMap::new(),
        })
    }

    /// The same graph as a Markov chain with these probabilities.
    ///
    /// # Panics
    /// If they do not give one number to each transition.
    #[must_use]
    pub fn with_probabilities(self, probabilities: Probabilities) -> Self {
        let fits = |state| probabilities.of(state).len() == self.successors(state).len();
        assert!(self.states().all(fits), "the probabilities belong to another graph");
        Self { probabilities: Some(probabilities), ..self }
    }

    /// The same graph as a plain transition system, which has no rewards either.
    #[must_use]
    pub fn without_probabilities(self) -> Self {
        Self { probabilities: None, rewards: BTreeMap::new(), ..self }
    }

    /// Adds or replaces a label.
    ///
    /// # Panics
    /// If the set is over another number of states.
    pub fn set_label(&mut self, name: impl Into<String>, states: StateSet) {
        assert_eq!(states.universe(), self.state_count(), "the set belongs to another graph");
        self.labels.insert(name.into(), states);
    }

    /// Removes the labels whose names fail a test.
    pub fn retain_labels(&mut self, mut keep: impl FnMut(&str) -> bool) {
        self.labels.retain(|name, _| keep(name));
    }

    /// The states that carry a label.
    pub fn label(&self, name: &str) -> Option<&StateSet> {
        self.labels.get(name)
    }

    /// All labels, by name.
    pub fn labels(&self) -> impl Iterator<Item = (&str, &StateSet)> {
        self.labels.iter().map(|(name, states)| (name.as_str(), states))
    }

    /// Adds or replaces a reward of a Markov chain.
    ///
    /// # Panics
    /// If it does not give one number to each state.
    pub fn set_reward(&mut self, name: impl Into<String>, rewards: Rewards) {
        let fits = |state| rewards.of(state).len() == 1;
        assert!(self.states().all(fits), "the rewards belong to another graph");
        self.rewards.insert(name.into(), rewards);
    }

    /// Removes the rewards whose names fail a test.
    pub fn retain_rewards(&mut self, mut keep: impl FnMut(&str) -> bool) {
        self.rewards.retain(|name, _| keep(name));
    }

    /// The reward with this name.
    pub fn reward(&self, name: &str) -> Option<&Rewards> {
        self.rewards.get(name)
    }

    /// All rewards, by name.
    pub fn rewards(&self) -> impl Iterator<Item = (&str, &Rewards)> {
        self.rewards.iter().map(|(name, rewards)| (name.as_str(), rewards))
    }

    /// The number of states.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.structure.successors.starts.len() - 1
    }

    /// The number of pairs of a state and a successor.
    #[inline]
    pub fn transition_count(&self) -> usize {
        self.structure.successors.states.len()
    }

    /// All states.
    #[inline]
    pub fn states(&self) -> std::ops::Range<StateId> {
        0..self.state_count() as StateId
    }

    /// The initial states; there is at least one.
    #[inline]
    pub fn initial(&self) -> &[StateId] {
        &self.structure.initial
    }

    /// The states one step after this one.
    #[inline]
    pub fn successors(&self, state: StateId) -> &[StateId] {
        self.structure.successors.of(state)
    }

    /// The states one step before this one. The first call indexes the whole graph.
    #[inline]
    pub fn predecessors(&self, state: StateId) -> &[StateId] {
        self.structure.predecessors.get_or_init(|| self.reversed()).of(state)
    }

    /// The probabilities, if this is a Markov chain.
    #[inline]
    pub fn probabilities(&self) -> Option<&Probabilities> {
        self.probabilities.as_ref()
    }

    fn reversed(&self) -> Adjacency {
        let mut starts = vec![0; self.state_count() + 1];
        for &target in &self.structure.successors.states {
            starts[target as usize] += 1;
        }
        for state in 1..starts.len() {
            starts[state] += starts[state - 1];
        }
        // Each row is filled from its end, which leaves its start behind.
        let mut states = vec![0; self.transition_count()];
        for source in self.states().rev() {
            for &target in self.successors(source) {
                starts[target as usize] -= 1;
                states[starts[target as usize]] = source;
            }
        }
        Adjacency { starts, states }
    }
}

//! The reachable pairs of a state and a state of the automaton. Its edges are never stored.

use vgoal_budget::{Budget, Exhausted, Pace};
use vgoal_graph::{Graph, StateId, StateSet, Turns};
use vgoal_logic::{Automaton, Condition};

use super::steps::{Bans, Way};
use crate::{CheckError, Checker};

/// The number of a pair, in the order of a breadth-first search.
pub(super) type NodeId = u32;

pub(super) const NO_NODE: NodeId = NodeId::MAX;
/// A state of the automaton often meets few states of the graph, so its table comes in pages.
const PAGE: usize = 1024;
/// What the search for loops needs for each node, at most.
const BYTES_PER_NODE: usize = 40;

/// One way from a node to another.
#[derive(Clone, Copy)]
pub(super) struct Edge<'p> {
    pub(super) from: NodeId,
    pub(super) way: &'p Way<'p>,
    pub(super) combination: u32,
    pub(super) to: NodeId,
}

/// The last node of a finite run, and the index of its way into the state where nothing is due.
pub(super) type End = (NodeId, usize);

pub(super) struct Product<'a> {
    pub(super) graph: &'a Graph,
    pub(super) turns: &'a Turns,
    pub(super) automaton: &'a Automaton,
    pub(super) budget: &'a Budget,
    /// For each condition, where it holds. Those of steps have an empty set.
    sets: Vec<StateSet>,
    /// For each state of the automaton.
    ways: Vec<Vec<Way<'a>>>,
    numbers: Numbers,
}

#[derive(Default)]
struct Numbers {
    pages: Vec<Vec<Option<Box<[NodeId; PAGE]>>>>,
    pairs: Vec<(StateId, u32)>,
    parents: Vec<NodeId>,
}

impl Numbers {
    #[inline]
    fn get(&self, state: StateId, phase: usize) -> NodeId {
        let page = self.pages[phase].get(state as usize / PAGE).and_then(Option::as_ref);
        page.map_or(NO_NODE, |page| page[state as usize % PAGE])
    }

    #[inline]
    fn add(&mut self, state: StateId, phase: usize, parent: NodeId) {
        if self.get(state, phase) != NO_NODE {
            return;
        }
        let pages = &mut self.pages[phase];
        pages.resize(pages.len().max(state as usize / PAGE + 1), None);
        let page = pages[state as usize / PAGE].get_or_insert_with(|| Box::new([NO_NODE; PAGE]));
        page[state as usize % PAGE] = self.pairs.len() as NodeId;
        self.pairs.push((state, phase as u32));
        self.parents.push(parent);
    }
}

impl<'a> Product<'a> {
    pub(super) fn new(
        checker: &'a Checker<'_>,
        turns: &'a Turns,
        automaton: &'a Automaton,
    ) -> Result<Self, CheckError> {
        let mut sets = Vec::new();
        let mut labels = Vec::new();
        for condition in automaton.conditions() {
            let (set, label) = match condition {
                Condition::State(formula) => (checker.states(formula)?, None),
                Condition::Step(name) => {
                    let unknown = || CheckError::UnknownLabel(name.clone());
                    (StateSet::empty(0), Some(turns.label(name).ok_or_else(unknown)?))
                }
            };
            sets.push(set);
            labels.push(label);
        }
        let mut numbers = 0..;
        let mut ways = vec![];
        for phase in 0..automaton.states() {
            let mut leaving = Vec::new();
            for (transition, number) in automaton.transitions(phase).iter().zip(&mut numbers) {
                let mut way = Way { transition, number, of_state: vec![], of_step: vec![] };
                for &(condition, value) in &transition.guard {
                    match labels[condition] {
                        Some((label, actor)) => way.of_step.push((actor, label, value)),
                        None => way.of_state.push((condition, value)),
                    }
                }
                leaving.push(way);
            }
            ways.push(leaving);
        }
        let numbers = Numbers { pages: vec![Vec::new(); ways.len()], ..Numbers::default() };
        let (graph, budget) = (checker.graph, checker.budget());
        Ok(Self { graph, turns, automaton, budget, sets, ways, numbers })
    }

    /// Finds all nodes, unless it comes to one that ends a finite run.
    pub(super) fn explore(&mut self) -> Result<Option<End>, Exhausted> {
        let pace = Pace::new(self.budget);
        let (no_bans, mut combinations) = (Bans::default(), Vec::new());
        self.graph.initial().iter().for_each(|&state| self.numbers.add(state, 0, NO_NODE));
        let mut node = 0;
        while let Some(&(state, phase)) = self.numbers.pairs.get(node as usize) {
            let successors = self.graph.successors(state);
            for (index, way) in self.ways[phase as usize].iter().enumerate() {
                pace.work(successors.len())?;
                if !way.is_open_in(state, &self.sets) {
                    continue;
                }
                let target = way.transition.target;
                let is_done = self.automaton.is_done(target);
                if no_bans.allow_all(way) && !is_done {
                    successors.iter().for_each(|&next| self.numbers.add(next, target, node));
                    continue;
                }
                no_bans.combinations(self.turns, state, way, &mut combinations);
                if is_done && !combinations.is_empty() {
                    return Ok(Some((node, index)));
                }
                let targets = self.turns.targets_in(state);
                for &combination in &combinations {
                    let next = successors[targets[combination as usize] as usize];
                    self.numbers.add(next, target, node);
                }
            }
            if self.len() > NO_NODE as usize / 2 {
                return Err(Exhausted::Memory(self.len() * BYTES_PER_NODE));
            }
            node += 1;
        }
        self.budget.reserve(self.len() * BYTES_PER_NODE)?;
        Ok(None)
    }

    pub(super) fn len(&self) -> usize {
        self.numbers.pairs.len()
    }

    #[inline]
    pub(super) fn state(&self, node: NodeId) -> StateId {
        self.numbers.pairs[node as usize].0
    }

    /// The node's state of the automaton.
    #[inline]
    pub(super) fn phase(&self, node: NodeId) -> usize {
        self.numbers.pairs[node as usize].1 as usize
    }

    pub(super) fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(self.numbers.parents[node as usize]).filter(|&parent| parent != NO_NODE)
    }

    pub(super) fn way_count(&self) -> usize {
        self.ways.iter().map(Vec::len).sum()
    }

    pub(super) fn ways(&self, node: NodeId) -> &[Way<'a>] {
        &self.ways[self.phase(node)]
    }

    /// Those whose guards the node's state meets.
    #[inline]
    pub(super) fn open_ways(&self, node: NodeId) -> impl Iterator<Item = &Way<'a>> {
        let state = self.state(node);
        self.ways(node).iter().filter(move |way| way.is_open_in(state, &self.sets))
    }

    /// Where each combination leads along a way.
    #[inline]
    pub(super) fn target_by_combination(
        &self,
        node: NodeId,
        way: &Way<'_>,
    ) -> impl Fn(u32) -> NodeId {
        let state = self.state(node);
        let (successors, targets) = (self.graph.successors(state), self.turns.targets_in(state));
        let phase = way.transition.target;
        move |combination| {
            self.numbers.get(successors[targets[combination as usize] as usize], phase)
        }
    }

    /// Appends the targets of a node's edges. `scratch` is for the combinations.
    #[inline]
    pub(super) fn targets(
        &self,
        node: NodeId,
        bans: &Bans,
        scratch: &mut Vec<u32>,
        out: &mut Vec<NodeId>,
    ) {
        let state = self.state(node);
        for way in self.open_ways(node) {
            if bans.allow_all(way) {
                let successors = self.graph.successors(state).iter();
                out.extend(successors.map(|&next| self.numbers.get(next, way.transition.target)));
            } else {
                bans.combinations(self.turns, state, way, scratch);
                out.extend(scratch.iter().copied().map(self.target_by_combination(node, way)));
            }
        }
    }

    /// A node's edges. Within each way, those with the first moves come first.
    pub(super) fn edges(&self, from: NodeId, bans: &Bans) -> Vec<Edge<'_>> {
        let (mut edges, mut combinations) = (Vec::new(), Vec::new());
        for way in self.open_ways(from) {
            bans.combinations(self.turns, self.state(from), way, &mut combinations);
            let target = self.target_by_combination(from, way);
            let edge =
                |&combination: &u32| Edge { from, way, combination, to: target(combination) };
            edges.extend(combinations.iter().map(edge));
        }
        edges
    }
}

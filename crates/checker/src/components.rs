//! Strongly connected components, by Pearce's lean form of Tarjan's algorithm, without recursion.

use std::ops::{ControlFlow, Range};

use vgoal_budget::{Exhausted, Pace};
use vgoal_graph::{Graph, StateId, StateSet};

/// The height of a state on Tarjan's stack, from 1. So the component of a root is what lies from
/// its rank up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u32);

const UNVISITED: Rank = Rank(0);
/// Above every real rank, so it lowers no low-link.
const DONE: Rank = Rank(u32::MAX);

/// A state on the path of the depth-first search.
struct PathEntry<'g> {
    state: StateId,
    unexplored: &'g [StateId],
    rank: Rank,
    low_link: Rank,
}

/// Visits the components of the part of the graph `within` a set that `roots` reach in it. Each
/// comes after all those that it leads to.
pub(crate) fn for_each_component<B>(
    graph: &Graph,
    within: &StateSet,
    roots: impl Iterator<Item = StateId>,
    mut visit: impl FnMut(&mut [StateId]) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let mut search = ComponentSearch::new(graph);
    search.admit(within.iter());
    search.run(roots, &mut visit)
}

/// A search that can be used for one small part of a graph after another.
pub(crate) struct ComponentSearch<'g> {
    graph: &'g Graph,
    ranks: Vec<Rank>,
}

impl<'g> ComponentSearch<'g> {
    pub(crate) fn new(graph: &'g Graph) -> Self {
        Self { graph, ranks: vec![DONE; graph.state_count()] }
    }

    /// Lets the search enter these states, once.
    pub(crate) fn admit(&mut self, states: impl Iterator<Item = StateId>) {
        states.for_each(|state| self.ranks[state as usize] = UNVISITED);
    }

    pub(crate) fn run<B>(
        &mut self,
        roots: impl Iterator<Item = StateId>,
        visit: &mut impl FnMut(&mut [StateId]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.run_while(roots, visit, || ControlFlow::Continue(()))
    }

    /// The same, and it asks `go_on` at each step.
    fn run_while<B>(
        &mut self,
        roots: impl Iterator<Item = StateId>,
        visit: &mut impl FnMut(&mut [StateId]) -> ControlFlow<B>,
        go_on: impl Fn() -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (graph, ranks) = (self.graph, &mut self.ranks[..]);
        let mut stack: Vec<StateId> = Vec::new();
        let mut path: Vec<PathEntry<'_>> = Vec::new();
        let enter = |state, ranks: &mut [Rank], stack: &mut Vec<StateId>| {
            stack.push(state);
            let rank = Rank(stack.len() as u32);
            ranks[state as usize] = rank;
            PathEntry { state, unexplored: graph.successors(state), rank, low_link: rank }
        };
        for root in roots {
            if ranks[root as usize] == UNVISITED {
                path.push(enter(root, ranks, &mut stack));
            }
            'descend: while let Some(top) = path.last_mut() {
                go_on()?;
                let mut low_link = top.low_link;
                for (index, &next) in top.unexplored.iter().enumerate() {
                    let rank = ranks[next as usize];
                    if rank == UNVISITED {
                        top.low_link = low_link;
                        top.unexplored = &top.unexplored[index..];
                        path.push(enter(next, ranks, &mut stack));
                        continue 'descend;
                    }
                    low_link = low_link.min(rank);
                }
                if low_link == top.rank {
                    let first = top.rank.0 as usize - 1;
                    stack[first..].iter().for_each(|&state| ranks[state as usize] = DONE);
                    debug_assert!(
                        stack[first..]
                            .iter()
                            .flat_map(|&state| graph.successors(state))
                            .all(|&next| ranks[next as usize] == DONE),
                        "a component must come after all those that it leads to"
                    );
                    visit(&mut stack[first..])?;
                    stack.truncate(first);
                } else {
                    ranks[top.state as usize] = low_link;
                }
                path.pop();
            }
        }
        ControlFlow::Continue(())
    }
}

/// The components of a whole graph, each after all that it leads to. All queries share it.
pub(crate) struct Components {
    states: Vec<StateId>,
    /// The ranges of `states` that are components with more than one state.
    large: Vec<Range<u32>>,
}

impl Components {
    /// In a graph that is numbered breadth first, most transitions lead upwards. Starting from the
    /// top then gives an order close to that in memory, and one in which a sweep reuses most values.
    pub(crate) fn of(graph: &Graph, pace: &Pace<'_>) -> Result<Self, Exhausted> {
        let mut all = Self { states: Vec::with_capacity(graph.state_count()), large: Vec::new() };
        let mut search = ComponentSearch::new(graph);
        search.ranks.fill(UNVISITED);
        let mut add = |component: &mut [StateId]| {
            if let [state] = *component {
                all.states.push(state);
            } else {
                let start = all.states.len() as u32;
                component.sort_unstable_by(|a, b| b.cmp(a));
                all.states.extend_from_slice(component);
                all.large.push(start..all.states.len() as u32);
            }
            ControlFlow::Continue(())
        };
        let go_on = || pace.work(1).map_or_else(ControlFlow::Break, ControlFlow::Continue);
        match search.run_while(graph.states().rev(), &mut add, go_on) {
            ControlFlow::Continue(()) => {
                debug_assert_eq!(
                    all.states.len(),
                    graph.state_count(),
                    "each state is in one component"
                );
                Ok(all)
            }
            ControlFlow::Break(exhausted) => Err(exhausted),
        }
    }

    /// The states of each are in descending order.
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[StateId]> {
        let (mut start, mut large) = (0, &self.large[..]);
        std::iter::from_fn(move || {
            let end = match large.first() {
                Some(next) if next.start as usize == start => large.split_off_first()?.end as usize,
                _ => start + 1,
            };
            self.states.get(std::mem::replace(&mut start, end)..end)
        })
    }
}

#[cfg(test)]
mod tests {
    use petgraph::algo::kosaraju_scc;
    use petgraph::graph::DiGraph;

    use super::*;

    #[test]
    fn components_are_petgraphs_and_come_after_their_successors() {
        for seed in 0..200 {
            let graph = vgoal_testkit::random_chain(seed, 30);
            let everywhere = StateSet::full(graph.state_count());
            let mut found: Vec<Vec<StateId>> = Vec::new();
            let _ = for_each_component::<()>(&graph, &everywhere, graph.states(), |component| {
                component.sort_unstable();
                found.push(component.to_vec());
                let mut successors = component.iter().flat_map(|&state| graph.successors(state));
                assert!(successors.all(|next| found.iter().any(|done| done.contains(next))));
                ControlFlow::Continue(())
            });
            let edges =
                graph.states().flat_map(|s| graph.successors(s).iter().map(move |&t| (s, t)));
            let mut expected: Vec<Vec<StateId>> =
                kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges))
                    .iter()
                    .map(|component| component.iter().map(|node| node.index() as StateId).collect())
                    .collect();
            expected.iter_mut().for_each(|component| component.sort_unstable());
            expected.sort();
            found.sort();
            assert_eq!(found, expected, "seed {seed}");
        }
    }
}

//! Strongly connected components, by Pearce's lean form of Tarjan's algorithm, without recursion.

use std::ops::ControlFlow;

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
    let mut ranks: Vec<Rank> =
        graph.states().map(|state| if within.contains(state) { UNVISITED } else { DONE }).collect();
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
            path.push(enter(root, &mut ranks, &mut stack));
        }
        'descend: while let Some(top) = path.last_mut() {
            while let Some(&next) = top.unexplored.first() {
                let rank = ranks[next as usize];
                if rank == UNVISITED {
                    path.push(enter(next, &mut ranks, &mut stack));
                    continue 'descend;
                }
                top.low_link = top.low_link.min(rank);
                top.unexplored = &top.unexplored[1..];
            }
            if top.low_link == top.rank {
                let first = top.rank.0 as usize - 1;
                stack[first..].iter().for_each(|&state| ranks[state as usize] = DONE);
                visit(&mut stack[first..])?;
                stack.truncate(first);
            } else {
                ranks[top.state as usize] = top.low_link;
            }
            path.pop();
        }
    }
    ControlFlow::Continue(())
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

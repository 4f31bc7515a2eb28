//! Strongly connected components, by Pearce's lean form of Tarjan's algorithm, without recursion.

use std::ops::ControlFlow;

use vgoal_graph::{Graph, StateId, StateSet};

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

struct Frame<'g> {
    state: StateId,
    rest: &'g [StateId],
    rank: u32,
    lowest: u32,
}

/// Visits the components of the part of the graph `within` a set that `roots` reach in it. Each
/// comes after all those that it leads to.
pub(crate) fn for_each_component<B>(
    graph: &Graph,
    within: &StateSet,
    roots: impl Iterator<Item = StateId>,
    mut visit: impl FnMut(&mut [StateId]) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let mut ranks: Vec<u32> =
        graph.states().map(|state| if within.contains(state) { UNSEEN } else { DONE }).collect();
    let mut open: Vec<StateId> = Vec::new();
    let mut frames: Vec<Frame<'_>> = Vec::new();
    // A state's rank is its height on `open`, so its component is what lies from there up.
    let enter = |state, ranks: &mut [u32], open: &mut Vec<StateId>| {
        open.push(state);
        let rank = open.len() as u32;
        ranks[state as usize] = rank;
        Frame { state, rest: graph.successors(state), rank, lowest: rank }
    };
    for root in roots {
        if ranks[root as usize] == UNSEEN {
            frames.push(enter(root, &mut ranks, &mut open));
        }
        'descend: while let Some(frame) = frames.last_mut() {
            while let Some(&next) = frame.rest.first() {
                let rank = ranks[next as usize];
                if rank == UNSEEN {
                    frames.push(enter(next, &mut ranks, &mut open));
                    continue 'descend;
                }
                frame.lowest = frame.lowest.min(rank);
                frame.rest = &frame.rest[1..];
            }
            if frame.lowest == frame.rank {
                let first = frame.rank as usize - 1;
                open[first..].iter().for_each(|&state| ranks[state as usize] = DONE);
                visit(&mut open[first..])?;
                open.truncate(first);
            } else {
                ranks[frame.state as usize] = frame.lowest;
            }
            frames.pop();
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

//! Searches for runs of a particular kind: endless, long or probable.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use vgoal_graph::{Run, StateId, StateSet};

use crate::Checker;
use crate::components::for_each_component;

/// What a step adds to the length of a run, so that the shortest run is the most probable.
pub(crate) fn cost_of(probability: f64) -> f64 {
    probability.clamp(f64::MIN_POSITIVE, 1.0).ln().abs()
}

impl Checker<'_> {
    /// A shortest run from `start` into a part of the graph that cannot be left, and a shortest
    /// loop there. From a state that can never finish, this shows where the system ends up.
    pub fn run_to_dead_end(&self, start: StateId) -> Run {
        let graph = self.graph;
        let mut bottom = self.nowhere();
        let _ =
            for_each_component::<()>(graph, &self.everywhere(), [start].into_iter(), |component| {
                component.sort_unstable();
                let mut successors = component.iter().flat_map(|&state| graph.successors(state));
                if successors.all(|next| component.binary_search(next).is_ok()) {
                    component.iter().for_each(|&state| bottom.insert(state));
                }
                ControlFlow::Continue(())
            });
        self.run_to_loop(start, &self.everywhere(), &bottom)
            .expect("a finite graph has a bottom component")
    }

    /// The single most probable run from an initial state to `goal`, and its probability. There
    /// is none either if the budget runs out.
    pub fn most_probable_run(&self, goal: &StateSet) -> Option<(Run, f64)> {
        let graph = self.graph;
        let chain = graph.probabilities()?;
        self.budget().check().ok()?;
        let pace = self.reach.pace();
        let mut costs = vec![f64::INFINITY; graph.state_count()];
        let mut parents: Vec<StateId> = graph.states().collect();
        // Floats that are not negative are ordered like their bits.
        let mut queue: BinaryHeap<_> =
            graph.initial().iter().map(|&s| Reverse((0u64, s))).collect();
        graph.initial().iter().for_each(|&state| costs[state as usize] = 0.0);
        while let Some(Reverse((bits, state))) = queue.pop() {
            pace.work(1).ok()?;
            let cost = f64::from_bits(bits);
            if goal.contains(state) {
                return Some((Run::from_parents(&parents, state), (-cost).exp()));
            }
            if cost > costs[state as usize] {
                continue;
            }
            for (&next, probability) in graph.successors(state).iter().zip(chain.of(state)) {
                let total = cost + cost_of(*probability);
                if total < costs[next as usize] {
                    costs[next as usize] = total;
                    parents[next as usize] = state;
                    queue.push(Reverse((total.to_bits(), next)));
                }
            }
        }
        None
    }

    /// An endless run from `start` that stays `within` a set.
    pub(crate) fn lasso(&self, start: StateId, within: &StateSet) -> Option<Run> {
        let mut on_loop = self.nowhere();
        let _ = for_each_component::<()>(self.graph, within, [start].into_iter(), |component| {
            if component.len() > 1 || self.graph.successors(component[0]).contains(&component[0]) {
                component.iter().for_each(|&state| on_loop.insert(state));
            }
            ControlFlow::Continue(())
        });
        self.run_to_loop(start, within, &on_loop)
    }

    fn run_to_loop(&self, start: StateId, within: &StateSet, on_loop: &StateSet) -> Option<Run> {
        let way = self.graph.shortest_run(&[start], within, on_loop)?;
        let entry = StateSet::of(self.graph.state_count(), &[way.end()]);
        let mut lap =
            self.graph.shortest_run(self.graph.successors(way.end()), within, &entry)?.states;
        lap.rotate_right(1);
        let run = way.then(Run { states: lap, loop_start: Some(0) });
        debug_assert!(self.graph.has_run(&run), "a lasso must be a path of the graph");
        Some(run)
    }

    /// A run of `steps` steps from one of `starts`, `within` a set that holds no loop.
    pub(crate) fn longest_run(
        &self,
        starts: &[StateId],
        within: &StateSet,
        steps: u64,
    ) -> Option<Run> {
        let graph = self.graph;
        let mut lengths = vec![0u32; graph.state_count()];
        let longest = |states: &[StateId], lengths: &[u32]| {
            states.iter().copied().max_by_key(|&state| lengths[state as usize])
        };
        let _ = for_each_component::<()>(graph, within, starts.iter().copied(), |component| {
            debug_assert_eq!(component.len(), 1, "the set must hold no loop");
            let next = longest(graph.successors(component[0]), &lengths);
            lengths[component[0] as usize] = 1 + next.map_or(0, |next| lengths[next as usize]);
            ControlFlow::Continue(())
        });
        let first =
            longest(starts, &lengths).filter(|&s| u64::from(lengths[s as usize]) > steps)?;
        let states =
            std::iter::successors(Some(first), |&s| longest(graph.successors(s), &lengths));
        Some(Run { states: states.take(steps as usize + 1).collect(), loop_start: None })
    }
}

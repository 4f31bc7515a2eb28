//! What can be decided on the graph alone: CTL's path quantifiers, and probabilities 0 and 1.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use vgoal_graph::{Graph, StateId, StateSet};

/// A path formula whose operands have been evaluated.
#[derive(Clone)]
pub(crate) enum PathSets {
    Next(StateSet),
    Until(StateSet, StateSet, Option<u64>),
    Always(StateSet, Option<u64>),
}

#[derive(Clone, Copy, PartialEq)]
enum Successors {
    Some,
    All,
}

struct CachedSearch {
    through: StateSet,
    goal: StateSet,
    result: OnceLock<StateSet>,
}

pub(crate) struct Reach<'g> {
    pub(crate) graph: &'g Graph,
    recent: Mutex<VecDeque<Arc<CachedSearch>>>,
}

impl<'g> Reach<'g> {
    pub(crate) fn new(graph: &'g Graph) -> Self {
        Self { graph, recent: Mutex::default() }
    }

    pub(crate) fn everywhere(&self) -> StateSet {
        StateSet::full(self.graph.state_count())
    }

    pub(crate) fn on_some_path(&self, path: &PathSets) -> StateSet {
        match path {
            PathSets::Next(a) => StateSet::from_fn(self.graph.state_count(), |state| {
                self.graph.successors(state).iter().any(|&next| a.contains(next))
            }),
            PathSets::Until(a, b, None) => self.exists_until(a, b),
            PathSets::Until(a, b, k) => self.attract(Successors::Some, a, b.clone(), *k),
            PathSets::Always(a, k) => !&self.attract(Successors::All, a, !a, *k),
        }
    }

    pub(crate) fn on_every_path(&self, path: &PathSets) -> StateSet {
        match path {
            PathSets::Next(a) => !&self.on_some_path(&PathSets::Next(!a)),
            PathSets::Until(a, b, k) => self.attract(Successors::All, a, b.clone(), *k),
            PathSets::Always(a, k) => {
                !&self.on_some_path(&PathSets::Until(self.everywhere(), !a, *k))
            }
        }
    }

    /// In a finite chain, almost every path that keeps `a` for ever ends up where it must.
    pub(crate) fn without_endless_always(&self, path: PathSets) -> PathSets {
        match &path {
            PathSets::Always(a, None) => {
                PathSets::Until(a.clone(), self.on_every_path(&path), None)
            }
            _ => path,
        }
    }

    /// The states with a probability above 0, and those with probability 1.
    pub(crate) fn possible_and_certain(&self, path: &PathSets) -> (StateSet, StateSet) {
        let path = self.without_endless_always(path.clone());
        let possible = self.on_some_path(&path);
        let certain = match &path {
            PathSets::Until(_, goal, None) => {
                let impossible = !&possible;
                let may_fail = self.exists_until(&!goal, &impossible);
                !&may_fail
            }
            bounded => self.on_every_path(bounded),
        };
        (possible, certain)
    }

    /// `E [through U goal]`. The default properties ask for the same few sets again and again.
    pub(crate) fn exists_until(&self, through: &StateSet, goal: &StateSet) -> StateSet {
        const REMEMBERED: usize = 16;
        let search = {
            let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
            let known =
                recent.iter().find(|old| old.goal == *goal && old.through == *through).cloned();
            known.unwrap_or_else(|| {
                let new = Arc::new(CachedSearch {
                    through: through.clone(),
                    goal: goal.clone(),
                    result: OnceLock::new(),
                });
                recent.truncate(REMEMBERED);
                recent.push_front(new.clone());
                new
            })
        };
        search.result.get_or_init(|| self.search_backwards(through, goal)).clone()
    }

    /// In a graph numbered breadth first most transitions lead upwards. A few sweeps from the top
    /// then settle the set, without the time and memory that an index of predecessors takes.
    fn search_backwards(&self, through: &StateSet, goal: &StateSet) -> StateSet {
        let mut reached = goal.clone();
        if goal.is_empty() {
            return reached;
        }
        let mut open: Vec<StateId> = through.without(goal).iter().collect();
        open.reverse();
        let mut effort = self.graph.state_count() * 3 / 2;
        loop {
            let earlier = reached.clone();
            let open_before = open.len();
            open.retain(|&state| {
                let joins = self.graph.successors(state).iter().any(|&next| reached.contains(next));
                if joins {
                    reached.insert(state);
                }
                !joins
            });
            if open.len() == open_before || open.is_empty() {
                return reached;
            }
            effort = effort.saturating_sub(open_before + self.graph.state_count() / 32);
            if effort < open.len() {
                let newest = reached.without(&earlier);
                return self.spread(Successors::Some, through, reached, &newest, None);
            }
        }
    }

    /// Adds, for at most `steps` rounds, the states of `through` with some or all successors in
    /// the set.
    fn attract(
        &self,
        need: Successors,
        through: &StateSet,
        set: StateSet,
        steps: Option<u64>,
    ) -> StateSet {
        self.spread(need, through, set.clone(), &set, steps)
    }

    /// The same, where only the `newest` members can have predecessors that are still to join.
    fn spread(
        &self,
        need: Successors,
        through: &StateSet,
        mut set: StateSet,
        newest: &StateSet,
        steps: Option<u64>,
    ) -> StateSet {
        if newest.is_empty() {
            return set;
        }
        let graph = self.graph;
        let mut missing: Vec<u32> = match need {
            Successors::All => graph.states().map(|s| graph.successors(s).len() as u32).collect(),
            Successors::Some => Vec::new(),
        };
        let mut frontier: Vec<StateId> = newest.iter().collect();
        for _ in 0..steps.unwrap_or(u64::MAX) {
            if frontier.is_empty() {
                break;
            }
            for state in std::mem::take(&mut frontier) {
                for &predecessor in graph.predecessors(state) {
                    if set.contains(predecessor) || !through.contains(predecessor) {
                        continue;
                    }
                    if need == Successors::All {
                        missing[predecessor as usize] -= 1;
                    }
                    if need == Successors::Some || missing[predecessor as usize] == 0 {
                        set.insert(predecessor);
                        frontier.push(predecessor);
                    }
                }
            }
        }
        set
    }
}

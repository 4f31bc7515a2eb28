//! Searches on the graph alone: the states from which a set can or must be reached.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use once_cell::sync::OnceCell;
use vgoal_budget::{Budget, Exhausted, Pace};
use vgoal_graph::{DecisionProcess, Graph, StateId, StateSet};

use crate::components::Components;

/// A whole result, or none.
pub(crate) type Found = Result<StateSet, Exhausted>;

/// Which successors of a state must be in a set.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    Some,
    All,
    SomeOfEachChoice,
    AllOfSomeChoice,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Backwards(Need),
    Onwards,
}

struct CachedSearch {
    direction: Direction,
    through: StateSet,
    from: StateSet,
    result: OnceCell<StateSet>,
}

/// What is known of a graph whatever its probabilities are.
#[derive(Default)]
struct Searches {
    components: OnceCell<Components>,
    recent: Mutex<VecDeque<Arc<CachedSearch>>>,
}

#[derive(Clone)]
pub(crate) struct Reach<'g> {
    pub(crate) graph: &'g Graph,
    /// Only where there are choices.
    pub(crate) process: Option<&'g DecisionProcess>,
    pub(crate) budget: Budget,
    searches: Arc<Searches>,
}

impl<'g> Reach<'g> {
    pub(crate) fn new(graph: &'g Graph, process: Option<&'g DecisionProcess>) -> Self {
        Self { graph, process, budget: Budget::default(), searches: Arc::default() }
    }

    pub(crate) fn share_with(&mut self, other: &Reach<'_>) {
        let has_choices = self.process.is_some() || other.process.is_some();
        if !has_choices && self.graph.shares_transitions_with(other.graph) {
            self.searches = other.searches.clone();
        }
    }

    pub(crate) fn everywhere(&self) -> StateSet {
        StateSet::full(self.graph.state_count())
    }

    /// Whether a set was made for a graph with as many states as this one.
    fn fits(&self, set: &StateSet) -> bool {
        set.count() + (!set).count() == self.graph.state_count()
    }

    pub(crate) fn pace(&self) -> Pace<'_> {
        Pace::new(&self.budget)
    }

    pub(crate) fn components(&self) -> Result<&Components, Exhausted> {
        self.searches.components.get_or_try_init(|| Components::of(self.graph, &self.pace()))
    }

    /// The components that cannot be left.
    pub(crate) fn bottoms(&self) -> Result<impl Iterator<Item = &[StateId]>, Exhausted> {
        // Each leads only to itself and to earlier ones.
        let mut earlier = StateSet::empty(self.graph.state_count());
        Ok(self.components()?.iter().filter(move |component| {
            let leaves = |&state: &StateId| self.is_met(Need::Some, state, &earlier);
            let is_bottom = !component.iter().rev().any(leaves);
            component.iter().for_each(|&state| earlier.insert(state));
            is_bottom
        }))
    }

    #[inline(always)]
    pub(crate) fn is_met(&self, need: Need, state: StateId, set: &StateSet) -> bool {
        let mut successors = self.graph.successors(state).iter();
        match (need, self.process) {
            (Need::Some, _) | (Need::SomeOfEachChoice, None) => {
                successors.any(|&next| set.contains(next))
            }
            (Need::All, _) | (Need::AllOfSomeChoice, None) => {
                successors.all(|&next| set.contains(next))
            }
            (Need::SomeOfEachChoice, Some(process)) => process
                .choices(state)
                .all(|choice| choice.successors().any(|next| set.contains(next))),
            (Need::AllOfSomeChoice, Some(process)) => process
                .choices(state)
                .any(|choice| choice.successors().all(|next| set.contains(next))),
        }
    }

    /// The states of `through` whose need is met by a set.
    pub(crate) fn one_step_before(&self, need: Need, through: &StateSet, set: &StateSet) -> Found {
        self.budget.check()?;
        Ok(StateSet::from_fn(self.graph.state_count(), |state| {
            through.contains(state) && self.is_met(need, state, set)
        }))
    }

    /// `E [through U goal]`
    pub(crate) fn exists_until(&self, through: &StateSet, goal: &StateSet) -> Found {
        self.attract(Need::Some, through, goal, None)
    }

    /// Adds to `goal`, for at most `steps` rounds, the states of `through` whose need it meets.
    pub(crate) fn attract(
        &self,
        need: Need,
        through: &StateSet,
        goal: &StateSet,
        steps: Option<u64>,
    ) -> Found {
        debug_assert!(self.fits(through) && self.fits(goal), "sets must have the graph's size");
        let through = through.without(goal);
        if goal.is_empty() || through.is_empty() || steps == Some(0) {
            return Ok(goal.clone());
        }
        let joins = |state, set: &StateSet| self.is_met(need, state, set);
        if let Some(steps) = steps {
            let mut set = goal.clone();
            self.spread(&joins, &through, &mut set, goal.iter().collect(), steps)?;
            return Ok(set);
        }
        // The commonest need gets a loop of its own.
        let has_one = |state, set: &StateSet| self.is_met(Need::Some, state, set);
        let search = || match need {
            Need::Some => self.close(has_one, true, &through, goal),
            _ => self.attract_by(&joins, &through, goal),
        };
        self.remembered(Direction::Backwards(need), &through, goal, &search)
    }

    /// The default properties ask for the same few sets again and again.
    fn remembered(
        &self,
        direction: Direction,
        through: &StateSet,
        from: &StateSet,
        search: &dyn Fn() -> Found,
    ) -> Found {
        const REMEMBERED: usize = 20;
        let mut recent = self.searches.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let is_it = |old: &&Arc<CachedSearch>| {
            old.direction == direction && old.from == *from && old.through == *through
        };
        let cached = recent.iter().find(is_it).cloned().unwrap_or_else(|| {
            let (through, from) = (through.clone(), from.clone());
            let new = Arc::new(CachedSearch { direction, through, from, result: OnceCell::new() });
            recent.truncate(REMEMBERED);
            recent.push_front(new.clone());
            new
        });
        drop(recent);
        cached.result.get_or_try_init(search).cloned()
    }

    /// Adds to `goal` the states of `through` that pass a test, until there are no more. The test
    /// must look at a state's successors only, and pass more often as the set grows.
    pub(crate) fn attract_by(
        &self,
        joins: &dyn Fn(StateId, &StateSet) -> bool,
        through: &StateSet,
        goal: &StateSet,
    ) -> Found {
        self.close(joins, false, through, goal)
    }

    /// The same from no goal and through all states, for some rounds. There is at least one.
    pub(crate) fn attract_within(
        &self,
        joins: &dyn Fn(StateId, &StateSet) -> bool,
        rounds: u64,
    ) -> Found {
        let none = StateSet::empty(self.graph.state_count());
        let mut set = StateSet::from_fn(self.graph.state_count(), |state| joins(state, &none));
        let first = set.iter().collect();
        self.spread(joins, &self.everywhere(), &mut set, first, rounds - 1)?;
        Ok(set)
    }

    /// Component by component, which mostly spares the time and memory of an index of predecessors.
    fn close(
        &self,
        joins: impl Fn(StateId, &StateSet) -> bool,
        one_suffices: bool,
        through: &StateSet,
        goal: &StateSet,
    ) -> Found {
        const SWEEPS: usize = 6;
        let pace = self.pace();
        let mut set = goal.clone();
        if self.searches.components.get().is_none()
            && self.closes_quickly(&joins, through, &mut set)?
        {
            return Ok(set);
        }
        let mut joined = Vec::new();
        for component in self.components()?.iter() {
            pace.work(component.len())?;
            if let [state] = *component {
                if through.contains(state) && !set.contains(state) && joins(state, &set) {
                    set.insert(state);
                }
                continue;
            }
            if one_suffices
                && component.iter().all(|&state| through.contains(state) || set.contains(state))
            {
                if component.iter().any(|&state| set.contains(state) || joins(state, &set)) {
                    component.iter().for_each(|&state| set.insert(state));
                }
                continue;
            }
            for _ in 0..SWEEPS {
                pace.work(component.len())?;
                joined.clear();
                for &state in component {
                    if through.contains(state) && !set.contains(state) && joins(state, &set) {
                        set.insert(state);
                        joined.push(state);
                    }
                }
                if joined.is_empty() {
                    break;
                }
            }
            self.spread(&joins, through, &mut set, std::mem::take(&mut joined), u64::MAX)?;
        }
        Ok(set)
    }

    /// Most transitions lead upwards, so a few sweeps down often do without the components.
    fn closes_quickly(
        &self,
        joins: &impl Fn(StateId, &StateSet) -> bool,
        through: &StateSet,
        set: &mut StateSet,
    ) -> Result<bool, Exhausted> {
        loop {
            self.budget.check()?;
            let open = through.without(set);
            let before = open.count();
            let mut left = before;
            open.iter_descending().for_each(|state| {
                if joins(state, set) {
                    set.insert(state);
                    left -= 1;
                }
            });
            // A sweep costs what is still open, so halving that bounds the work.
            if left == 0 || left > before / 2 {
                return Ok(left == 0 || left == before);
            }
        }
    }

    /// Goes on backwards from the newest members, one step in each round.
    fn spread(
        &self,
        joins: &dyn Fn(StateId, &StateSet) -> bool,
        through: &StateSet,
        set: &mut StateSet,
        mut frontier: Vec<StateId>,
        rounds: u64,
    ) -> Result<(), Exhausted> {
        let pace = self.pace();
        let mut candidates = Vec::new();
        for _ in 0..rounds {
            if frontier.is_empty() {
                break;
            }
            pace.work(frontier.len())?;
            // The set marks them for a moment, so that each is listed once.
            for &earlier in frontier.iter().flat_map(|&state| self.graph.predecessors(state)) {
                if through.contains(earlier) && !set.contains(earlier) {
                    set.insert(earlier);
                    candidates.push(earlier);
                }
            }
            candidates.iter().for_each(|&state| set.remove(state));
            frontier.clear();
            frontier.extend(candidates.drain(..).filter(|&state| joins(state, set)));
            frontier.iter().for_each(|&state| set.insert(state));
        }
        Ok(())
    }

    /// The states that `starts` lead to within a set, themselves included.
    pub(crate) fn onwards(&self, starts: &StateSet, within: &StateSet) -> Found {
        self.remembered(Direction::Onwards, within, starts, &|| self.search_onwards(starts, within))
    }

    fn search_onwards(&self, starts: &StateSet, within: &StateSet) -> Found {
        let mut unseen = within.without(starts);
        let mut behind = Vec::new();
        let pace = self.pace();
        // One sweep upwards reads the graph in order. Only what it has passed needs a stack.
        for first in within.iter() {
            behind.extend((!unseen.contains(first)).then_some(first));
            while let Some(state) = behind.pop() {
                pace.work(1)?;
                for &next in self.graph.successors(state) {
                    if unseen.contains(next) {
                        unseen.remove(next);
                        behind.extend((next < first).then_some(next));
                    }
                }
            }
        }
        Ok(within.without(&unseen))
    }
}

//! The ways to explore: for the whole graph, for an unsafe state, or for broken invariants.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use vgoal_graph::{Run, StateId};
use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{Observations, Program, State};

use crate::interner::Interner;
use crate::invariants::Invariants;
use crate::layout::unpack;
use crate::memo::Memo;
use crate::recipes::{Distributions, Recipe};
use crate::search::Search;
use crate::visited::Aim;
use crate::watch::BYTES_BETWEEN_CHECKS;
use crate::{Counts, Options, StateSpace, Stepper, StopReason, Stopped, Violation};

/// The result of [`Explorer::find_violations`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InvariantSearch {
    /// The invariants that are broken.
    pub violations: Box<[Violation]>,
    /// The names of those that hold. A name that is no invariant's is in neither list.
    pub holding: Vec<String>,
    /// What was explored.
    pub counts: Counts,
    /// If all states were seen, the [premises](vgoal_semantics::Property::premises) that held in
    /// none: each by the name of its property and its index.
    pub unmet_premises: Vec<(String, usize)>,
    /// Whether somebody has a goal in one of the states that were seen.
    pub has_goals: bool,
    /// What the rules did, unless the search ended because all were broken.
    pub observations: Option<Observations>,
}

/// The result of [`Explorer::find_unsafe`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SafetySearch {
    /// A shortest run to an unsafe state. If there is none, all states have been seen.
    pub unsafe_run: Option<Vec<State>>,
    /// What was explored.
    pub counts: Counts,
    /// What the rules did.
    pub observations: Observations,
}

/// Explores a program and its variations, and remembers their cycles for [`Options::reuse_cycles`].
/// Several threads may explore with it at once.
pub struct Explorer {
    program: Program,
    memo: Arc<Memo>,
    is_used: AtomicBool,
}

impl Explorer {
    /// An explorer for this program and those of its variations that have the same cycles.
    /// It explores others too, but remembers nothing of them.
    pub fn new(program: &Program) -> Self {
        Self { program: program.clone(), memo: Arc::new(Memo::new(program)), is_used: false.into() }
    }

    fn memo_for(&self, program: &Program, options: &Options<'_>) -> Arc<Memo> {
        let fits = self.program.cycle_key() == program.cycle_key() && self.memo.covers(program);
        if fits && (!self.is_used.swap(true, Ordering::Relaxed) || options.reuse_cycles) {
            self.memo.clone()
        } else {
            Arc::new(Memo::new(program))
        }
    }

    /// Expands states of its own program one at a time, as the caller asks.
    #[doc(hidden)]
    pub fn stepper<'a>(&'a self, options: &Options<'a>) -> Result<Stepper<'a>, StopReason> {
        self.is_used.store(true, Ordering::Relaxed);
        Stepper::new(&self.program, &self.memo, options)
    }

    /// Builds the whole graph.
    pub fn explore(&self, program: &Program, options: &Options<'_>) -> Result<StateSpace, Stopped> {
        self.explore_leaving(program, options, None)
    }

    /// Like [`Self::explore`]. At a limit it fills `part` with a graph that serves only to
    /// find traps: each state that was not expanded counts as final and free of goals.
    #[doc(hidden)]
    pub fn explore_leaving(
        &self,
        program: &Program,
        options: &Options<'_>,
        part: Option<&mut Option<StateSpace>>,
    ) -> Result<StateSpace, Stopped> {
        let memo = self.memo_for(program, options);
        let recipes = Interner::starting_with(Recipe::Certain, ());
        let wanted = program.has_numbers().then_some(&recipes);
        let mut search = Search::new(program, &memo, wanted, options, Aim::WholeGraph);
        let result = search.run();
        let weigh = |()| {
            let of_state = std::mem::take(&mut search.transitions.recipes);
            let distributions = wanted.map(|recipes| Distributions::new(&memo, recipes, of_state));
            let bytes = distributions.as_ref().map_or(0, Distributions::bytes);
            if bytes > BYTES_BETWEEN_CHECKS {
                let for_graph = options.reserve_per_state * search.visited.statuses.len();
                search.workers.check_memory(bytes + for_graph)?;
            }
            Ok(distributions)
        };
        let distributions = match result.and_then(weigh) {
            Ok(distributions) => distributions,
            Err(reason) => {
                let stopped = stopped(reason, &mut search);
                if let Some(part) = part {
                    *part = StateSpace::assemble_part(memo.clone(), search);
                }
                return Err(stopped);
            }
        };
        StateSpace::assemble(memo.clone(), search, distributions)
    }

    /// Stops at the first unsafe state and keeps no transitions, so it needs far less memory.
    pub fn find_unsafe(
        &self,
        program: &Program,
        options: &Options<'_>,
    ) -> Result<SafetySearch, Stopped> {
        let memo = self.memo_for(program, options);
        let mut search = Search::new(program, &memo, None, options, Aim::FirstUnsafeState);
        search.invariants = Invariants::new(program, |name| name == "safety");
        search.run().map_err(|reason| stopped(reason, &mut search))?;
        Ok(SafetySearch {
            unsafe_run: search.visited.first_unsafe.map(|last| run_to(&search, last)),
            counts: search.visited.counts(),
            observations: search.workers.observations(),
        })
    }

    /// Checks those of the program's invariants that have these names. It keeps no transitions,
    /// and stops when all are broken.
    pub fn find_violations(
        &self,
        program: &Program,
        names: &[&str],
        options: &Options<'_>,
    ) -> Result<InvariantSearch, Stopped> {
        let memo = self.memo_for(program, options);
        let mut search = Search::new(program, &memo, None, options, Aim::Violations);
        let names = std::collections::HashSet::<&str>::from_iter(names.iter().copied());
        search.invariants = Invariants::new(program, |name| names.contains(name));
        let result = search.run();
        let last_look = search.workers.watch.for_last_look();
        let result = result.and(search.check_invariants(&last_look));
        let (counts, observations) = match (search.invariants.last_breach(), result) {
            (Some(last), _) if search.visited.initial > 0 => {
                (search.visited.counts_up_to(last), None)
            }
            (_, Err(reason)) => return Err(stopped(reason, &mut search)),
            (_, Ok(())) => (search.visited.counts(), Some(search.workers.observations())),
        };
        let unmet = search.invariants.unmet_premises.iter().filter(|_| observations.is_some());
        let unmet_premises = unmet.map(|(name, index, _)| (name.clone(), *index)).collect();
        Ok(InvariantSearch {
            unmet_premises,
            has_goals: search.visited.statuses.iter().any(|status| status.is_busy()),
            holding: search.invariants.unbroken().map(str::to_owned).collect(),
            violations: violations(&search),
            counts,
            observations,
        })
    }
}

fn violations(search: &Search<'_>) -> Box<[Violation]> {
    search
        .invariants
        .broken()
        .map(|(name, last)| Violation { name: name.into(), run: run_to(search, last) })
        .collect()
}

fn run_to(search: &Search<'_>, last: StateId) -> Vec<State> {
    Run::from_parents(&search.visited.parents, last)
        .states
        .iter()
        .map(|&id| state(search, id))
        .collect()
}

fn state(Search { workers, visited, .. }: &Search<'_>, id: StateId) -> State {
    unpack(workers.program, workers.memo, &workers.layout, visited.store.keys.get(id as usize))
}

/// A shortest run to the first state that has not been expanded.
fn run_to_limit(search: &Search<'_>) -> Option<Box<Excerpt>> {
    let parents = &search.visited.parents;
    let last = Some(search.visited.expanded).filter(|&last| last < parents.len())?;
    let ids = Run::from_parents(parents, last as StateId).states;
    Excerpt::of_run(search.workers.program, ids.len(), |index| state(search, ids[index]))
        .ok()
        .map(Box::new)
}

fn stopped(reason: StopReason, search: &mut Search<'_>) -> Stopped {
    let needs_run = matches!(&reason, StopReason::Step(limit) if limit.depends_on_run());
    // If this meets a limit too, what was found before still stands.
    _ = search.check_invariants(&search.workers.watch.for_last_look());
    Stopped {
        reason,
        counts: search.visited.counts(),
        unsafe_run: search.visited.first_unsafe.map(|last| run_to(search, last)),
        run_to_limit: needs_run.then(|| run_to_limit(search)).flatten(),
        violations: violations(search),
    }
}

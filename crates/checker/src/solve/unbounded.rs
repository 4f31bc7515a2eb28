//! Goes through the components, and gives each to the method that suits it.

use std::ops::ControlFlow;

use vgoal_graph::{Probabilities, StateId, StateSet};

use super::component::Positions;
use super::iterate::{SweepSpace, Sweeps};
use super::solution::ComponentValues;
use super::{Effort, Equations, SMALL_COMPONENT, Solution, UNDERFLOW, best, transitions};
use crate::components::ComponentSearch;

/// Smaller components can be too many to log.
const LEAST_LOGGED_STATES: usize = 1000;

fn log_method(positions: &Positions<'_>, method: &str) {
    let states = positions.component.len();
    if states >= LEAST_LOGGED_STATES {
        tracing::debug!("solved a component of {states} states by {method}");
    }
}

fn is_substochastic(row: &[f64]) -> bool {
    const ROUNDING: f64 = 1e-6;
    row.iter().all(|&probability| probability >= 0.0) && row.iter().sum::<f64>() <= 1.0 + ROUNDING
}

/// What all components of one solution use in turn.
struct Scratch {
    positions: Vec<u32>,
    sweeps: SweepSpace,
}

impl Scratch {
    fn new(states: usize) -> Self {
        Self { positions: vec![0; states], sweeps: SweepSpace::new(states) }
    }
}

/// A component of one state, with the worst error and stay among its choices so far.
struct Single<'s> {
    state: StateId,
    solution: &'s Solution,
    inherited: f32,
    stay: f64,
}

impl Single<'_> {
    /// The state's value under one choice, unless that choice never leaves the state.
    #[inline(always)]
    fn value(
        &mut self,
        gain: f64,
        transitions: impl Iterator<Item = (StateId, f64)>,
    ) -> Option<f64> {
        let (mut sum, mut leaving, mut can_leave) = (gain, 0.0, false);
        for (next, probability) in transitions.filter(|&(next, _)| next != self.state) {
            sum += probability * self.solution.values[next as usize];
            leaving += probability;
            can_leave = true;
            self.inherited = self.inherited.max(self.solution.relative_errors[next as usize]);
        }
        can_leave.then(|| {
            self.stay = self.stay.max(1.0 / leaving);
            // NaN is an infinite value times a probability that has underflowed.
            if sum.is_nan() { f64::INFINITY } else { sum / leaving }
        })
    }
}

impl Equations<'_> {
    /// Solves for the `wanted` states and all that they depend on, aiming at `precision`. The
    /// solution must have the values of the states that are not unknown.
    pub(crate) fn solve(
        &self,
        mut solution: Solution,
        wanted: &StateSet,
        precision: f64,
    ) -> Option<Solution> {
        debug_assert_eq!(solution.values.len(), self.graph.state_count(), "each state has a value");
        let needed = self.meter.note(self.reach.onwards(wanted, self.unknown))?;
        let mut scratch = None;
        let mut stays = 0.0;
        let mut search = None;
        for component in self.meter.note(self.reach.components())?.iter() {
            self.meter.work(component.len())?;
            // Most components are one state, and need no scratch space.
            if let [state] = *component {
                if needed.contains(state) {
                    stays += self.solve_single(state, &mut solution)?;
                }
                continue;
            }
            let mut solve = |part: &[StateId]| {
                self.meter.work(part.len())?;
                let scratch = scratch.get_or_insert_with(|| Scratch::new(self.graph.state_count()));
                stays += match *part {
                    [state] => self.solve_single(state, &mut solution)?,
                    _ => self.solve_component(part, scratch, &mut solution, precision)?,
                };
                stays.is_finite().then_some(())
            };
            let mut members = component.iter().copied().filter(|&state| needed.contains(state));
            if component.iter().all(|&state| needed.contains(state)) {
                solve(component)?;
            } else if members.clone().next().is_some() {
                let search = search.get_or_insert_with(|| ComponentSearch::new(self.graph));
                search.admit(members.clone());
                let mut solve_part = |part: &mut [StateId]| {
                    part.sort_unstable_by(|a, b| b.cmp(a));
                    solve(part).map_or(ControlFlow::Break(()), ControlFlow::Continue)
                };
                search.run(&mut members, &mut solve_part).continue_value()?;
            }
        }
        solution.absolute_error += UNDERFLOW * stays * solution.largest();
        stays.is_finite().then_some(solution)
    }

    /// Gives the expected number of steps spent in the state, or `None` if its value is infinite.
    #[inline(always)]
    fn solve_single(&self, state: StateId, solution: &mut Solution) -> Option<f64> {
        let stop = self.stop(state);
        let inherited = stop.map_or(0.0, |(_, error)| (error as f32).next_up());
        let mut single = Single { state, solution, inherited, stay: 0.0 };
        let value = match self.chain {
            Some(chain) => {
                single.value(self.gain.of(state, 0), transitions(self.graph, chain, state))
            }
            None => {
                let choices = self.process.choices(state).enumerate();
                let values = choices.filter_map(|(index, choice)| {
                    single.value(self.gain.of(state, index), choice.transitions())
                });
                best(self.extreme, values.chain(stop.map(|(value, _)| value)))
            }
        };
        let Single { inherited, stay, .. } = single;
        let added_error = 2.0 * self.row_error(self.graph.successors(state).len());
        let value = value.filter(|value| value.is_finite())?;
        solution.set(state, value, f64::from(inherited) + added_error);
        Some(stay)
    }

    /// Gives a bound on the expected number of steps spent in the component, where underflow
    /// matters. It gives `None` if a value is infinite or all methods give up.
    fn solve_component(
        &self,
        component: &[StateId],
        scratch: &mut Scratch,
        solution: &mut Solution,
        precision: f64,
    ) -> Option<f64> {
        debug_assert!(
            self.chain.is_none_or(|chain| component
                .iter()
                .all(|&state| is_substochastic(chain.of(state)))),
            "the error bounds need rows without negative entries that sum to at most 1"
        );
        let positions = Positions::new(component, &mut scratch.positions);
        let (mut inherited, mut largest_outside) = (0.0f32, 0.0f64);
        let mut constants = Vec::with_capacity(component.len());
        // The component's own values count as 0 here.
        component.iter().for_each(|&state| solution.values[state as usize] = 0.0);
        for &state in component {
            for &next in self.graph.successors(state) {
                // Those of the component have no error yet.
                let (error, value) =
                    (solution.relative_errors[next as usize], solution.values[next as usize]);
                inherited = if error > inherited { error } else { inherited };
                largest_outside = if value > largest_outside { value } else { largest_outside };
            }
            let from_outside =
                self.chain.map(|chain| super::mean(self.graph, chain, state, &solution.values));
            constants.extend(from_outside.map(|sum| self.gain.of(state, 0) + sum));
        }
        let stops = || component.iter().filter_map(|&state| self.stop(state));
        let inherited = stops().map(|(_, error)| error).fold(f64::from(inherited), f64::max);
        // Squaring what is left of the allowance lets any number of components in a row share it.
        let left = (1.0 - inherited / precision).max(1e-3);
        let allowance = precision * left * left / 4.0;
        let solved = match self.chain {
            Some(chain) if component.len() <= SMALL_COMPONENT => {
                self.eliminate(chain, &positions, &constants, usize::MAX)?
            }
            Some(chain) => {
                let space = &mut scratch.sweeps;
                let mut sweeps = Sweeps::new(self, chain, &positions, space, largest_outside);
                self.choose_method(chain, &positions, &constants, &mut sweeps, solution, allowance)?
            }
            None => {
                let may_ascend = component.len() > SMALL_COMPONENT && stops().next().is_none();
                let values = &mut solution.values;
                may_ascend
                    .then(|| self.ascend(component, values, largest_outside, allowance))
                    .flatten()
                    .inspect(|_| log_method(&positions, "value iteration"))
                    .or_else(|| {
                        self.enclose(&positions, values, allowance)
                            .inspect(|_| log_method(&positions, "policy iteration"))
                    })?
            }
        };
        solved.values.iter().all(|value| value.is_finite()).then_some(())?;
        for (&state, value) in component.iter().zip(solved.values) {
            solution.set(state, value, inherited + solved.error);
        }
        Some(solved.stay)
    }

    /// Iteration is quick on components that mix well, elimination on those that are thin, and
    /// multigrid on most others. Which kind this is shows only by trying them with growing effort.
    fn choose_method(
        &self,
        chain: &Probabilities,
        positions: &Positions<'_>,
        constants: &[f64],
        sweeps: &mut Sweeps<'_>,
        outside: &Solution,
        allowance: f64,
    ) -> Option<ComponentValues> {
        const LEAST_EFFORT: usize = 100_000;
        const MOST_EFFORT: usize = 10_000_000_000;
        /// A step of elimination takes as long as about this many of iteration.
        const ELIMINATION_COST: usize = 8;

        let entries = sweeps.entries;
        let eliminate = |count: usize| {
            if entries > self.spare_bytes / 128 {
                return self.meter.outgrow(self.spare_bytes);
            }
            self.eliminate(chain, positions, constants, count * entries / ELIMINATION_COST)
                .inspect(|_| log_method(positions, "state elimination"))
        };
        let mut iterate = |damping: f64, count: usize| {
            sweeps
                .iterate(constants, damping, count, allowance)
                .inspect(|_| log_method(positions, "Gauss-Seidel sweeps"))
        };
        let mut count = (LEAST_EFFORT / entries).max(200);
        let mut solved = iterate(0.0, count).or_else(|| eliminate(count));
        if solved.as_ref().is_none_or(|solved| solved.error > allowance) {
            solved = self
                .enclose(positions, &outside.values, allowance)
                .inspect(|_| log_method(positions, "a checked multigrid guess"))
                .or(solved);
        }
        let most = if self.effort == Effort::Quick { MOST_EFFORT / 100 } else { MOST_EFFORT };
        while solved.is_none()
            && (count * entries * 4 <= most || self.effort == Effort::Full && count == 200)
        {
            count *= 6;
            solved = iterate(0.1, count).or_else(|| eliminate(count));
        }
        solved
    }

    fn eliminate(
        &self,
        chain: &Probabilities,
        positions: &Positions<'_>,
        constants: &[f64],
        effort: usize,
    ) -> Option<ComponentValues> {
        let mut system = super::eliminate::Elimination::new(constants.len());
        let mut error = 0.0;
        for &state in positions.component {
            self.meter.work(self.graph.successors(state).len())?;
            system.add_row(
                transitions(self.graph, chain, state).map(|(next, p)| (positions.get(next), p)),
            );
            error += 2.0 * self.row_error(self.graph.successors(state).len());
        }
        let factors = system.factorise(effort, self.spare_bytes, self.meter)?;
        let stay = factors.solve(vec![1.0; constants.len()]).iter().sum();
        let error = error + factors.roundings as f64 * f64::EPSILON;
        Some(ComponentValues { values: factors.solve(constants.to_vec()), error, stay })
    }
}

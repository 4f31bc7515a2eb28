//! The same equations in exact fractions, for what floats cannot settle: a value that equals its
//! bound, underflow, or a precision beyond their reach. Fractions grow, so the effort is limited.

use std::ops::ControlFlow;

use fasthash::FxHashMap;
use num_traits::Zero;
use vgoal_graph::{Rational, StateId, StateSet};

use super::eliminate::{Elimination, Scalar};
use super::{Equations, Positions};
use crate::components::for_each_component;

/// In the units of [`Scalar::cost`]; some tens of seconds at worst.
const EFFORT: usize = 200_000_000;

pub(crate) type ExactValues = FxHashMap<StateId, Rational>;

fn indicator(ones: &StateSet, state: StateId) -> Rational {
    Rational::from_integer(u8::from(ones.contains(state)).into())
}

impl Equations<'_> {
    /// One unit of effort leaves at most eight bytes behind. There is none if the exact
    /// probabilities themselves do not fit.
    fn exact_effort(&self) -> Option<usize> {
        let spare_bytes = self.spare_bytes.checked_sub(self.chain.pending_exact_bytes())?;
        Some(EFFORT.min(spare_bytes / 8))
    }

    fn exact_transitions(&self, state: StateId) -> impl Iterator<Item = (StateId, &Rational)> {
        self.graph.successors(state).iter().copied().zip(self.chain.exactly(state))
    }

    /// The weighted sum of the values of some successors. Those without one have their constant.
    fn exact_sum<'p>(
        transitions: impl Iterator<Item = (StateId, &'p Rational)>,
        values: &ExactValues,
        ones: &StateSet,
        effort: &mut usize,
    ) -> Option<Rational> {
        let mut sum = Rational::zero();
        for (next, probability) in transitions {
            match values.get(&next) {
                Some(value) => sum += probability * value,
                None if ones.contains(next) => sum += probability,
                None => {}
            }
            *effort = effort.checked_sub(sum.cost())?;
        }
        Some(sum)
    }

    /// Like [`Self::solve`], with the constant 1 on `ones` and 0 elsewhere.
    pub(crate) fn solve_exactly(&self, ones: &StateSet, wanted: &StateSet) -> Option<ExactValues> {
        let mut values = ExactValues::default();
        let mut scratch = vec![0; self.graph.state_count()];
        let mut effort = self.exact_effort()?;
        let mut solve = |component: &[StateId]| {
            let positions = Positions::new(component, &mut scratch);
            let mut constants = Vec::new();
            for &state in component {
                let exits = self
                    .exact_transitions(state)
                    .filter(|&(next, _)| positions.get(next).is_none());
                let from_outside = Self::exact_sum(exits, &values, ones, &mut effort)?;
                constants.push(indicator(ones, state) + from_outside);
            }
            let mut system = Elimination::new(component.len(), effort);
            for (&state, constant) in component.iter().zip(constants) {
                let transitions =
                    self.exact_transitions(state).map(|(next, p)| (positions.get(next), p.clone()));
                system.add_row(transitions, constant);
            }
            let solved = system.solve(self.spare_bytes)?;
            effort = solved.effort_left;
            values.extend(component.iter().copied().zip(solved.values));
            Some(())
        };
        let outcome = for_each_component(self.graph, self.unknown, wanted.iter(), |component| {
            solve(component).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        });
        outcome.is_continue().then_some(values)
    }

    /// Like [`Self::step`], from 1 on `ones` and 0 elsewhere.
    pub(crate) fn step_exactly(
        &self,
        ones: &StateSet,
        steps: u64,
        wanted: &StateSet,
    ) -> Option<ExactValues> {
        let mut effort = self.exact_effort()?;
        // Only the states that the wanted ones reach in exactly that many steps need each value.
        let mut layers: Vec<Vec<StateId>> = vec![wanted.iter().collect()];
        while (layers.len() as u64) < steps && !layers[layers.len() - 1].is_empty() {
            let successors =
                layers[layers.len() - 1].iter().flat_map(|&s| self.graph.successors(s));
            let mut layer: Vec<_> =
                successors.copied().filter(|&s| self.unknown.contains(s)).collect();
            effort = effort.checked_sub(64 + 16 * layer.len())?;
            layer.sort_unstable();
            layer.dedup();
            layers.push(layer);
        }
        layers.iter().rev().try_fold(ExactValues::default(), |later, layer| {
            let mean = |&state| {
                Some((
                    state,
                    Self::exact_sum(self.exact_transitions(state), &later, ones, &mut effort)?,
                ))
            };
            layer.iter().map(mean).collect()
        })
    }
}

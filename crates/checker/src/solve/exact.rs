//! The same equations in exact fractions, for what floats cannot settle: a value that equals its
//! bound, underflow, or a precision beyond their reach. Fractions grow, so the effort is limited.

use std::ops::ControlFlow;

use fasthash::FxHashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use vgoal_graph::{Choice, Rational, StateId, StateSet};
use vgoal_logic::Extreme;

use super::component::{Component, Numbers, Positions, Row};
use super::{Effort, Equations, Stepping, best};
use crate::components::for_each_component;
use crate::meter::Meter;

pub(crate) type ExactValues = FxHashMap<StateId, Rational>;

/// The values of the states that are not unknown. `None` stands for infinity.
pub(super) type Known<'k> = &'k dyn Fn(StateId) -> Option<Rational>;

/// What is left to spend, in about nanoseconds. A hundred leave at most sixteen bytes behind.
pub(super) struct Fuel<'m> {
    left: usize,
    /// The memory that it stands for.
    spare_bytes: usize,
    pub(super) meter: &'m Meter<'m>,
}

impl Fuel<'_> {
    pub(super) fn left(&self) -> usize {
        self.left
    }

    pub(super) fn spend(&mut self, cost: usize) -> Option<()> {
        let rest = self.left.checked_sub(cost);
        self.left = rest.unwrap_or(0);
        rest.or_else(|| self.meter.outgrow(self.spare_bytes))?;
        self.meter.work(cost / 16)
    }

    /// Reducing a fraction takes time quadratic in its length.
    pub(super) fn spend_on(&mut self, number: &Rational, operations: usize) -> Option<()> {
        let words = (number.numer().bits() + number.denom().bits()) as usize / 64 + 1;
        self.spend(operations * 100 * words * (words + 16))
    }
}

struct Values<'a> {
    equations: &'a Equations<'a>,
    solved: &'a ExactValues,
    known: Known<'a>,
}

impl Numbers<Rational> for Values<'_> {
    fn gain(&self, state: StateId, choice: usize) -> Rational {
        self.equations.gain.exactly(state, choice)
    }

    fn transitions(&self, choice: &Choice<'_>) -> impl Iterator<Item = (StateId, Rational)> {
        choice.exact_transitions().map(|(next, probability)| (next, probability.clone()))
    }

    fn worth(&self, probability: &Rational, state: StateId) -> Option<Rational> {
        match self.solved.get(&state) {
            Some(value) => Some(probability * value),
            None => Some(probability * (self.known)(state)?),
        }
    }

    fn stop(&self, state: StateId) -> Option<Row<Rational>> {
        self.equations.stops?.exact.get(&state).cloned().map(Row::stopping)
    }
}

impl Values<'_> {
    /// Pays for the values that a state reads.
    fn pay_for(&self, state: StateId, fuel: &mut Fuel<'_>) -> Option<()> {
        let choices = self.equations.process.choices(state);
        choices.flat_map(|choice| choice.exact_transitions()).try_for_each(|(next, probability)| {
            fuel.spend_on(self.solved.get(&next).unwrap_or(probability), 1)
        })
    }

    /// The value of one step from a state.
    fn step(&self, state: StateId, fuel: &mut Fuel<'_>) -> Option<Rational> {
        self.pay_for(state, fuel)?;
        let value = |(index, choice): (usize, Choice<'_>)| {
            let worths =
                choice.exact_transitions().map(|(next, probability)| self.worth(probability, next));
            Some(self.gain(state, index) + worths.sum::<Option<Rational>>()?)
        };
        best(
            self.equations.extreme,
            self.equations.process.choices(state).enumerate().filter_map(value),
        )
    }
}

impl Equations<'_> {
    /// There is none if the exact probabilities themselves do not fit.
    pub(super) fn fuel(&self) -> Option<Fuel<'_>> {
        let exact_bytes = self.process.pending_exact_bytes();
        let spare_bytes = self
            .spare_bytes
            .checked_sub(exact_bytes)
            .or_else(|| self.meter.outgrow(self.spare_bytes))?;
        self.meter.reserve(exact_bytes)?;
        let most = if self.effort == Effort::Quick { 1_000_000_000 } else { 30_000_000_000 };
        let left = spare_bytes.saturating_mul(12).min(most);
        Some(Fuel { left, spare_bytes, meter: self.meter })
    }

    /// Like [`Self::solve`].
    pub(crate) fn solve_exactly(&self, known: Known<'_>, wanted: &StateSet) -> Option<ExactValues> {
        let mut solved = ExactValues::default();
        let mut scratch = vec![0; self.graph.state_count()];
        let mut fuel = self.fuel()?;
        let mut solve = |states: &[StateId]| {
            let values = Values { equations: self, solved: &solved, known };
            states.iter().try_for_each(|&state| values.pay_for(state, &mut fuel))?;
            self.meter.reserve(2 * size_of::<Rational>() * self.entries(states))?;
            let component = Component::new(self, &Positions::new(states, &mut scratch), &values)?;
            let by_node = self.optimum(&component, &mut fuel)?;
            solved.extend(
                states
                    .iter()
                    .zip(&component.node_of)
                    .map(|(&state, node)| (state, by_node[node.index()].clone())),
            );
            Some(())
        };
        let outcome = for_each_component(self.graph, self.unknown, wanted.iter(), |component| {
            solve(component).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        });
        outcome.is_continue().then_some(solved)
    }

    /// Policy iteration. It changes a row only for a strictly better one, so each policy is proper.
    fn optimum(
        &self,
        component: &Component<Rational>,
        fuel: &mut Fuel<'_>,
    ) -> Option<Vec<Rational>> {
        // For the sums of the rows, and copies in floats and in whole numbers.
        self.meter.reserve(
            size_of::<Rational>() * (component.targets.len() + 5 * component.rows.len()),
        )?;
        let leaving: Vec<Rational> =
            (0..component.rows.len()).map(|row| component.leaving(row)).collect();
        if component.len() == 1 {
            let values =
                component.rows.iter().zip(&leaving).map(|(row, leaving)| &row.constant / leaving);
            return best(self.extreme, values).map(|value| vec![value]);
        }
        let mut policy = match component.has_choices() {
            true => {
                let floats = component
                    .map(|row, number, _| (number / &leaving[row]).to_f64().unwrap_or(0.0));
                self.guesser(&floats).good_policy(self.extreme)?
            }
            false => (0..component.len()).collect(),
        };
        let (whole, scale) = in_whole_numbers(component, fuel)?;
        loop {
            let values = whole.lift(&policy, fuel, self.spare_bytes)?;
            let mut is_optimal = true;
            fuel.spend(whole.targets.len() * (100 + values.denominator.bits() as usize / 16))?;
            for (node, chosen) in policy.iter_mut().enumerate() {
                self.meter.work(1 + values.denominator.bits() as usize / 64)?;
                let is_better = |&row: &usize| match self.extreme {
                    Extreme::Max => whole.advantage(node, row, &values).is_positive(),
                    Extreme::Min => whole.advantage(node, row, &values).is_negative(),
                };
                if let Some(better) =
                    whole.rows_of(node).filter(|row| row != chosen).find(is_better)
                {
                    *chosen = better;
                    is_optimal = false;
                }
            }
            if is_optimal {
                // Reducing them all would take longer than finding them.
                let denominator = values.denominator * scale;
                // Each node has a copy of it, and then each state one of its node's value.
                let bytes = 2 * size_of::<Rational>() + denominator.bits() as usize / 8;
                self.meter.reserve(3 * bytes * component.node_of.len())?;
                let fraction = |numerator| Rational::new_raw(numerator, denominator.clone());
                return Some(values.numerators.into_iter().map(fraction).collect());
            }
        }
    }

    /// Like [`Self::step`].
    pub(crate) fn step_exactly(
        &self,
        start: Known<'_>,
        stepping: &Stepping<'_>,
    ) -> Option<ExactValues> {
        let mut fuel = self.fuel()?;
        // Only the states that the wanted ones reach in exactly that many steps need each value.
        let mut layers: Vec<Vec<StateId>> = vec![stepping.wanted.iter().collect()];
        while (layers.len() as u64) < stepping.steps && !layers[layers.len() - 1].is_empty() {
            let successors =
                layers[layers.len() - 1].iter().flat_map(|&s| self.graph.successors(s));
            let mut layer: Vec<_> =
                successors.copied().filter(|&s| self.unknown.contains(s)).collect();
            fuel.spend(6_400 + 1_600 * layer.len())?;
            layer.sort_unstable();
            layer.dedup();
            layers.push(layer);
        }
        let fixed =
            |state| Some(Rational::from_integer(u8::from(stepping.ones.contains(state)).into()));
        let mut later = ExactValues::default();
        for (index, layer) in layers.iter().enumerate().rev() {
            let known = if index as u64 + 1 == stepping.steps { start } else { &fixed };
            let values = Values { equations: self, solved: &later, known };
            later = layer
                .iter()
                .map(|&state| Some((state, values.step(state, &mut fuel)?)))
                .collect::<Option<_>>()?;
        }
        Some(later)
    }
}

/// The same equations without denominators, and the factor by which their values are too large.
fn in_whole_numbers(
    component: &Component<Rational>,
    fuel: &mut Fuel<'_>,
) -> Option<(Component<BigInt>, BigInt)> {
    let mut common = |multiple: BigInt, number: &Rational| {
        if multiple.is_multiple_of(number.denom()) {
            return Some(multiple);
        }
        let multiple = multiple.lcm(number.denom());
        fuel.spend_on(&Rational::from_integer(multiple.clone()), 1).map(|()| multiple)
    };
    let scale =
        component.rows.iter().map(|row| &row.constant).try_fold(BigInt::one(), &mut common)?;
    let of_row = |row: usize| {
        let numbers = component.entries(row).map(|(_, probability)| probability);
        numbers.chain([&component.rows[row].exit]).try_fold(BigInt::one(), &mut common)
    };
    let factors: Vec<BigInt> = (0..component.rows.len()).map(of_row).collect::<Option<_>>()?;
    let whole = component.map(|row, number, is_constant| match is_constant {
        true => &scale / number.denom() * number.numer() * &factors[row],
        false => &factors[row] / number.denom() * number.numer(),
    });
    Some((whole, scale))
}

//! Guesses the values of a component by any means, and then proves how far they can be off.
//!
//! A row's advantage is what one step by it would add to its node's value. At the true values the
//! best advantage of each node is 0. Let `w` be such that one step by any row takes from `w` at
//! least that row's advantage, with its rounding error, and by the policy's row its absolute value.
//! Then no way to choose beats the guess by more than `w`, and the policy falls short by no more.

use vgoal_graph::{Choice, StateId};
use vgoal_logic::Extreme;

use super::component::{Component, Numbers, Positions, Row};
use super::krylov::Method;
use super::linear::LinearSolver;
use super::policies::Policy;
use super::solution::ComponentValues;
use super::{Effort, Equations, UNDERFLOW, krylov};
use crate::meter::Meter;

/// A smaller value gets an absolute error bound in place of a relative one.
const TINY: f64 = 1e-250;

struct Floats<'a> {
    equations: &'a Equations<'a>,
    outside: &'a [f64],
}

impl Numbers<f64> for Floats<'_> {
    fn gain(&self, state: StateId, choice: usize) -> f64 {
        self.equations.gain.of(state, choice)
    }

    fn transitions(&self, choice: &Choice<'_>) -> impl Iterator<Item = (StateId, f64)> {
        choice.transitions()
    }

    fn worth(&self, probability: &f64, state: StateId) -> Option<f64> {
        let value = self.outside[state as usize];
        value.is_finite().then_some(probability * value)
    }

    fn stop(&self, state: StateId) -> Option<Row<f64>> {
        self.equations.stop(state).map(|(value, _)| Row::stopping(value))
    }
}

/// A value as the sum of two floats. Where a run stays for a million steps, neighbours must be
/// told apart to a millionth of the precision.
#[derive(Clone, Copy, Default)]
struct Precise {
    high: f64,
    low: f64,
}

impl Precise {
    fn plus(self, more: f64) -> Self {
        let low = self.low + more;
        let high = self.high + low;
        let taken = high - self.high;
        Self { high, low: (self.high - (high - taken)) + (low - taken) }
    }
}

/// Equations over a component's rows, with a guess at their solution.
struct Problem {
    constants: Vec<f64>,
    /// 1 to maximise, and -1 to minimise.
    sign: f64,
    values: Vec<Precise>,
    policy: Policy,
}

/// What a guess leaves open.
struct Inspection {
    /// By row.
    advantages: Vec<f64>,
    slacks: Vec<f64>,
}

pub(super) struct Guesser<'c> {
    component: &'c Component<f64>,
    /// The relative error of each term of an advantage, and what underflow may add to all.
    rounding: f64,
    underflow: f64,
    /// Whether a policy can be improper.
    may_loop: bool,
    solver: Option<(Policy, LinearSolver)>,
    method: Method,
    /// In sweeps.
    effort: usize,
    spare_bytes: usize,
    meter: &'c Meter<'c>,
}

impl Equations<'_> {
    pub(super) fn enclose(
        &self,
        positions: &Positions<'_>,
        outside: &[f64],
        allowance: f64,
    ) -> Option<ComponentValues> {
        const ENTRY_BYTES: usize = 48;
        let states = positions.component;
        let rows: usize = states.iter().map(|&state| self.process.choices(state).len()).sum();
        let bytes =
            ENTRY_BYTES * (self.entries(states) + 2 * rows) + 2 * krylov::bytes(states.len());
        // That is the most it may take. Half is often enough, and worth a try if it can be stopped.
        let spare_bytes = match self.meter.watches_memory() {
            true => (bytes / 2 <= self.free_bytes).then_some(self.free_bytes),
            false => self.free_bytes.checked_sub(bytes),
        };
        let spare_bytes = spare_bytes.or_else(|| self.meter.lack_memory())?;

        let mut component = Component::new(self, positions, &Floats { equations: self, outside })?;
        let least_leaving = component.normalise()?;
        let longest = states.iter().map(|&state| self.graph.successors(state).len()).max()?;
        let largest =
            krylov::largest(&Vec::from_iter(component.rows.iter().map(|row| row.constant)));
        let mut guesser = Guesser {
            rounding: 2.0 * self.row_error(longest + 6),
            underflow: 1e-305 * (1.0 + largest) / least_leaving,
            spare_bytes,
            ..self.guesser(&component)
        };
        let (values, error) = guesser.enclose(self.extreme, allowance)?;
        let stay = if values.iter().any(|&value| value < TINY) { TINY / UNDERFLOW } else { 0.0 };
        let values = component.node_of.iter().map(|node| values[node.index()].max(0.0)).collect();
        Some(ComponentValues { values, error, stay })
    }

    pub(super) fn guesser<'c>(&'c self, component: &'c Component<f64>) -> Guesser<'c> {
        let (least, work): (usize, usize) = match self.effort {
            Effort::Quick => (12_000, 0),
            Effort::Full => (20_000, 20_000_000_000),
        };
        Guesser {
            component,
            rounding: 8.0 * f64::EPSILON,
            underflow: 0.0,
            may_loop: self.extreme == Extreme::Min && !matches!(self.gain, super::Gain::Nothing),
            solver: None,
            method: Method::Galerkin,

            effort: least.max(work / (component.targets.len() + 10_000)),
            spare_bytes: self.spare_bytes,
            meter: self.meter,
        }
    }
}

impl Component<f64> {
    /// Makes each row sum to 1, and gives the least sum that one had. It fails if a probability
    /// has lost digits to underflow.
    pub(super) fn normalise(&mut self) -> Option<f64> {
        let mut least = 1.0f64;
        for index in 0..self.rows.len() {
            let leaving = self.leaving(index);
            let row = &mut self.rows[index];
            let numbers = self.probabilities[row.entries.clone()].iter_mut();
            for probability in numbers.chain(row.can_exit.then_some(&mut row.exit)) {
                (*probability >= UNDERFLOW).then_some(())?;
                *probability /= leaving;
            }
            row.constant /= leaving;
            least = least.min(leaving);
        }
        Some(least)
    }
}

impl Guesser<'_> {
    /// Comes before a problem or an inspection is made, with the vectors that go with it.
    fn reserve_vectors(&self) -> Option<()> {
        self.meter
            .reserve(size_of::<f64>() * (2 * self.component.rows.len() + 4 * self.component.len()))
    }

    fn problem(&self, extreme: Extreme) -> Option<Problem> {
        self.reserve_vectors()?;
        Some(Problem {
            constants: self.component.rows.iter().map(|row| row.constant).collect(),
            sign: if extreme == Extreme::Max { 1.0 } else { -1.0 },
            values: vec![Precise::default(); self.component.len()],
            policy: self.component.first_policy()?,
        })
    }

    /// A proper policy that is likely to be the best.
    pub(super) fn good_policy(&mut self, extreme: Extreme) -> Option<Policy> {
        let mut problem = self.problem(extreme)?;
        self.effort = self.effort.min(5_000);
        self.settle(&mut problem, &|_, value| 1e-14 * value.max(TINY));
        Some(problem.policy)
    }

    /// The values, and their relative error.
    fn enclose(&mut self, extreme: Extreme, allowance: f64) -> Option<(Vec<f64>, f64)> {
        const ATTEMPTS: usize = 4;
        let component = self.component;
        let mut problem = self.problem(extreme)?;
        // The error is about this times the steps that a run stays, which are not known yet.
        let mut per_step = allowance * 1e-4;
        for _ in 0..ATTEMPTS {
            let Inspection { advantages, slacks } =
                self.settle(&mut problem, &|_, value| per_step * value.max(TINY))?;
            self.reserve_vectors()?;
            let values: Vec<f64> = problem.values.iter().map(|value| value.high).collect();
            let mut excesses = Vec::with_capacity(advantages.len());
            let mut margins = Vec::with_capacity(values.len());
            let mut constants = Vec::with_capacity(advantages.len());
            for (node, &chosen) in problem.policy.iter().enumerate() {
                let margin =
                    per_step * values[node].max(TINY) + advantages[chosen].abs() + slacks[chosen];
                for row in component.rows_of(node) {
                    let advantage = if row == chosen {
                        advantages[row].abs()
                    } else {
                        problem.sign * advantages[row]
                    };
                    excesses.push(advantage + slacks[row]);
                    constants.push(advantage + slacks[row] + margin);
                }
                margins.push(margin);
            }
            drop((advantages, slacks));
            let policy = problem.policy.clone();
            let mut bound = Problem {
                constants,
                sign: 1.0,
                values: vec![Precise::default(); values.len()],
                policy,
            };
            self.settle(&mut bound, &|node, _| margins[node] / 2.0)?;
            bound.constants = excesses;
            let error = self.proved_error(&bound, &values)?;
            if error <= allowance {
                return Some((values, error));
            }
            per_step *= allowance / error / 4.0;
        }
        None
    }

    /// Checks that `bound` has the `w` of this module's comment.
    fn proved_error(&self, bound: &Problem, values: &[f64]) -> Option<f64> {
        let Inspection { advantages, slacks } = self.inspect(bound);
        advantages
            .iter()
            .zip(slacks)
            .all(|(advantage, slack)| advantage + slack <= 0.0)
            .then_some(())?;
        let mut errors =
            bound.values.iter().zip(values).map(|(margin, value)| margin.high / value.max(TINY));
        let error =
            errors.try_fold(0.0f64, |most, error| (error > 0.0).then_some(most.max(error)))?;
        Some(error * (1.0 + 1e-9) + f64::EPSILON)
    }

    /// The probabilities of a row sum to 1 exactly, so only differences need to be weighted. Their
    /// rounding errors then vanish where the values are level, which is where a run stays long.
    fn inspect(&self, problem: &Problem) -> Inspection {
        let component = self.component;
        let mut advantages = Vec::with_capacity(component.rows.len());
        let mut slacks = Vec::with_capacity(component.rows.len());
        for (node, here) in problem.values.iter().enumerate() {
            for row in component.rows_of(node) {
                let lost = component.rows[row].exit * here.high;
                let mut advantage = problem.constants[row] - lost;
                let mut size = problem.constants[row].abs() + lost.abs();
                for (next, probability) in component.entries(row) {
                    let other = problem.values[next.index()];
                    let (high, low) = (other.high - here.high, other.low - here.low);
                    advantage += probability * (high + low);
                    size += probability * (high.abs() + low.abs());
                }
                advantages.push(advantage);
                slacks.push(size * self.rounding + self.underflow);
            }
        }
        Inspection { advantages, slacks }
    }

    /// Policy iteration, until each node is within its `tolerance`, which is told its value.
    fn settle(
        &mut self,
        problem: &mut Problem,
        tolerance: &dyn Fn(usize, f64) -> f64,
    ) -> Option<Inspection> {
        const MOST_STALLS: usize = 3;
        const MOST_STEPS: usize = 40;
        const SWEEPS_PER_STEP: usize = 8;

        let (mut stalls, mut has_changed) = (0, self.component.has_choices());
        loop {
            self.reserve_vectors()?;
            let inspection = self.inspect(problem);
            let Inspection { advantages, slacks } = &inspection;
            advantages.iter().all(|advantage| advantage.is_finite()).then_some(())?;
            let tolerances: Vec<f64> = (problem.values.iter().zip(&problem.policy).enumerate())
                .map(|(node, (value, &row))| tolerance(node, value.high) + slacks[row])
                .collect();
            let is_settled = |node: usize| {
                let mut rows = self.component.rows_of(node);
                advantages[problem.policy[node]].abs() <= tolerances[node]
                    && rows
                        .all(|row| problem.sign * advantages[row] <= tolerances[node] + slacks[row])
            };
            if (0..tolerances.len()).all(is_settled) {
                return Some(inspection);
            }
            // What is good enough is left alone. Its noise would drown far smaller values.
            let misses = problem.policy.iter().map(|&row| advantages[row]).zip(&tolerances);
            let misses: Vec<f64> = misses
                .map(|(miss, tolerance)| if miss.abs() > tolerance / 8.0 { miss } else { 0.0 })
                .collect();
            let reduction = if has_changed { 1e-2 } else { 1e-7 };
            let least = tolerances.iter().copied().fold(f64::INFINITY, f64::min);
            let aim = (krylov::largest(&misses) * reduction).max(least / 2.0);
            let (method, meter) = (self.method, self.meter);
            let mut guess =
                self.solver(&problem.policy)?.solve(method, misses, aim, MOST_STEPS, meter);
            if guess.reduction >= 1.0 {
                guess.values.fill(0.0);
            }
            stalls = if guess.is_converged || guess.reduction < 1e-2 { 0 } else { stalls + 1 };
            self.method = match method {
                Method::Galerkin if !guess.is_converged => Method::LeastResidual,
                Method::LeastResidual if stalls > 0 => Method::Galerkin,
                kept => kept,
            };
            let (changed, sweeps) =
                self.improve(problem, advantages, &tolerances, &mut guess.values);
            has_changed = changed;
            problem
                .values
                .iter_mut()
                .zip(guess.values)
                .for_each(|(value, more)| *value = value.plus(more));
            self.effort = self.effort.checked_sub(20 + SWEEPS_PER_STEP * guess.steps + sweeps)?;
            (stalls <= MOST_STALLS).then_some(())?;
        }
    }

    /// Sweeps of value iteration on a `correction`, which carry news far more cheaply than a solution
    /// for each policy would. Tells whether the policy has changed, and how many sweeps there were.
    fn improve(
        &self,
        problem: &mut Problem,
        advantages: &[f64],
        tolerances: &[f64],
        correction: &mut [f64],
    ) -> (bool, usize) {
        const MOST_SWEEPS: usize = 12;
        let component = self.component;
        if !component.has_choices() {
            return (false, 0);
        }
        let before = problem.policy.clone();
        let (mut sweeps, mut is_changing) = (0, true);
        while std::mem::take(&mut is_changing)
            && sweeps < MOST_SWEEPS
            && self.meter.work(component.len()).is_some()
        {
            sweeps += 1;
            for (node, chosen) in problem.policy.iter_mut().enumerate() {
                let value_of = |row: usize| {
                    component
                        .entries(row)
                        .fold(advantages[row], |sum, (next, p)| sum + p * correction[next.index()])
                };
                let (current, mut value) = (*chosen, value_of(*chosen));
                let margin = tolerances[node] / 4.0 + 16.0 * f64::EPSILON * value.abs();
                for row in component.rows_of(node).filter(|&row| row != current) {
                    let other = value_of(row);
                    if problem.sign * (other - value) > margin {
                        (*chosen, value, is_changing) = (row, other, true);
                    }
                }
                correction[node] = value;
            }
        }
        if self.may_loop && problem.policy != before {
            component.keep_proper(&mut problem.policy, &before);
        }
        (problem.policy != before, sweeps)
    }

    fn solver(&mut self, policy: &Policy) -> Option<&LinearSolver> {
        let known = match self.solver.take().filter(|(known, _)| known == policy) {
            Some(known) => known,
            None => (
                policy.clone(),
                LinearSolver::new(self.component, policy, self.spare_bytes, self.meter)?,
            ),
        };
        Some(&self.solver.insert(known).1)
    }
}

//! Shows how choices bring about the least or the greatest value of a number.
//!
//! A choice is good if taking it loses none of the value. Any run through good choices is part of
//! some best way to choose, so the search is free to take the most probable one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use vgoal_budget::{Exhausted, Pace};
use vgoal_graph::{Choice, DecisionProcess, Run, StateId, StateSet};
use vgoal_logic::{Extreme, Measure};

use crate::meter::Meter;
use crate::paths::Until;
use crate::quantity::{Quantity, Question};
use crate::runs::cost_of;
use crate::solve::{Effort, Gain};
use crate::{CheckError, Checker, DEFAULT_PRECISION};

/// What the search takes for each state at each step of a bound.
const NODE_BYTES: usize = 40;

/// A run of a decision process, with the choices that are made on it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChosenRun {
    /// The run.
    pub run: Run,
    /// For each of its steps, the index of the choice.
    pub choices: Vec<usize>,
    /// Its probability under those choices; for an endless run, that of the way and one lap.
    pub probability: f64,
}

#[derive(PartialEq)]
enum Fate {
    Open,
    /// It is what the choices aim at.
    Shown,
    Missed,
}

/// The values of all states, for each number of steps that have been taken.
struct Plan<'a> {
    process: &'a DecisionProcess,
    extreme: Extreme,
    gain: Gain<'a>,
    /// The last stand for all later steps too.
    values: Vec<Vec<f64>>,
    /// How far the value of a good choice may be from the best.
    tolerance: f64,
    pace: Pace<'a>,
}

impl Checker<'_> {
    /// The most probable run under choices that make a number least or greatest. It leads to what
    /// the path formula or the reward is about; or, where the choices work against that, to where
    /// it has failed, or round a loop that avoids it.
    ///
    /// There is none for a chain, for the long run, or if no run has such an end.
    pub fn extreme_run(
        &self,
        measure: &Measure,
        extreme: Extreme,
    ) -> Result<Option<ChosenRun>, CheckError> {
        let (Some(process), &[start]) = (self.reach.process, self.graph.initial()) else {
            return Ok(None);
        };
        let mut plan = Plan {
            process,
            extreme,
            gain: Gain::Nothing,
            values: Vec::new(),
            tolerance: 1e-9,
            pace: self.reach.pace(),
        };
        let question = self.question(measure)?;
        let fits = |steps: u64| {
            // The first step's share is within `BYTES_PER_STATE`.
            (steps as usize).saturating_mul(NODE_BYTES * self.graph.state_count())
                <= self.spare_bytes
        };
        Ok(match &question {
            Question::Probability(path) if fits(path.window.last.unwrap_or(path.window.first)) => {
                self.run_for_path(plan, path, start)?
            }
            Question::Until(gain, goal) => {
                plan.values.push(self.all_values(&question, extreme, &mut plan.tolerance)?);
                if plan.values[0][start as usize].is_infinite() {
                    let path = Until::eventually(&self.reach, goal);
                    return self
                        .run_for_path(Plan { extreme: extreme.opposite(), ..plan }, &path, start)
                        .map(|run| run.filter(|_| extreme == Extreme::Max));
                }
                plan.gain = gain.clone();
                plan.search(start, &|_, state| {
                    if goal.contains(state) { Fate::Shown } else { Fate::Open }
                })?
            }
            Question::Within(gain, steps) if fits(*steps) => {
                plan.gain = gain.clone();
                plan.values.push(vec![0.0; self.graph.state_count()]);
                plan.go_back(*steps, &|_, _| None)?;
                plan.search(start, &|step, _| {
                    if step == *steps { Fate::Shown } else { Fate::Open }
                })?
            }
            Question::LongRun(_) => None,
            _ => return Err(CheckError::TooManySteps),
        })
    }

    fn all_values(
        &self,
        question: &Question,
        extreme: Extreme,
        tolerance: &mut f64,
    ) -> Result<Vec<f64>, CheckError> {
        let meter = Meter::new(self.budget());
        let quantity = Quantity::new(self, &meter, question, extreme)?;
        for precision in [1e-9, DEFAULT_PRECISION] {
            if let Some(solution) = quantity.approximate_all(precision, Effort::Full)? {
                *tolerance = 2.0 * precision;
                return Ok(solution.values);
            }
        }
        Err(meter.blame(CheckError::Imprecise(DEFAULT_PRECISION)))
    }

    fn run_for_path(
        &self,
        mut plan: Plan<'_>,
        path: &Until,
        start: StateId,
    ) -> Result<Option<ChosenRun>, CheckError> {
        let Until { hold, goal, window, .. } = path;
        let aim = path.aim(plan.extreme);
        let outcome = |step: u64, state| {
            let meets_goal = goal.contains(state) && step >= window.first;
            (meets_goal || !hold.contains(state) || Some(step) == window.last).then_some(meets_goal)
        };
        // Values near 1 do not tell the choices apart, so the rarer side is taken.
        for is_negated in [false, true] {
            plan.extreme = if is_negated { aim.opposite() } else { aim };
            let worth =
                |step, state| outcome(step, state).map(|holds| f64::from(holds != is_negated));
            let rest = Question::Probability(Until { is_negated, ..path.within(None) });
            plan.values = vec![match window.last {
                Some(last) => self.graph.states().filter_map(|state| worth(last, state)).collect(),
                None => self.all_values(&rest, plan.extreme, &mut plan.tolerance)?,
            }];
            plan.go_back(window.last.unwrap_or(window.first), &worth)?;
            if plan.values[0][start as usize] <= 0.5 {
                break;
            }
        }
        let avoidable = match (aim, window.last) {
            (Extreme::Min, None) => {
                !&self
                    .reach
                    .support(&Until { is_negated: false, ..path.within(None) }, aim)?
                    .possible
            }
            _ => self.nowhere(),
        };
        let fate = |step, state| match outcome(step, state) {
            Some(holds) if holds == (aim == Extreme::Max) => Fate::Shown,
            Some(_) => Fate::Missed,
            None if step >= window.first && avoidable.contains(state) => Fate::Shown,
            None => Fate::Open,
        };
        let mut chosen = plan.search(start, &fate)?;
        if let Some(chosen) =
            chosen.as_mut().filter(|so_far| so_far.choices.len() as u64 >= window.first)
        {
            chosen.go_on_within(plan.process, &avoidable, hold);
        }
        Ok(chosen)
    }
}

impl Plan<'_> {
    /// The values at the step after one.
    fn after(&self, step: usize) -> &[f64] {
        &self.values[(step + 1).min(self.values.len() - 1)]
    }

    /// Puts the values of earlier steps before the last, except where `settled` gives them.
    fn go_back(
        &mut self,
        steps: u64,
        settled: &dyn Fn(u64, StateId) -> Option<f64>,
    ) -> Result<(), Exhausted> {
        for step in (0..steps).rev() {
            self.pace.work(self.process.graph().state_count())?;
            let later = &self.values[self.values.len() - 1];
            let value = |state| {
                settled(step, state).unwrap_or_else(|| self.best(&self.worths(state, later, false)))
            };
            self.values.push(self.process.graph().states().map(value).collect());
        }
        self.values.reverse();
        Ok(())
    }

    /// What each choice is worth. If values do not change from step to step, a choice is worth what
    /// comes of taking it until the state is left; NaN if that is never.
    fn worths(&self, state: StateId, later: &[f64], is_stationary: bool) -> Vec<f64> {
        let worth = |(index, choice): (usize, Choice<'_>)| {
            let counted = choice.transitions().filter(|&(next, _)| !is_stationary || next != state);
            let (sum, weight) = counted
                .fold((self.gain.of(state, index), 0.0), |(sum, weight), (next, p)| {
                    (sum + p * later[next as usize], weight + p)
                });
            if weight > 0.0 { sum / weight } else { f64::NAN }
        };
        self.process.choices(state).enumerate().map(worth).collect()
    }

    fn best(&self, worths: &[f64]) -> f64 {
        worths
            .iter()
            .copied()
            .fold(f64::NAN, if self.extreme == Extreme::Max { f64::max } else { f64::min })
    }

    /// Dijkstra's search, over pairs of a step and a state.
    fn search(
        &self,
        start: StateId,
        fate: &dyn Fn(u64, StateId) -> Fate,
    ) -> Result<Option<ChosenRun>, Exhausted> {
        let (states, last) = (self.process.graph().state_count(), self.values.len() - 1);
        let mut costs = vec![f64::INFINITY; states * (last + 1)];
        let mut parents = vec![(0, 0); costs.len()];
        costs[start as usize] = 0.0;
        // Floats that are not negative are ordered like their bits. Then the shorter run comes first.
        let mut queue = BinaryHeap::from([Reverse((0u64, 0usize, start as usize))]);
        while let Some(Reverse((bits, length, node))) = queue.pop() {
            self.pace.work(1)?;
            let (cost, step, state) =
                (f64::from_bits(bits), node / states, (node % states) as StateId);
            match fate(step as u64, state) {
                _ if cost > costs[node] => continue,
                Fate::Missed => continue,
                Fate::Open => {}
                Fate::Shown => {
                    let mut way = Vec::from_iter(
                        std::iter::successors(Some((node, 0)), |&(node, _)| Some(parents[node]))
                            .take(length + 1),
                    );
                    way.reverse();
                    let run = Run {
                        states: way.iter().map(|&(node, _)| (node % states) as StateId).collect(),
                        loop_start: None,
                    };
                    let choices = way[..length].iter().map(|&(_, choice)| choice).collect();
                    return Ok(Some(ChosenRun { run, choices, probability: (-cost).exp() }));
                }
            }
            let worths = self.worths(state, self.after(step), step == last);
            let best = self.best(&worths);
            let is_good = |index: usize| (worths[index] - best).abs() <= self.tolerance * best;
            for (index, choice) in
                self.process.choices(state).enumerate().filter(|&(index, _)| is_good(index))
            {
                for (next, probability) in choice.transitions() {
                    let target = (step + 1).min(last) * states + next as usize;
                    let total = cost + cost_of(probability);
                    if total < costs[target] {
                        costs[target] = total;
                        parents[target] = (node, index);
                        queue.push(Reverse((total.to_bits(), length + 1, target)));
                    }
                }
            }
        }
        Ok(None)
    }
}

impl ChosenRun {
    /// Leads it on by choices that stay within a set, until it loops or leaves `hold`.
    pub(crate) fn go_on_within(
        &mut self,
        process: &DecisionProcess,
        set: &StateSet,
        hold: &StateSet,
    ) {
        let mut indexes = fasthash::FxHashMap::default();
        while set.contains(self.run.end()) && hold.contains(self.run.end()) {
            indexes.insert(self.run.end(), self.choices.len());
            let choices = process.choices(self.run.end()).enumerate();
            let staying =
                choices.filter(|(_, choice)| choice.successors().all(|next| set.contains(next)));
            let steps = staying.flat_map(|(index, choice)| {
                choice.transitions().map(move |(next, p)| (index, next, p))
            });
            let rank = |&(_, next, p): &(usize, StateId, f64)| {
                (!hold.contains(next), p, indexes.contains_key(&next))
            };
            let Some((index, next, probability)) =
                steps.reduce(|kept, other| if rank(&other) > rank(&kept) { other } else { kept })
            else {
                return;
            };
            self.choices.push(index);
            self.probability *= probability;
            self.run.loop_start = indexes.get(&next).copied();
            if self.run.loop_start.is_some() {
                return;
            }
            self.run.states.push(next);
        }
    }
}

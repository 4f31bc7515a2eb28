//! Gets a number to its precision, or to its side of a bound, by the cheapest means that suffices.

use std::cmp::Ordering;

use num_traits::{One, ToPrimitive, Zero};
use vgoal_graph::{Rational, StateId, StateSet};
use vgoal_logic::{Bound, Extreme};

use super::{Method, Quantity, Question};
use crate::meter::Meter;
use crate::paths::Until;
use crate::solve::{Effort, Gain};
use crate::{CheckError, Checker, DEFAULT_PRECISION};

/// The probability of leaving some states for a set, from the initial state.
pub(crate) struct Solved {
    unknown: StateSet,
    top: StateSet,
    extreme: Extreme,
    bounds: (f64, f64),
}

/// What to find out about some states. It gives nothing if the effort is too little.
type Attempt<'a, T> =
    &'a mut dyn FnMut(&Quantity<'_>, &StateSet, Effort) -> Result<Option<T>, CheckError>;

impl Checker<'_> {
    pub(crate) fn value(
        &self,
        question: &Question,
        extreme: Extreme,
        state: StateId,
        solved: &mut Vec<Solved>,
    ) -> Result<f64, CheckError> {
        let wanted = StateSet::of(self.graph.state_count(), &[state]);
        let mut attempt = |quantity: &Quantity<'_>, wanted: &StateSet, effort| {
            let mut none = Vec::new();
            let is_quotient = !std::ptr::eq(quantity.checker.graph, self.graph);
            let solved = if is_quotient { &mut none } else { &mut *solved };
            quantity.value(wanted, effort, solved)
        };
        let meter = Meter::new(self.budget());
        let value =
            self.escalate(&meter, question, extreme, &wanted, &mut attempt, |value, _| value)?;
        value.ok_or(CheckError::Imprecise(self.precision))
    }

    /// A set that tells, for the `needed` states, whether the value meets the bound.
    pub(crate) fn meets(
        &self,
        question: &Question,
        extreme: Extreme,
        bound: &Bound,
        needed: &StateSet,
    ) -> Result<StateSet, CheckError> {
        let mut attempt = |quantity: &Quantity<'_>, needed: &StateSet, effort| {
            quantity.meets(bound, needed, effort)
        };
        let lift = |blocks: StateSet, block_of: &dyn Fn(StateId) -> StateId| {
            StateSet::from_fn(self.graph.state_count(), |state| blocks.contains(block_of(state)))
        };
        let meter = Meter::new(self.budget());
        let meeting = self.escalate(&meter, question, extreme, needed, &mut attempt, lift)?;
        meeting.ok_or_else(|| meter.blame(CheckError::TooClose(bound.to_string())))
    }

    /// What defeats a quick attempt is often easy on the quotient, where all that the question does
    /// not depend on has merged.
    fn escalate<T>(
        &self,
        meter: &Meter<'_>,
        question: &Question,
        extreme: Extreme,
        wanted: &StateSet,
        attempt: Attempt<'_, T>,
        lift: impl FnOnce(T, &dyn Fn(StateId) -> StateId) -> T,
    ) -> Result<Option<T>, CheckError> {
        let quantity = Quantity::new(self, meter, question, extreme)?;
        if self.reach.process.is_some() {
            return attempt(&quantity, wanted, Effort::Full);
        } else if let Some(answer) = attempt(&quantity, wanted, Effort::Quick)? {
            return Ok(Some(answer));
        }
        let mut labelled = self.graph.clone();
        labelled.retain_labels(|_| false);
        labelled.retain_rewards(
            |name| matches!(question.gain(), Some(Gain::Rewards(earned, _)) if earned == name),
        );
        for (index, set) in question.clone().sets().into_iter().enumerate() {
            labelled.set_label(index.to_string(), set.clone());
        }
        let quotient = labelled
            .quotient_on_budget(self.spare_bytes, self.budget())
            .or_else(|| meter.outgrow(self.spare_bytes));
        self.budget().check()?;
        let Some(quotient) =
            quotient.filter(|smaller| smaller.graph().state_count() < labelled.state_count())
        else {
            return attempt(&quantity, wanted, Effort::Full);
        };
        let graph = quotient.graph();
        let checker = Checker::new(graph)
            .with_precision(self.precision)
            .with_budget(self.budget().clone())
            .with_spare_memory(self.free_bytes / 2);
        let blocks: Vec<StateId> = wanted.iter().map(|state| quotient.block_of(state)).collect();
        let quantity = Quantity::new(&checker, meter, &question.on(graph), extreme)?;
        let answer = attempt(&quantity, &StateSet::of(graph.state_count(), &blocks), Effort::Full)?;
        Ok(answer.map(|answer| lift(answer, &|state| quotient.block_of(state))))
    }
}

impl Question {
    fn gain(&self) -> Option<&Gain<'static>> {
        match self {
            Self::Probability(_) => None,
            Self::Until(gain, _) | Self::Within(gain, _) | Self::LongRun(gain) => Some(gain),
        }
    }

    fn sets(&mut self) -> Vec<&mut StateSet> {
        match self {
            Self::Probability(Until { hold, goal, .. }) => vec![hold, goal],
            Self::Until(_, set) | Self::LongRun(Gain::In(set)) => vec![set],
            Self::Within(..) | Self::LongRun(_) => Vec::new(),
        }
    }

    /// The same about a graph that has its reward, and its sets as labels by their indexes.
    fn on(&self, graph: &vgoal_graph::Graph) -> Self {
        let mut moved = self.clone();
        for (set, (_, label)) in moved.sets().into_iter().zip(graph.labels()) {
            *set = label.clone();
        }
        if let (
            Self::Until(gain, _) | Self::Within(gain, _) | Self::LongRun(gain),
            Some((name, rewards)),
        ) = (&mut moved, graph.rewards().next())
        {
            *gain = Gain::Rewards(name.to_owned(), rewards.clone());
        }
        moved
    }
}

impl Quantity<'_> {
    /// `wanted` has one state.
    fn value(
        &self,
        wanted: &StateSet,
        effort: Effort,
        solved: &mut Vec<Solved>,
    ) -> Result<Option<f64>, CheckError> {
        let state = wanted.iter().next().expect("one state is wanted");
        if !self.unknown.contains(state) {
            return Ok(Some(if self.top.contains(state) { self.top_value() } else { 0.0 }));
        }
        let precision = self.checker.precision;
        // The other half is left for rounding the number to print it.
        let allowed = precision / 2.0;
        let is_precise =
            |value: f64, (low, high): (f64, f64)| (high - value).max(value - low) <= allowed * low;
        let mut value = self
            .complement(solved)
            .filter(|&(value, bounds)| is_precise(value, bounds))
            .map(|estimate| estimate.0);
        if value.is_none()
            && let Some(solution) = self.approximate(wanted, allowed, effort)?
        {
            let (rounded, bounds) = (solution.values[state as usize], solution.bounds(state));
            value = is_precise(rounded, bounds).then_some(rounded);
            if self.has_complement() {
                solved.push(Solved {
                    unknown: self.unknown.clone(),
                    top: self.top.clone(),
                    extreme: self.extreme,
                    bounds,
                });
            }
        }
        if value.is_none() && precision >= f64::EPSILON {
            value = self.exact(wanted, effort)?.and_then(|values| values[&state].to_f64());
        }
        match value {
            // The graph has shown that the value is below the top, so it must not round to that.
            Some(value) if value.is_normal() => Ok(Some(value.min(self.top_value().next_down()))),
            None if effort == Effort::Quick => Ok(None),
            None if self.has_long_horizon() && precision >= DEFAULT_PRECISION => {
                Err(self.meter.blame(CheckError::TooManySteps))
            }
            None => Err(self.meter.blame(CheckError::Imprecise(precision))),
            Some(_) => Err(CheckError::Imprecise(precision)),
        }
    }

    fn has_long_horizon(&self) -> bool {
        let Method::Stepping { steps, start, .. } = &self.method else { return false };
        *steps > 10_000 || start.has_long_horizon()
    }

    /// Small models are spared it, so that their digits do not depend on what else is asked.
    fn has_complement(&self) -> bool {
        const LARGE: usize = 10_000;
        self.is_probability
            && matches!(self.method, Method::Solving)
            && self.unknown.count() > LARGE
    }

    /// A run leaves the unknown states for sure, so if it does not come to one set, it comes to the
    /// other. Under choices, end components are collapsed, and one's least is the other's most.
    fn complement(&self, solved: &[Solved]) -> Option<(f64, (f64, f64))> {
        self.has_complement().then_some(())?;
        let zero = !&(&self.top | &self.unknown);
        let is_chain = self.checker.reach.process.is_none();
        let other = solved.iter().find(|other| {
            other.unknown == self.unknown
                && other.top == zero
                && (is_chain || other.extreme != self.extreme)
        })?;
        let (low, high) = ((1.0 - other.bounds.1).next_down(), (1.0 - other.bounds.0).next_up());
        Some(((low + high) / 2.0, (low, high)))
    }

    fn meets(
        &self,
        bound: &Bound,
        needed: &StateSet,
        effort: Effort,
    ) -> Result<Option<StateSet>, CheckError> {
        const SECOND_TRY: f64 = 1e-10;
        let threshold = bound.threshold.value();
        let top_side =
            if self.is_probability { Rational::one().cmp(threshold) } else { Ordering::Greater };
        let zero_side = Rational::zero().cmp(threshold);
        let unknown_side = match (zero_side, top_side) {
            (Ordering::Equal | Ordering::Greater, _) => Some(Ordering::Greater),
            (_, Ordering::Equal | Ordering::Less) => Some(Ordering::Less),
            _ => None,
        };
        let zero = !&(&self.top | &self.unknown);
        let mut meeting = self.checker.nowhere();
        for (states, side) in
            [(&self.top, Some(top_side)), (&zero, Some(zero_side)), (&self.unknown, unknown_side)]
        {
            if side.is_some_and(|side| bound.comparison.accepts(side)) {
                meeting = &meeting | states;
            }
        }
        if unknown_side.is_some() {
            return Ok(Some(meeting));
        }
        let mut open = &self.unknown & needed;
        let mut settle = |state, side| {
            if bound.comparison.accepts(side) {
                meeting.insert(state);
            }
        };
        let rounded = threshold.to_f64().unwrap_or(f64::NAN);
        for precision in [DEFAULT_PRECISION, SECOND_TRY] {
            if open.is_empty() {
                break;
            }
            let Some(solution) = self.approximate(&open, precision, effort)? else { break };
            for state in open.clone().iter() {
                match solution.bounds(state) {
                    (low, _) if low > rounded.next_up() => settle(state, Ordering::Greater),
                    (_, high) if high < rounded.next_down() => settle(state, Ordering::Less),
                    _ => continue,
                }
                open.remove(state);
            }
        }
        let Some(values) = self.exact(&open, effort)? else { return Ok(None) };
        for state in open.iter() {
            // Long fractions compare far more quickly like this.
            let value = &values[&state];
            settle(
                state,
                (value.numer() * threshold.denom()).cmp(&(threshold.numer() * value.denom())),
            );
        }
        Ok(Some(meeting))
    }
}

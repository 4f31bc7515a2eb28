//! The least step bound at which a formula holds.
//!
//! The formula holds more often as the bound grows. So first it is decided for all large bounds at
//! once, and if it holds there, the least is found by halving.

use num_traits::ToPrimitive;
use vgoal_graph::{Choice, Rational, StateId, StateSet};
use vgoal_logic::{Bound, Comparison, Extreme, Formula, Measure, Query};

use crate::meter::Meter;
use crate::paths::Until;
use crate::quantity::{Quantity, Question};
use crate::reach::Need;
use crate::solve::{Deadlines, Effort, Equations, Gain};
use crate::{CheckError, Checker};

/// A float holds every whole number up to this.
const MOST_STEPS: u64 = 1 << 53;

/// `P>=p [hold U<=k goal]`
struct Operator {
    bound: Bound,
    extreme: Extreme,
    /// Without its step bound.
    path: Until,
    /// The states in which it must be decided.
    needed: StateSet,
}

/// The steps that have been taken for one operator, with its operands at that time.
struct Stepped {
    path: Until,
    moving: StateSet,
    deadlines: Deadlines,
}

struct Search<'g> {
    checker: Checker<'g>,
    /// By the operator's place in the formula.
    stepped: Vec<Option<Stepped>>,
}

impl Checker<'_> {
    pub(crate) fn quantile(&self, formula: &Formula) -> Result<f64, CheckError> {
        let mut search = Search { checker: self.sibling(), stepped: Vec::new() };
        if !search.holds(formula, None)? {
            return Ok(f64::INFINITY);
        }
        let (mut least, mut enough) = (0, 0);
        while !search.holds(formula, Some(enough))? {
            least = enough + 1;
            enough += enough / 2 + 1;
            if enough > MOST_STEPS {
                return Err(CheckError::TooManySteps);
            }
        }
        while least < enough {
            let middle = least.midpoint(enough);
            match search.holds(formula, Some(middle))? {
                true => enough = middle,
                false => least = middle + 1,
            }
        }
        Ok(enough as f64)
    }

    /// Where an operator holds for some bound. A probability may come ever nearer to its
    /// threshold, and never reach it.
    fn meets_in_the_end(&self, operator: &Operator) -> Result<StateSet, CheckError> {
        let Operator { bound, extreme, path, needed } = operator;
        let question = Question::Probability(path.clone());
        let meeting = self.meets(&question, *extreme, bound, needed)?;
        if bound.comparison == Comparison::Above || *bound.threshold.value() == Rational::default()
        {
            return Ok(meeting);
        }
        let strict = Bound { comparison: Comparison::Above, threshold: bound.threshold.clone() };
        let above = self.meets(&question, *extreme, &strict, needed)?;
        let ties = (&meeting & needed).without(&above);
        if ties.is_empty() {
            return Ok(above);
        }
        Ok(&above | &(&ties & &self.settles(operator, &ties)?))
    }

    /// Those of some states whose probability is that of all steps after finitely many. That is so
    /// if the best choices come to the goal, or lose it for good, within a bounded time.
    fn settles(&self, operator: &Operator, states: &StateSet) -> Result<StateSet, CheckError> {
        let Operator { extreme, path, .. } = operator;
        let open = self.reach.support(path, *extreme)?.possible.without(&path.goal);
        let Some(process) = self.reach.process else {
            return Ok(self.reach.attract(Need::All, &open, &!&open, None)?);
        };
        let meter = Meter::new(self.budget());
        let quantity = Quantity::new(self, &meter, &Question::Probability(path.clone()), *extreme)?;
        let unknown = self.reach.onwards(&(states & &quantity.unknown), &quantity.unknown)?;
        let too_close = || meter.blame(CheckError::TooClose(operator.bound.to_string()));
        let exact = quantity.exact(&unknown, Effort::Full)?.ok_or_else(too_close)?;
        // Another unknown state counts as 0. It matters only to those at 1, which it is below.
        let value = |state| exact.get(&state).cloned().or_else(|| quantity.settled_exactly(state));
        let is_best = |state: StateId, choice: &Choice<'_>| {
            let steps = choice.exact_transitions().map(|(next, p)| Some(p * value(next)?));
            steps.sum::<Option<Rational>>() == value(state)
        };
        let joins = |state: StateId, settled: &StateSet| {
            let mut best = process.choices(state).filter(|choice| is_best(state, choice));
            let is_settled =
                |choice: Choice<'_>| choice.successors().all(|next| settled.contains(next));
            if *extreme == Extreme::Max { best.any(is_settled) } else { best.all(is_settled) }
        };
        let known = open.without(&quantity.unknown.without(&unknown));
        Ok(self.reach.attract_by(&joins, &known, &!&open)?)
    }
}

impl Search<'_> {
    /// Without `k`, it tells whether the formula holds for some bound.
    fn holds(&mut self, formula: &Formula, k: Option<u64>) -> Result<bool, CheckError> {
        let graph = self.checker.graph;
        let initial = StateSet::of(graph.state_count(), graph.initial());
        let last = Query::Holds(formula.clone()).subformulas().len() - 1;
        let mut places = 0..;
        let mut failure = None;
        let closed = formula.rewrite(&mut |part| {
            let place = places.next().unwrap_or_default();
            let needed = (place == last).then_some(&initial);
            match self.close(&part, place, needed, k) {
                Ok(closed) => closed.unwrap_or(part),
                Err(error) => {
                    failure.get_or_insert(error);
                    Formula::Constant(false)
                }
            }
        });
        failure.map_or(Ok(()), Err)?;
        Ok(initial.without(&self.checker.evaluate(&closed, &initial)?).is_empty())
    }

    /// If a part has `k`, an atom for the states in which it holds.
    fn close(
        &mut self,
        part: &Formula,
        place: usize,
        needed: Option<&StateSet>,
        k: Option<u64>,
    ) -> Result<Option<Formula>, CheckError> {
        let Some((bound, extreme, Measure::Probability(path))) = part.as_comparison() else {
            return Ok(None);
        };
        let Some(short) = path.window().short_of_open() else { return Ok(None) };
        let operator = Operator {
            extreme: extreme.unwrap_or(bound.decisive_extreme()),
            bound: bound.clone(),
            path: self.checker.path(&path)?.within(None),
            needed: needed.cloned().unwrap_or_else(|| self.checker.everywhere()),
        };
        if operator.path.is_negated || !bound.comparison.accepts(std::cmp::Ordering::Greater) {
            return Err(CheckError::Unsupported);
        }
        let states = match k.map(|k| k.checked_sub(short)) {
            None => self.checker.meets_in_the_end(&operator)?,
            Some(Some(steps)) => self.meets_within(&operator, place, steps)?,
            Some(None) => {
                let holds =
                    bound.comparison.accepts(Rational::default().cmp(bound.threshold.value()));
                return Ok(Some(Formula::Constant(holds)));
            }
        };
        let name = format!("\n{place}");
        self.checker.settled.insert(name.clone(), states);
        Ok(Some(Formula::Atom(name)))
    }

    fn meets_within(
        &mut self,
        operator: &Operator,
        place: usize,
        steps: u64,
    ) -> Result<StateSet, CheckError> {
        let Operator { bound, extreme, path, needed } = operator;
        let (surely, near) = match self.step(operator, place, steps)? {
            Some((surely, near)) => (surely, &near & needed),
            None => (self.checker.nowhere(), needed.clone()),
        };
        if near.is_empty() {
            return Ok(surely);
        }
        let question = Question::Probability(path.within(Some(steps)));
        Ok(&surely | &(&near & &self.checker.meets(&question, *extreme, bound, &near)?))
    }

    /// See [`Deadlines::within`]. There is nothing where a check of its own is quicker.
    fn step(
        &mut self,
        Operator { bound, extreme, path, .. }: &Operator,
        place: usize,
        steps: u64,
    ) -> Result<Option<(StateSet, StateSet)>, CheckError> {
        /// A chain this small takes many steps at once, by squaring.
        const FEW_STATES: usize = 200;
        const FEW_STEPS: u64 = 10_000;
        const MOST_WORK: u64 = 5_000_000_000;
        const BYTES: usize = 40;
        let checker = &self.checker;
        let (states, meter) = (checker.graph.state_count(), Meter::new(checker.budget()));
        let is_long = states <= FEW_STATES
            || steps.saturating_mul(checker.graph.transition_count() as u64) > MOST_WORK;
        let threshold = bound.threshold.value().to_f64().filter(|rounded| rounded.is_normal());
        let Some(threshold) = threshold.filter(|_| !bound.is_zero_or_one()) else {
            return Ok(None);
        };
        if steps > FEW_STEPS && is_long {
            return Ok(None);
        }
        let kept = self.stepped.iter().flatten().count();
        self.stepped.resize_with(self.stepped.len().max(place + 1), || None);
        let slot = &mut self.stepped[place];
        slot.take_if(|old| (&old.path.hold, &old.path.goal) != (&path.hold, &path.goal));
        if slot.is_none() && (kept + 1) * BYTES * states <= checker.spare_bytes {
            let moving = checker.reach.exists_until(&path.hold, &path.goal)?.without(&path.goal);
            let deadlines = Deadlines::new(&path.goal, states, threshold);
            *slot = Some(Stepped { path: path.clone(), moving, deadlines });
        }
        let Some(Stepped { moving, deadlines, .. }) = slot else { return Ok(None) };
        let equations =
            Equations::new(checker, &meter, *extreme, moving, &Gain::Nothing, Effort::Full)?;
        let sets = deadlines.within(&equations, steps);
        sets.ok_or_else(|| meter.blame(CheckError::TooManySteps)).map(Some)
    }
}

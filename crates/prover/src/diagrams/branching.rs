//! CTL, and PCTL with the bounds 0 and 1, as fixpoints over sets of reachable states.

use std::cmp::Ordering;

use vgoal_bdd::{Bdd, Direction, Halt};
use vgoal_logic::{Binary, Bound, Extreme, Formula, Measure, Path, Temporal, Window};

use super::{Model, Setback};

/// Which successors of a state must be in a set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Some,
    All,
    AllOfSomeChoice,
    SomeOfEachChoice,
}

/// `hold U goal` over a window, or its negation. Every path formula comes to this.
#[derive(Clone)]
pub(super) struct Until<'m> {
    pub(super) hold: Bdd<'m>,
    pub(super) goal: Bdd<'m>,
    pub(super) window: Window,
    pub(super) is_negated: bool,
}

impl<'m> Model<'m> {
    pub(super) fn outside(&self, set: &Bdd<'m>) -> Result<Bdd<'m>, Halt> {
        self.reachable.without(set)
    }

    /// The reachable states in which a formula holds.
    pub(super) fn states(&self, formula: &Formula) -> Result<Bdd<'m>, Setback> {
        Ok(self.evaluate(formula)?.and(&self.reachable)?)
    }

    /// A function that agrees with a formula in the reachable states.
    pub(super) fn evaluate(&self, formula: &Formula) -> Result<Bdd<'m>, Setback> {
        // Outside the reachable states, a long conjunction may be far larger than within them.
        let all = |operands: &[Formula], negated: bool| -> Result<Bdd<'m>, Setback> {
            let mut all = if operands.len() > 4 {
                self.reachable.clone()
            } else {
                self.manager.constant(true)
            };
            for operand in operands {
                all = all.and(&self.evaluate(operand)?.negated_if(negated))?;
            }
            Ok(all.negated_if(negated))
        };
        Ok(match formula {
            Formula::Constant(value) => self.manager.constant(*value),
            Formula::Atom(name) => {
                self.output(*self.system.labels.get(name).ok_or(Setback::Unsupported)?)?
            }
            Formula::Not(a) => self.evaluate(a)?.not(),
            Formula::And(operands) => all(operands, false)?,
            Formula::Or(operands) => all(operands, true)?,
            Formula::Implies(a, b) => self.evaluate(a)?.without(&self.evaluate(b)?)?.not(),
            Formula::Iff(a, b) => self.evaluate(a)?.iff(&self.evaluate(b)?)?,
            temporal => {
                if let Some((_, set)) =
                    self.known.borrow().iter().find(|(known, _)| known == temporal)
                {
                    return Ok(set.clone());
                }
                let set = self.temporal(temporal)?;
                self.known.borrow_mut().push((temporal.clone(), set.clone()));
                set
            }
        })
    }

    fn temporal(&self, formula: &Formula) -> Result<Bdd<'m>, Setback> {
        Ok(match (formula, formula.as_comparison()) {
            (Formula::Exists(path), _) => self.over_paths(&self.until(path)?, false)?,
            (Formula::All(path), _) => self.over_paths(&self.until(path)?, true)?,
            (_, Some((bound, extreme, Measure::Probability(path)))) if bound.is_zero_or_one() => {
                self.meets(&self.until(&path)?, extreme.unwrap_or(bound.decisive_extreme()), bound)?
            }
            _ => return Err(Setback::Unsupported),
        })
    }

    pub(super) fn until(&self, path: &Path) -> Result<Until<'m>, Setback> {
        let Binary { left, operator, right, window } = path.to_binary();
        let not = |a: &Formula| Formula::Not(Box::new(a.clone()));
        let (hold, goal) =
            operator.until_operands(left, right, not, |a, b| Formula::And(vec![a, b]));
        let is_negated = operator != Temporal::Until;
        Ok(Until { hold: self.states(&hold)?, goal: self.states(&goal)?, window, is_negated })
    }

    /// CTL's `E`, or with `on_all` its `A`.
    pub(super) fn over_paths(&self, path: &Until<'m>, on_all: bool) -> Result<Bdd<'m>, Halt> {
        let need = if on_all == path.is_negated { Need::Some } else { Need::All };
        let in_window = self.attract(need, &path.hold, &path.goal, path.window.length())?;
        let until = self.lead_in(need, path, in_window)?;
        if path.is_negated { self.outside(&until) } else { Ok(until) }
    }

    /// Where the probability of a path formula meets a bound of 0 or 1.
    fn meets(&self, path: &Until<'m>, extreme: Extreme, bound: &Bound) -> Result<Bdd<'m>, Halt> {
        let is_one = bound.threshold.value() > &Default::default();
        let elsewhere = if is_one { Ordering::Less } else { Ordering::Greater };
        let (if_equal, otherwise) =
            (bound.comparison.accepts(Ordering::Equal), bound.comparison.accepts(elsewhere));
        if if_equal == otherwise {
            return Ok(self.manager.constant(if_equal));
        }
        let equal = self.with_probability(path, extreme, is_one)?;
        Ok(equal.negated_if(otherwise))
    }

    /// Where the probability of a path formula is 1, or else where it is 0.
    pub(super) fn with_probability(
        &self,
        path: &Until<'m>,
        extreme: Extreme,
        is_one: bool,
    ) -> Result<Bdd<'m>, Halt> {
        let Until { hold, goal, window, is_negated } = path;
        let aim = if *is_negated { extreme.opposite() } else { extreme };
        let (some, all) = match (self.system.has_choices, aim) {
            (false, _) => (Need::Some, Need::All),
            (true, Extreme::Max) => (Need::Some, Need::AllOfSomeChoice),
            (true, Extreme::Min) => (Need::SomeOfEachChoice, Need::All),
        };
        let possible = || self.attract(some, hold, goal, window.length());
        if is_one == *is_negated {
            return self.outside(&self.lead_in(some, path, possible()?)?);
        }
        let certain = match (window.length(), all) {
            (steps @ Some(_), _) => self.attract(all, hold, goal, steps)?,
            (None, Need::All) => {
                let possible = possible()?;
                let (open, lost) = (possible.without(goal)?, self.outside(&possible)?);
                self.outside(&self.attract(Need::Some, &open, &lost, None)?)?
            }
            (None, _) => self.surely_reachable(possible()?, goal)?,
        };
        self.lead_in(all, path, certain)
    }

    /// The states of `hold` whose successors are in a set, as far as needed.
    pub(super) fn one_step_before(
        &self,
        need: Need,
        hold: &Bdd<'m>,
        set: &Bdd<'m>,
    ) -> Result<Bdd<'m>, Halt> {
        let free_inputs = &self.steps.relation.free_inputs;
        let can_avoid = |set: &Bdd<'m>| self.steps.before_by_choice(set)?.not().exists(free_inputs);
        match need {
            Need::Some => self.steps.before(set, hold),
            Need::All => hold.without(&self.steps.before(&self.outside(set)?, hold)?),
            Need::AllOfSomeChoice => hold.and(&can_avoid(&self.outside(set)?)?),
            Need::SomeOfEachChoice => hold.without(&can_avoid(set)?),
        }
    }

    /// The goal, and the states of `hold` that lead to it within so many steps.
    pub(super) fn attract(
        &self,
        need: Need,
        hold: &Bdd<'m>,
        goal: &Bdd<'m>,
        steps: Option<u64>,
    ) -> Result<Bdd<'m>, Halt> {
        if need == Need::Some && steps.is_none() {
            return self.steps.closure(goal, Direction::Backward, &hold.or(goal)?);
        }
        let mut set = goal.clone();
        for _ in 0..steps.unwrap_or(u64::MAX) {
            let new = self.one_step_before(need, &hold.without(&set)?, &set)?;
            if new.is_false() {
                break;
            }
            set = set.or(&new)?;
        }
        Ok(set)
    }

    /// Goes back over the steps before the window. There may be billions, but the sets soon repeat.
    fn lead_in(&self, need: Need, path: &Until<'m>, mut set: Bdd<'m>) -> Result<Bdd<'m>, Halt> {
        let (mut left, mut done) = (path.window.first, 0u64);
        let mut landmark = (0, set.clone());
        while left > 0 {
            set = self.one_step_before(need, &path.hold, &set)?;
            (left, done) = (left - 1, done + 1);
            if set == landmark.1 {
                left %= done - landmark.0;
            } else if done.is_power_of_two() {
                landmark = (done, set.clone());
            }
        }
        Ok(set)
    }

    /// Where some way to choose reaches the goal with probability 1, without leaving a set.
    fn surely_reachable(&self, mut inside: Bdd<'m>, goal: &Bdd<'m>) -> Result<Bdd<'m>, Halt> {
        loop {
            let safe = inside.without(&self.steps.before_by_choice(&self.outside(&inside)?)?)?;
            let reached = self.steps.only(&safe)?.closure(goal, Direction::Backward, &inside)?;
            if reached == inside {
                return Ok(inside);
            }
            inside = reached;
        }
    }
}

//! Finds on the graph where a number is 0, 1 or infinite, and chooses the method for the rest.

use vgoal_graph::{DecisionProcess, StateId, StateSet};
use vgoal_logic::{Extreme, Window};

use super::{Method, Quantity, Question};
use crate::meter::Meter;
use crate::paths::{Support, Until};
use crate::reach::Need;
use crate::solve::{Gain, end_components};
use crate::{CheckError, Checker};

/// Beyond so many steps, it pays to look whether the values have come near their limit.
const LONG_HORIZON: u64 = 1000;

impl<'c> Quantity<'c> {
    pub(crate) fn new(
        checker: &'c Checker<'c>,
        meter: &'c Meter<'c>,
        question: &Question,
        extreme: Extreme,
    ) -> Result<Self, CheckError> {
        let zero = Self::zero(checker, meter, extreme);
        match question {
            Question::Probability(path) => zero.probability(path),
            Question::Until(gain, goal) => {
                Self { gain: gain.clone(), is_probability: false, ..zero }.until(goal)
            }
            Question::Within(gain, steps) => {
                Self { gain: gain.clone(), is_probability: false, ..zero }.within(*steps)
            }
            Question::LongRun(gain) => {
                let is_probability = matches!(gain, Gain::In(_));
                Self { gain: gain.clone(), is_probability, ..zero }.long_run()
            }
        }
    }

    fn zero(checker: &'c Checker<'c>, meter: &'c Meter<'c>, extreme: Extreme) -> Self {
        Self {
            checker,
            meter,
            extreme,
            is_probability: true,
            top: checker.nowhere(),
            unknown: checker.nowhere(),
            gain: Gain::Nothing,
            method: Method::Solving,
        }
    }

    fn probability(self, path: &Until) -> Result<Self, CheckError> {
        let Support { possible, certain } = self.checker.reach.support(path, self.extreme)?;
        let zero = || Self::zero(self.checker, self.meter, self.extreme);
        let part = |last| zero().probability(&path.within(last)).map(Box::new);
        let unknown = possible.without(&certain);
        let method = match path.window {
            _ if unknown.is_empty() => Method::Solving,
            Window { first: 0, last: None } => Method::Solving,
            Window { first: 0, last: Some(steps) } => {
                // A state whose value is still the first one after all steps has had it throughout.
                let (top, moving) = match path.is_negated {
                    true => (!&path.goal, (&path.hold & &!&certain).without(&path.goal)),
                    false => (path.goal.clone(), (&path.hold & &possible).without(&path.goal)),
                };
                let limit = (steps > LONG_HORIZON).then(|| part(None)).transpose()?;
                Method::Stepping {
                    ones: top.clone(),
                    start: Self { top, ..zero() }.into(),
                    moving,
                    steps,
                    limit,
                }
            }
            Window { first, .. } => Method::Stepping {
                start: part(path.window.length())?,
                moving: path.hold.clone(),
                ones: if path.is_negated {
                    self.checker.everywhere()
                } else {
                    self.checker.nowhere()
                },
                steps: first,
                limit: None,
            },
        };
        Ok(Self { unknown, top: certain, method, ..self })
    }

    fn has_choices(&self) -> bool {
        self.checker.reach.process.is_some()
    }

    fn choice_count(&self, state: StateId) -> usize {
        self.checker.reach.process.map_or(1, |process| process.choices(state).len())
    }

    /// The states in which some choice gains.
    fn gaining(&self) -> StateSet {
        let gains =
            |state| (0..self.choice_count(state)).any(|choice| self.gain.of(state, choice) > 0.0);
        match self.gain {
            Gain::Steps => self.checker.everywhere(),
            _ => StateSet::from_fn(self.checker.graph.state_count(), gains),
        }
    }

    fn until(self, goal: &StateSet) -> Result<Self, CheckError> {
        let reach = &self.checker.reach;
        let finite =
            reach.support(&Until::eventually(reach, goal), self.extreme.opposite())?.certain;
        let on_the_way = finite.without(goal);
        let unknown = if self.has_choices() && self.extreme == Extreme::Min {
            let is_free = |state, choice| self.gain.of(state, choice) == 0.0;
            on_the_way.without(&reach.surely_reachable(finite.clone(), goal, &is_free)?)
        } else {
            reach.exists_until(&on_the_way, &(&on_the_way & &self.gaining()))?
        };
        Ok(Self { top: !&finite, unknown, ..self })
    }

    fn within(self, steps: u64) -> Result<Self, CheckError> {
        let Some(later) = steps.checked_sub(1) else { return Ok(self) };
        let reach = &self.checker.reach;
        let unknown = match reach.process.filter(|_| self.extreme == Extreme::Min) {
            None => reach.attract(Need::Some, &reach.everywhere(), &self.gaining(), Some(later))?,
            Some(process) => {
                let must_gain = |state, later: &StateSet| {
                    process.choices(state).enumerate().all(|(index, choice)| {
                        self.gain.of(state, index) > 0.0
                            || choice.successors().any(|next| later.contains(next))
                    })
                };
                reach.attract_within(&must_gain, steps)?
            }
        };
        let start = Self::zero(self.checker, self.meter, self.extreme).into();
        let method = Method::Stepping {
            start,
            moving: unknown.clone(),
            ones: self.checker.nowhere(),
            steps,
            limit: None,
        };
        Ok(Self { unknown, method, ..self })
    }

    /// Almost every run ends up in a bottom component, and visits all its states again and again.
    fn long_run(self) -> Result<Self, CheckError> {
        let reach = &self.checker.reach;
        if let Some(process) = reach.process {
            return self.long_run_with_choices(process);
        }
        let mut recurrent = self.checker.nowhere();
        reach.bottoms()?.flatten().for_each(|&state| recurrent.insert(state));
        let can_reach =
            |states: &StateSet| reach.exists_until(&reach.everywhere(), &(&recurrent & states));
        let gaining = self.gaining();
        let top =
            if self.is_probability { !&can_reach(&!&gaining)? } else { self.checker.nowhere() };
        let unknown = can_reach(&gaining)?.without(&top);
        Ok(Self { unknown, top, method: Method::Averaging, ..self })
    }

    /// Almost every run ends up in an end component. Choices can keep it to any smaller one inside.
    fn long_run_with_choices(self, process: &DecisionProcess) -> Result<Self, CheckError> {
        let reach = &self.checker.reach;
        let ends = |allowed: &dyn Fn(StateId, usize) -> bool| {
            end_components(reach, process, allowed, self.meter)
                .ok_or_else(|| self.meter.blame(CheckError::Imprecise(self.checker.precision)))
        };
        let set = |states: Vec<StateId>| StateSet::of(self.checker.graph.state_count(), &states);
        let is_gaining = |state, choice| self.gain.of(state, choice) > 0.0;
        // Where a run can end up making some steps, or only steps, that gain or that do not.
        let some = |gaining: bool| -> Result<StateSet, CheckError> {
            let mut all = ends(&|_, _| true)?;
            all.retain(|end| {
                let is_inside = |next: StateId| end.binary_search_by(|own| next.cmp(own)).is_ok();
                end.iter().any(|&state| {
                    process.choices(state).enumerate().any(|(index, choice)| {
                        is_gaining(state, index) == gaining && choice.successors().all(is_inside)
                    })
                })
            });
            Ok(reach.exists_until(&reach.everywhere(), &set(all.concat()))?)
        };
        let only = |gaining: bool| -> Result<StateSet, CheckError> {
            let goal = set(ends(&|state, index| is_gaining(state, index) == gaining)?.concat());
            Ok(reach.support(&Until::eventually(reach, &goal), Extreme::Max)?.certain)
        };
        let (positive, top) = match (self.extreme, self.is_probability) {
            (Extreme::Max, true) => (some(true)?, only(true)?),
            (Extreme::Max, false) => (some(true)?, self.checker.nowhere()),
            (Extreme::Min, true) => (!&only(false)?, !&some(false)?),
            (Extreme::Min, false) => (!&only(false)?, self.checker.nowhere()),
        };
        Ok(Self { unknown: positive.without(&top), top, method: Method::Averaging, ..self })
    }
}

//! What the graph alone says of a path formula: CTL's quantifiers, and probabilities 0 and 1.

use vgoal_graph::{StateId, StateSet};
use vgoal_logic::{Extreme, Temporal, Window};

use crate::CheckError;
use crate::reach::{Found, Need, Reach};

/// `hold U goal` over a window, or its negation. Every path formula comes to this.
#[derive(Clone)]
pub(crate) struct Until {
    pub(crate) hold: StateSet,
    pub(crate) goal: StateSet,
    pub(crate) window: Window,
    pub(crate) is_negated: bool,
}

impl Until {
    pub(crate) fn new(left: StateSet, operator: Temporal, right: StateSet, window: Window) -> Self {
        let (hold, goal) = operator.until_operands(left, right, |a| !a, |a, b| &a & &b);
        Self { hold, goal, window, is_negated: operator != Temporal::Until }
    }

    /// `F goal`
    pub(crate) fn eventually(reach: &Reach<'_>, goal: &StateSet) -> Self {
        let hold = reach.everywhere();
        Self { hold, goal: goal.clone(), window: Window::default(), is_negated: false }
    }

    /// The same from the present state on, for so many steps.
    pub(crate) fn within(&self, last: Option<u64>) -> Self {
        Self { window: Window { first: 0, last }, ..self.clone() }
    }

    /// What the until itself must be made, for the whole to be at this extreme.
    pub(crate) fn aim(&self, extreme: Extreme) -> Extreme {
        if self.is_negated { extreme.opposite() } else { extreme }
    }
}

/// The states where a probability is above 0, and those where it is 1.
pub(crate) struct Support {
    pub(crate) possible: StateSet,
    pub(crate) certain: StateSet,
}

impl Reach<'_> {
    /// CTL's `E`, or with `on_all` its `A`.
    pub(crate) fn over_paths(&self, path: &Until, on_all: bool) -> Result<StateSet, CheckError> {
        let need = if on_all == path.is_negated { Need::Some } else { Need::All };
        let in_window = self.attract(need, &path.hold, &path.goal, path.window.length())?;
        let until = self.lead_in(need, path, in_window)?;
        Ok(if path.is_negated { !&until } else { until })
    }

    pub(crate) fn support(&self, path: &Until, extreme: Extreme) -> Result<Support, CheckError> {
        let Until { hold, goal, window, .. } = path;
        let (some, all) = match (self.process, path.aim(extreme)) {
            (None, _) => (Need::Some, Need::All),
            (Some(_), Extreme::Max) => (Need::Some, Need::AllOfSomeChoice),
            (Some(_), Extreme::Min) => (Need::SomeOfEachChoice, Need::All),
        };
        let possible = self.attract(some, hold, goal, window.length())?;
        let certain = match (window.length(), all) {
            (steps @ Some(_), _) => self.attract(all, hold, goal, steps)?,
            (None, Need::All) => !&self.exists_until(&possible.without(goal), &!&possible)?,
            (None, _) => self.surely_reachable(possible.clone(), goal, &|_, _| true)?,
        };
        let (possible, certain) =
            (self.lead_in(some, path, possible)?, self.lead_in(all, path, certain)?);
        Ok(match path.is_negated {
            true => Support { possible: !&certain, certain: !&possible },
            false => Support { possible, certain },
        })
    }

    /// Goes back over the steps before the window. There may be billions, but the sets soon repeat.
    fn lead_in(&self, need: Need, path: &Until, mut set: StateSet) -> Result<StateSet, CheckError> {
        const MOST_TRANSITIONS: u64 = 5_000_000_000;
        let affordable =
            (MOST_TRANSITIONS / (self.graph.transition_count() as u64 + 100)).max(10_000);
        let (mut left, mut done) = (path.window.first, 0u64);
        // Brent's method finds the period by keeping one set, renewed at doubling distances.
        let mut landmark = (0, set.clone());
        while left > 0 {
            set = self.one_step_before(need, &path.hold, &set)?;
            left -= 1;
            done += 1;
            if set == landmark.1 {
                left %= done - landmark.0;
            } else if done > affordable {
                return Err(CheckError::TooManySteps);
            } else if done.is_power_of_two() {
                landmark = (done, set.clone());
            }
        }
        Ok(set)
    }

    /// Where some way to choose reaches `goal` with probability 1, without leaving `inside` and by
    /// allowed choices alone. Those are given by a state and an index.
    pub(crate) fn surely_reachable(
        &self,
        mut inside: StateSet,
        goal: &StateSet,
        is_allowed: &dyn Fn(StateId, usize) -> bool,
    ) -> Found {
        let process = self.process.expect("only a process has choices");
        // Staying put helps nobody. Leaving it out lets a whole ladder of such states go at once.
        let useful = |state| {
            let choices = process.choices(state).enumerate();
            choices.filter(move |(index, choice)| {
                is_allowed(state, *index) && choice.successors().any(|next| next != state)
            })
        };
        loop {
            let must_risk = |state, outside: &StateSet| {
                useful(state)
                    .all(|(_, choice)| choice.successors().any(|next| outside.contains(next)))
            };
            inside = !&self.attract_by(&must_risk, &inside.without(goal), &!&inside)?;
            let gets_nearer = |state, reached: &StateSet| {
                useful(state).any(|(_, choice)| {
                    choice.successors().any(|next| reached.contains(next))
                        && choice.successors().all(|next| inside.contains(next))
                })
            };
            let reached = self.attract_by(&gets_nearer, &inside, goal)?;
            if reached == inside {
                return Ok(inside);
            }
            inside = reached;
        }
    }
}

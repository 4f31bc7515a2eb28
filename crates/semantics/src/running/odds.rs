//! How the outcomes of a cycle, and what it earns, depend on the weights and on a free choice.

use num_traits::{One, Zero};
use vgoal_syntax::Rational;

use crate::compiled::Compiled;
use crate::index::{ActionId, Predicate, TimingId};
use crate::{Atom, Program};

/// One part of the weight of an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Share {
    pub(crate) outcome: u32,
    pub(crate) action: ActionId,
    pub(crate) alternative: u32,
    /// The ground action, if its weight or its reward may depend on its arguments.
    pub(crate) by_argument: Option<Atom>,
    /// How many results the ground action has.
    pub(crate) parts: u32,
}

/// A choice among several alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FreeChoice {
    pub(crate) alternatives: u32,
    /// The outcome of those that have no share.
    pub(crate) unchanged: u32,
}

/// A hiccup, as far as blame tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum HiccupCause {
    Waiting,
    Late(Predicate),
    Lost(Predicate),
}

impl Compiled {
    pub(crate) fn name_of(&self, cause: HiccupCause) -> &str {
        match cause {
            HiccupCause::Waiting => "being slow",
            HiccupCause::Late(predicate) => &self.mishaps[predicate][0],
            HiccupCause::Lost(predicate) => &self.mishaps[predicate][1],
        }
    }
}

/// That the hiccup of an entry of timing struck once, or that it did not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Factor {
    pub(crate) entry: TimingId,
    pub(crate) struck: Option<HiccupCause>,
}

/// One way in which timing and then a cycle lead to an outcome.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Way {
    pub(crate) outcome: u32,
    pub(crate) factors: Vec<Factor>,
    /// An index into [`TimedOdds::cycles`] and one of its outcomes, if the cycle has several or
    /// [has stakes](Odds::has_stakes).
    pub(crate) fork: Option<(u32, u32)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TimedOdds {
    pub(crate) cycles: Vec<Odds>,
    pub(crate) ways: Vec<Way>,
}

/// How the outcomes of a [`Cycle`](crate::Cycle) depend on the weights of actions and on timing.
/// It stays valid when params change, as long as the program
/// has the same cycles.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Odds {
    pub(crate) shares: Vec<Share>,
    /// With this there are no shares.
    pub(crate) timed: Option<Box<TimedOdds>>,
    pub(crate) choice: Option<FreeChoice>,
    /// Whether some reward has an entry for the action of a share.
    pub(crate) earns: bool,
}

type Detail<'p> = Vec<(usize, &'p str, Rational)>;

impl Way {
    fn probability_of_timing(&self, program: &Program) -> Option<Rational> {
        let factor = |factor: &Factor| {
            let probability = program.weights.timing[factor.entry].as_ref()?;
            Some(if factor.struck.is_some() {
                probability.clone()
            } else {
                Rational::one() - probability
            })
        };
        self.factors.iter().map(factor).product()
    }
}

impl TimedOdds {
    /// The probability of each way.
    fn probabilities(&self, program: &Program, alternative: usize) -> Option<Vec<Rational>> {
        let cycles = self.cycles.iter().map(|odds| odds.distribution(program, alternative));
        let cycles: Vec<_> = cycles.collect::<Option<_>>()?;
        let probability = |way: &Way| {
            let timing = way.probability_of_timing(program)?;
            Some(match way.fork {
                Some((cycle, outcome)) => timing * &cycles[cycle as usize][outcome as usize],
                None => timing,
            })
        };
        self.ways.iter().map(probability).collect()
    }

    fn by_action<'p>(&self, program: &'p Program) -> Option<Detail<'p>> {
        let cycles: Vec<_> =
            self.cycles.iter().map(|odds| odds.by_action(program)).collect::<Option<_>>()?;
        let mut detail = Vec::new();
        for (way, probability) in self.ways.iter().zip(self.probabilities(program, 0)?) {
            let outcome = way.outcome as usize;
            let mut causes: Vec<HiccupCause> =
                way.factors.iter().filter_map(|factor| factor.struck).collect();
            causes.sort_unstable();
            causes.dedup();
            detail.extend(
                causes
                    .into_iter()
                    .map(|cause| (outcome, program.compiled.name_of(cause), probability.clone())),
            );
            let has_rivals =
                |&(cycle, _): &(u32, u32)| self.cycles[cycle as usize].outcome_count() > 1;
            if let Some((cycle, taken)) = way.fork.filter(has_rivals) {
                let timing = way.probability_of_timing(program)?;
                let actions =
                    cycles[cycle as usize].iter().filter(|(other, ..)| *other == taken as usize);
                detail.extend(actions.map(|(_, name, share)| (outcome, *name, &timing * share)));
            }
        }
        Some(detail)
    }
}

impl Odds {
    /// How many outcomes there are.
    pub fn outcome_count(&self) -> usize {
        let timed = self.timed.iter().flat_map(|timed| &timed.ways).map(|way| way.outcome);
        self.shares
            .iter()
            .map(|share| share.outcome)
            .chain(timed)
            .chain(self.choice.map(|choice| choice.unchanged))
            .max()
            .map_or(1, |last| last as usize + 1)
    }

    fn cycles(&self) -> impl Iterator<Item = &Odds> {
        self.timed.iter().flat_map(|timed| &timed.cycles).chain([self])
    }

    /// How many alternatives the agent can choose from. Without free actions there is one.
    pub fn alternative_count(&self) -> usize {
        // Which actions are enabled does not depend on the mail, so all cycles have the same.
        self.cycles().find_map(|odds| odds.choice).map_or(1, |choice| choice.alternatives as usize)
    }

    /// Whether they matter even if there is just one outcome: something is chosen or earned.
    #[doc(hidden)]
    pub fn has_stakes(&self) -> bool {
        self.cycles().any(|odds| odds.earns || odds.choice.is_some())
    }

    /// The probability of each outcome. There are none while a weight uses an open param, or if
    /// there are several alternatives.
    pub fn probabilities(&self, program: &Program) -> Option<Vec<Rational>> {
        self.distribution(program, 0).filter(|_| self.alternative_count() == 1)
    }

    /// The probability of each outcome under one alternative, which may be 0.
    pub fn distribution(&self, program: &Program, alternative: usize) -> Option<Vec<Rational>> {
        let mut probabilities = vec![Rational::zero(); self.outcome_count()];
        if let Some(timed) = &self.timed {
            for (way, probability) in
                timed.ways.iter().zip(timed.probabilities(program, alternative)?)
            {
                probabilities[way.outcome as usize] += probability;
            }
            return Some(probabilities);
        }
        let shares = self.shares_of(program, alternative)?;
        if shares.is_empty() {
            probabilities[self.choice.map_or(0, |choice| choice.unchanged as usize)] =
                Rational::one();
        }
        for (share, probability) in shares {
            probabilities[share.outcome as usize] += probability;
        }
        Some(probabilities)
    }

    /// What the agent expects to earn, under one alternative, of the reward with this index in
    /// [`Program::rewards`]. It is `None` if that depends on an open param.
    pub fn reward(&self, program: &Program, reward: usize, alternative: usize) -> Option<Rational> {
        if let Some(timed) = &self.timed {
            let cycles = timed.cycles.iter().map(|odds| odds.reward(program, reward, alternative));
            let cycles: Vec<_> = cycles.collect::<Option<_>>()?;
            // Each timing has a way for every outcome of its cycle, so the first stands for all.
            let earned = |way: &Way| match way.fork {
                Some((cycle, 0)) => {
                    Some(way.probability_of_timing(program)? * &cycles[cycle as usize])
                }
                _ => Some(Rational::zero()),
            };
            return timed.ways.iter().map(earned).sum();
        } else if !self.earns {
            return Some(Rational::zero());
        }
        let earned = |(share, probability): (&Share, Rational)| {
            Some(probability * program.reward(reward, share.action, share.by_argument).ok()??)
        };
        self.shares_of(program, alternative)?.into_iter().map(earned).sum()
    }

    /// The shares of one alternative, each with its probability.
    fn shares_of(&self, program: &Program, alternative: usize) -> Option<Vec<(&Share, Rational)>> {
        let shares = self.shares.iter().filter(|share| share.alternative as usize == alternative);
        let weights: Vec<_> =
            shares.clone().map(|share| share.weight(program)).collect::<Option<_>>()?;
        let total: Rational = weights.iter().sum();
        Some(shares.zip(weights).map(|(share, weight)| (share, weight / &total)).collect())
    }

    /// [`Self::probabilities`] in detail: an outcome's index, an action's name, and the probability
    /// of both. A hiccup is listed like an action, under a name such as `lost message grant`.
    pub fn by_action<'p>(&self, program: &'p Program) -> Option<Vec<(usize, &'p str, Rational)>> {
        if self.alternative_count() > 1 {
            return None;
        } else if let Some(timed) = &self.timed {
            return timed.by_action(program);
        }
        let detail = self.shares_of(program, 0)?.into_iter().map(|(share, probability)| {
            let name = &program.compiled.book.actions[share.action].name;
            (share.outcome as usize, name.as_str(), probability)
        });
        Some(detail.collect())
    }
}

impl Share {
    /// Before the weights are rescaled.
    pub(crate) fn weight(&self, program: &Program) -> Option<Rational> {
        let whole = match self.by_argument {
            Some(action) => program.weight(action).ok()??,
            None => program.weights.of(self.action)?.clone(),
        };
        Some(whole / Rational::from_integer(self.parts.into()))
    }
}

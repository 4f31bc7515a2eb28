//! How the outcomes of a cycle depend on the weights.

use num_traits::{One, Zero};
use vgoal_syntax::Rational;

use crate::index::{ActionId, Predicate, TimingId};
use crate::{Atom, Program};

/// One part of the weight of an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Share {
    pub(crate) outcome: u32,
    pub(crate) action: ActionId,
    /// The ground action, if its weight may depend on its arguments.
    pub(crate) by_argument: Option<Atom>,
    /// How many results the ground action has.
    pub(crate) parts: u32,
}

/// A hiccup, as far as blame tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cause {
    Waiting,
    Late(Predicate),
    Lost(Predicate),
}

/// That the hiccup of an entry of timing struck once, or that it did not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Factor {
    pub(crate) entry: TimingId,
    pub(crate) struck: Option<Cause>,
}

/// One way in which timing and then a cycle lead to an outcome.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Way {
    pub(crate) outcome: u32,
    pub(crate) factors: Vec<Factor>,
    /// An index into [`TimedOdds::cycles`] and one of its outcomes, if the cycle has several.
    pub(crate) fork: Option<(u32, u32)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TimedOdds {
    pub(crate) cycles: Vec<Odds>,
    pub(crate) ways: Vec<Way>,
}

/// How the outcomes of a [`Cycle`](crate::Cycle) depend on the weights of actions and on timing.
/// It stays valid when params change, as long as the program
/// [has the same cycles](Program::has_same_cycles).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Odds {
    pub(crate) shares: Vec<Share>,
    /// With this there are no shares.
    pub(crate) timed: Option<Box<TimedOdds>>,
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
    fn probabilities(&self, program: &Program) -> Option<Vec<Rational>> {
        let cycles: Vec<_> =
            self.cycles.iter().map(|odds| odds.probabilities(program)).collect::<Option<_>>()?;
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
        for (way, probability) in self.ways.iter().zip(self.probabilities(program)?) {
            let outcome = way.outcome as usize;
            let mut causes: Vec<Cause> =
                way.factors.iter().filter_map(|factor| factor.struck).collect();
            causes.sort_unstable();
            causes.dedup();
            detail.extend(
                causes
                    .into_iter()
                    .map(|cause| (outcome, program.compiled.name_of(cause), probability.clone())),
            );
            if let Some((cycle, own)) = way.fork {
                let timing = way.probability_of_timing(program)?;
                let actions =
                    cycles[cycle as usize].iter().filter(|(other, ..)| *other == own as usize);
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
            .max()
            .map_or(1, |last| last as usize + 1)
    }

    /// The probability of each outcome, or `None` while a weight uses an open param.
    pub fn probabilities(&self, program: &Program) -> Option<Vec<Rational>> {
        let mut probabilities = vec![Rational::zero(); self.outcome_count()];
        if let Some(timed) = &self.timed {
            for (way, probability) in timed.ways.iter().zip(timed.probabilities(program)?) {
                probabilities[way.outcome as usize] += probability;
            }
            return Some(probabilities);
        }
        if self.shares.is_empty() {
            return Some(vec![Rational::one()]);
        }
        for (outcome, _, probability) in self.by_action(program)? {
            probabilities[outcome] += probability;
        }
        Some(probabilities)
    }

    /// The same in detail: an outcome's index, an action's name, and the probability of both.
    /// A hiccup is listed like an action, under a name such as `lost message grant`.
    pub fn by_action<'p>(&self, program: &'p Program) -> Option<Vec<(usize, &'p str, Rational)>> {
        if let Some(timed) = &self.timed {
            return timed.by_action(program);
        }
        let weights = self.weights(program)?;
        let total: Rational = weights.iter().sum();
        let detail = self.shares.iter().zip(weights).map(|(share, weight)| {
            let name = &program.compiled.book.actions[share.action].name;
            (share.outcome as usize, name.as_str(), weight / &total)
        });
        Some(detail.collect())
    }

    /// The weight of each share, before they are rescaled.
    pub(crate) fn weights(&self, program: &Program) -> Option<Vec<Rational>> {
        let weight = |share: &Share| {
            let whole = match share.by_argument {
                Some(action) => program.weight(action).ok()??,
                None => program.weights.of(share.action)?.clone(),
            };
            Some(whole / Rational::from_integer(share.parts.into()))
        };
        self.shares.iter().map(weight).collect()
    }
}

//! What the methods have found so far.

use std::collections::BTreeMap;

use vgoal_answers::{Evidence, Seen};
use vgoal_budget::Exhausted;
use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{LimitError, Property};

use super::results::{Basis, CircuitFile, SmallerFleet};

#[derive(Default)]
pub(super) struct Known {
    pub(super) holding: BTreeMap<String, Basis>,
    pub(super) broken: BTreeMap<String, Evidence>,
    pub(super) seen: Seen,
    /// With the names of the invariants that it covers.
    pub(super) certificate: Option<(Vec<String>, CircuitFile)>,
    /// No other invariant breaks within so many cycles.
    pub(super) cycles: Option<usize>,
    /// The limit of time or memory that ended the work.
    pub(super) exhausted: Option<Exhausted>,
    /// Why the circuit was given up for the invariants, and for the other properties.
    pub(super) obstacle: Option<String>,
    pub(super) temporal_obstacle: Option<String>,
    pub(super) limit: Option<(LimitError, Option<Box<Excerpt>>)>,
    pub(super) smaller: BTreeMap<String, SmallerFleet>,
}

impl Known {
    /// Of two runs against one property, the earlier stays. A later basis is of more, or certified.
    pub(super) fn merge(&mut self, other: Self) {
        self.holding.extend(other.holding);
        for (name, evidence) in other.broken {
            self.broken.entry(name).or_insert(evidence);
        }
        self.certificate = other.certificate.or(self.certificate.take());
        self.seen.has_no_goals |= other.seen.has_no_goals;
        self.seen.unmet_premises.extend(other.seen.unmet_premises);
        self.seen.never_done.extend(other.seen.never_done);
        self.exhausted = self.exhausted.or(other.exhausted);
        self.cycles = self.cycles.max(other.cycles);
        self.obstacle = self.obstacle.take().or(other.obstacle);
        self.temporal_obstacle = self.temporal_obstacle.take().or(other.temporal_obstacle);
        self.limit = self.limit.take().or(other.limit);
        self.smaller.extend(other.smaller);
    }

    pub(super) fn verdict(&self, property: &Property) -> Option<bool> {
        match self.broken.contains_key(&property.name) {
            true => Some(false),
            false => self.holding.contains_key(&property.name).then_some(true),
        }
    }

    /// How many states enumeration has found, if it has found all.
    pub(super) fn explored_states(&self) -> usize {
        let states = |basis: &Basis| if let Basis::States(states) = *basis { states } else { 0 };
        self.holding.values().map(states).max().unwrap_or(0)
    }

    /// Whether the certificate covers each of these that is an invariant and holds.
    pub(super) fn is_certified(&self, properties: &[&Property]) -> bool {
        let covered = self.certificate.as_ref().map_or(&[][..], |(names, _)| names);
        let needs_it = |property: &&&Property| {
            property.can_be_proved() && self.verdict(property) == Some(true)
        };
        properties.iter().filter(needs_it).all(|property| covered.contains(&property.name))
    }
}

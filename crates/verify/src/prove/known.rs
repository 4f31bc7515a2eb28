//! What the methods have found so far.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_answers::{Evidence, Seen};
use vgoal_budget::Exhausted;
use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{LimitError, Property};

use super::results::{Basis, CircuitFile};

#[derive(Default)]
pub(super) struct Known {
    pub(super) holding: BTreeSet<String>,
    pub(super) broken: BTreeMap<String, Evidence>,
    pub(super) seen: Seen,
    pub(super) basis: Option<Basis>,
    pub(super) certificate: Option<CircuitFile>,
    /// No other invariant breaks within so many cycles.
    pub(super) cycles: Option<usize>,
    /// The limit of time or memory that ended the work.
    pub(super) exhausted: Option<Exhausted>,
    /// Why the circuit was given up.
    pub(super) obstacle: Option<String>,
    /// Whether a method has stopped the others, which should start anew without what it has broken.
    pub(super) has_interrupted: bool,
    pub(super) limit: Option<(LimitError, Option<Box<Excerpt>>)>,
}

impl Known {
    /// Of two runs against one invariant, the earlier stays.
    pub(super) fn merge(&mut self, other: Self) {
        if !other.holding.is_empty() && other.holding.is_superset(&self.holding) {
            self.basis = other.basis;
            self.certificate = other.certificate;
        } else if !other.holding.is_subset(&self.holding) {
            // A certificate must be of all that holds.
            self.certificate = None;
        }
        self.holding.extend(other.holding);
        for (name, evidence) in other.broken {
            self.broken.entry(name).or_insert(evidence);
        }
        self.seen.has_no_goals |= other.seen.has_no_goals;
        self.seen.unmet_premises.extend(other.seen.unmet_premises);
        self.exhausted = self.exhausted.or(other.exhausted);
        self.cycles = self.cycles.max(other.cycles);
        self.obstacle = self.obstacle.take().or(other.obstacle);
        self.limit = self.limit.take().or(other.limit);
    }

    fn is_broken(&self, property: &Property) -> bool {
        self.broken.contains_key(&property.name)
    }

    pub(super) fn unbroken<'p>(&self, properties: &[&'p Property]) -> Vec<&'p Property> {
        properties.iter().copied().filter(|property| !self.is_broken(property)).collect()
    }

    pub(super) fn is_finished(&self, properties: &[&Property]) -> bool {
        self.limit.is_some()
            || properties
                .iter()
                .all(|property| self.is_broken(property) || self.holding.contains(&property.name))
    }
}

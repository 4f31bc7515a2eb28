//! What the methods have found so far.

use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{LimitError, Property};

use super::{Basis, CircuitFile};
use crate::counterexample::Evidence;

#[derive(Default)]
pub(super) struct Known {
    pub(super) holding: Vec<String>,
    pub(super) broken: Vec<(String, Evidence)>,
    pub(super) basis: Option<Basis>,
    pub(super) certificate: Option<CircuitFile>,
    /// No other invariant breaks within so many cycles.
    pub(super) cycles: Option<usize>,
    /// Why the circuit was given up.
    pub(super) obstacle: Option<String>,
    pub(super) limit: Option<(LimitError, Option<Box<Excerpt>>)>,
}

impl Known {
    /// Of two runs against one invariant, the earlier stays.
    pub(super) fn merge(&mut self, other: Self) {
        let covers_all = self.holding.iter().all(|name| other.holding.contains(name));
        let new = Vec::from_iter(
            other.holding.iter().filter(|name| !self.holding.contains(name)).cloned(),
        );
        if covers_all && !other.holding.is_empty() {
            self.basis = other.basis;
            self.certificate = other.certificate;
        } else if !new.is_empty() {
            // A certificate must be of all that holds.
            self.certificate = None;
        }
        self.holding.extend(new);
        for (name, evidence) in other.broken {
            if self.broken.iter().all(|(known, _)| *known != name) {
                self.broken.push((name, evidence));
            }
        }
        self.cycles = self.cycles.max(other.cycles);
        self.obstacle = self.obstacle.take().or(other.obstacle);
        self.limit = self.limit.take().or(other.limit);
    }

    fn is_broken(&self, property: &Property) -> bool {
        self.broken.iter().any(|(name, _)| *name == property.name)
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

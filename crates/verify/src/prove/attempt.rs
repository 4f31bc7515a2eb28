//! One circuit, and the properties that are no invariants, as the methods for those share them.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use tracing::info;
use vgoal_aig::Fairness;
use vgoal_answers::Evidence;
use vgoal_budget::scheduler::Seat;
use vgoal_circuit::Grounded;
use vgoal_prover::Run;
use vgoal_prover::diagrams::{Setback, System};
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Program, Property};
use vgoal_syntax::formula::{Formula, Query};

use super::known::Known;
use super::solver::escapes;
use super::task::Task;

pub(super) fn formula_of(property: &Property) -> &Formula {
    let Query::Holds(formula) = &property.form().query else { unreachable!("it has a verdict") };
    formula
}

/// One circuit of a task.
pub(super) struct Attempt<'a> {
    pub(super) task: &'a Task<'a>,
    /// The seat of the whole method, in the task's team.
    pub(super) seat: &'a Seat<'a>,
    /// The task's, but it knows the goals that `no_trap` asks about.
    pub(super) program: &'a Program,
    pub(super) grounded: &'a Grounded,
    pub(super) fairness: &'a [Fairness],
    pub(super) escape: OnceLock<(usize, Option<Run>)>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("the diagrams have no answer")]
    Setback(Setback),
    #[error(transparent)]
    Trace(#[from] TraceError),
}

impl From<Setback> for Failure {
    fn from(setback: Setback) -> Self {
        Self::Setback(setback)
    }
}

impl<'a> Attempt<'a> {
    pub(super) fn system<'s>(&'s self, is_stopped: &'s (dyn Fn() -> bool + Sync)) -> System<'s> {
        let mut system = System::new(&self.grounded.circuit);
        system.escapes = escapes(self.grounded);
        system.labels = self.grounded.labels.clone();
        system.step_labels = self.grounded.step_labels.clone();
        system.fairness = self.fairness;
        system.has_choices = self.program.has_free_choices() && self.program.has_numbers();
        system.skips_first_state = self.program.has_any_goals();
        system.max_bytes = system.max_bytes.min(self.task.options.bytes_for_diagrams());
        system.is_stopped = is_stopped;
        system
    }

    pub(super) fn open(&self) -> Vec<&'a Property> {
        let known = self.task.known();
        let asked = self.task.properties.iter().filter(|property| !property.can_be_proved());
        let asked = BTreeSet::from_iter(asked.map(|property| &property.name));
        let is_open = |property: &&Property| {
            asked.contains(&property.name) && known.verdict(property).is_none()
        };
        self.program.properties().filter(is_open).collect()
    }

    /// `inner` is the seat of whoever has found it.
    pub(super) fn report(&self, inner: &Seat<'_>, found: Known) {
        found.holding.keys().for_each(|name| info!("{}: `{name}` holds", inner.name()));
        found.broken.keys().for_each(|name| info!("{}: `{name}` fails", inner.name()));
        self.task.report(self.seat, found);
        if self.open().is_empty() {
            inner.stop_team();
        }
    }

    /// Only a run that cannot be replayed is an error.
    pub(super) fn conclude(
        &self,
        inner: &Seat<'_>,
        result: Result<(), Failure>,
    ) -> Result<(), TraceError> {
        match result {
            Err(Failure::Trace(error)) => {
                self.task.stop(self.seat);
                return Err(error);
            }
            Err(Failure::Setback(Setback::Escape(index, run))) => {
                _ = self.escape.set((index, run));
                inner.stop_team();
            }
            Ok(()) | Err(Failure::Setback(_)) => {}
        }
        Ok(())
    }
}

pub(super) fn open_properties<'t>(task: &Task<'t>) -> Vec<&'t Property> {
    task.open().into_iter().filter(|property| !property.can_be_proved()).collect()
}

/// The verdict stands, even where there is no time or room left for its story.
pub(super) fn unless_cut_short(
    evidence: Result<Evidence, Failure>,
) -> Result<Evidence, TraceError> {
    match evidence {
        Ok(evidence) => Ok(evidence),
        Err(Failure::Setback(_)) => Ok(Evidence::default()),
        Err(Failure::Trace(error)) => Err(error),
    }
}

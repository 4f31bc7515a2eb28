//! Some properties of one program, and what the methods that work on them side by side have found.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use vgoal_budget::scheduler::Seat;
use vgoal_budget::{Budget, Canceller};
use vgoal_semantics::{Program, Property};

use super::known::Known;
use super::results::{ProofOptions, ProofProgress};

pub(super) struct Task<'a> {
    pub(super) program: &'a Program,
    pub(super) properties: Vec<&'a Property>,
    pub(super) options: &'a ProofOptions<'a>,
    /// Whether anybody will read the stories and remarks.
    pub(super) is_told: bool,
    /// For work that does not ask a seat. It ends with the timeout, or when all is decided.
    pub(super) budget: Budget,
    canceller: Canceller,
    known: Mutex<Known>,
    broken_invariants: AtomicUsize,
    progress: Mutex<ProofProgress>,
}

impl<'a> Task<'a> {
    pub(super) fn new(
        program: &'a Program,
        properties: Vec<&'a Property>,
        options: &'a ProofOptions<'a>,
    ) -> Self {
        let (budget, canceller) = options.budget.within(options.timeout).cancellable();
        let (known, broken_invariants, progress) = Default::default();
        Self {
            program,
            properties,
            options,
            is_told: true,
            budget,
            canceller,
            known,
            broken_invariants,
            progress,
        }
    }

    /// One that is asked on the side, so that only its verdicts count. Names that the program
    /// lacks are passed over.
    pub(super) fn aside(
        program: &'a Program,
        names: &[&str],
        options: &'a ProofOptions<'a>,
    ) -> Self {
        let properties = program.properties().filter(|property| names.contains(&&*property.name));
        Self { is_told: false, ..Self::new(program, properties.collect(), options) }
    }

    pub(super) fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn into_known(self) -> Known {
        self.known.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// The properties without a verdict.
    pub(super) fn open(&self) -> Vec<&'a Property> {
        let known = self.known();
        self.properties
            .iter()
            .copied()
            .filter(|property| known.verdict(property).is_none())
            .collect()
    }

    /// It changes when an invariant is broken, and is quick to ask.
    pub(super) fn broken_invariants(&self) -> usize {
        self.broken_invariants.load(Ordering::Relaxed)
    }

    pub(super) fn is_finished(&self) -> bool {
        let is_decided = self.open().is_empty();
        let known = self.known();
        known.limit.is_some()
            || is_decided
                && (!self.options.wants_certificate || known.is_certified(&self.properties))
    }

    pub(super) fn enter(&self, found: Known) {
        let mut known = self.known();
        known.merge(found);
        let is_broken = |property: &&&Property| {
            property.can_be_proved() && known.verdict(property) == Some(false)
        };
        self.broken_invariants
            .store(self.properties.iter().filter(is_broken).count(), Ordering::Relaxed);
    }

    /// The same, and it stops the seat's team if nothing is left to do.
    pub(super) fn report(&self, seat: &Seat<'_>, found: Known) {
        self.enter(found);
        if self.is_finished() {
            self.stop(seat);
        }
        self.show(|_| {});
    }

    pub(super) fn stop(&self, seat: &Seat<'_>) {
        self.canceller.cancel();
        seat.stop_team();
    }

    pub(super) fn show(&self, change: impl FnOnce(&mut ProofProgress)) {
        let Some(show) = self.options.progress else { return };
        let others = self.open().iter().filter(|property| !property.can_be_proved()).count();
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        progress.others = others;
        change(&mut progress);
        show(*progress);
    }
}

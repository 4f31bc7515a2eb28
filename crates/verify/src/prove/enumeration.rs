//! Plain enumeration, for what is small.

use std::collections::HashMap;
use std::thread;
use std::time::{Duration, Instant};

use vgoal_budget::Exhausted;
use vgoal_explorer::{Explorer, StopReason};
use vgoal_semantics::{LimitError, Program, Property};

use super::known::Known;
use super::{Basis, ProofOptions};
use crate::error::VerifyError;
use crate::{counterexample, vacuity};

/// Between attempts it leaves the cores to the other methods for this many times as long.
const REST: u32 = 4;

#[derive(Clone, Copy)]
pub(super) struct Enumeration<'a> {
    pub(super) program: &'a Program,
    pub(super) options: &'a ProofOptions<'a>,
    pub(super) properties: &'a [&'a Property],
}

impl Enumeration<'_> {
    /// Also gives the limit that ended it, if one did.
    pub(super) fn attempt(
        &self,
        max_states: usize,
        max_bytes: Option<usize>,
        is_cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<(Known, Option<StopReason>), VerifyError> {
        let mut limits = vgoal_explorer::Options::default();
        limits.max_states = Some(max_states.min(self.options.max_states.unwrap_or(usize::MAX)));
        limits.budget = &self.options.budget;
        limits.max_bytes = max_bytes;
        limits.short_traces = self.options.short_traces;
        limits.is_cancelled = Some(is_cancelled);
        let names = Vec::from_iter(self.properties.iter().map(|property| &*property.name));
        let mut known = Known::default();
        let (violations, reason) =
            match Explorer::new(self.program).find_violations(self.program, &names, &limits) {
                Ok(search) => {
                    known.basis = Some(Basis::States(search.counts.states));
                    known.seen = vacuity::seen_in_search(&search);
                    known.holding.extend(search.holding);
                    (search.violations, None)
                }
                Err(stopped) => {
                    if let StopReason::Step(limit) = &stopped.reason
                        && *limit != LimitError::Successors
                    {
                        known.limit = Some((limit.clone(), stopped.run_to_limit));
                    }
                    (stopped.violations, Some(stopped.reason))
                }
            };
        let runs: HashMap<_, _> = violations.iter().map(|own| (&own.name, &own.run)).collect();
        for property in self.properties {
            if let Some(run) = runs.get(&property.name) {
                let evidence = counterexample::of_states(self.program, property, run, &limits)?;
                known.broken.insert(property.name.clone(), evidence);
            }
        }
        if let Some(StopReason::Memory(bytes)) = reason {
            known.exhausted = Some(Exhausted::Memory(bytes));
        }
        Ok((known, reason))
    }

    /// Tries again and again, each time for longer, with half of the memory, until it breaks one.
    pub(super) fn beside_others(
        &self,
        is_over: &(dyn Fn() -> bool + Sync),
    ) -> Result<Known, VerifyError> {
        let mut known = Known::default();
        let mut slice = Duration::from_millis(250);
        loop {
            let start = Instant::now() + slice * REST;
            while Instant::now() < start {
                if is_over() {
                    return Ok(known);
                }
                thread::sleep(Duration::from_millis(2));
            }
            let max_bytes = self.options.whole_budget().max_bytes().map(|bytes| bytes / 2);
            let (found, reason) =
                self.attempt(usize::MAX, max_bytes, &|| is_over() || start.elapsed() > slice)?;
            known.merge(found);
            if reason != Some(StopReason::Cancelled) || !known.broken.is_empty() {
                return Ok(known);
            }
            slice *= 3;
        }
    }
}

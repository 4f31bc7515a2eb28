//! Plain enumeration, for what is small.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tracing::info;
use vgoal_budget::Exhausted;
use vgoal_budget::scheduler::{Method, Seat};
use vgoal_checker::Checker;
use vgoal_explorer::{Explorer, Options, StopReason, Stopped};
use vgoal_semantics::{LimitError, Program, Property};

use super::known::Known;
use super::results::{Basis, ProofOptions};
use crate::error::VerifyError;
use crate::{counterexample, linear, vacuity};

pub(super) struct Enumeration<'a> {
    pub(super) program: &'a Program,
    pub(super) options: &'a ProofOptions<'a>,
}

impl Method<[&Property]> for Enumeration<'_> {
    type Output = Result<Known, VerifyError>;

    fn name(&self) -> &'static str {
        "enumeration"
    }

    fn weight(&self) -> u32 {
        4
    }

    /// Most proofs on the circuit are done by then.
    fn delay(&self) -> Duration {
        Duration::from_secs(1)
    }

    /// It takes up to half of the cores, and gives way before the circuit runs out of memory.
    fn run(&self, properties: &[&Property], seat: &Seat<'_>) -> Self::Output {
        // Once one invariant is broken, it looks for more for a while, since each restart costs.
        let (started, end) = (Instant::now(), OnceLock::new());
        let on_violation = || _ = end.get_or_init(|| Instant::now() + started.elapsed() / 2);
        let is_stopped = || seat.is_stopped() || end.get().is_some_and(|&end| Instant::now() > end);
        let mut limits = self.limits(usize::MAX, &is_stopped);
        limits.max_bytes = self.options.whole_budget().max_bytes().map(|bytes| bytes / 5 * 4);
        limits.on_violation = Some(&on_violation);

        let search = || self.search(properties, &limits);
        let Some(result) = seat.in_pool(seat.cores().div_ceil(2), search) else {
            return Ok(Known::default());
        };
        let (found, _) = result.inspect_err(|_| seat.stop_team())?;
        // The circuit might never break that one, and would work on it until the time is up.
        let has_interrupted = !found.broken.is_empty();
        let is_enough = found.is_finished(properties) && !self.options.wants_certificate;
        if has_interrupted || is_enough || found.limit.is_some() {
            seat.stop_team();
        }
        Ok(Known { has_interrupted, exhausted: None, ..found })
    }
}

impl Enumeration<'_> {
    /// Works with all cores and all memory. Also gives the limit that ended it, if one did.
    pub(super) fn alone(
        &self,
        properties: &[&Property],
        max_states: usize,
        is_stopped: &(dyn Fn() -> bool + Sync),
    ) -> Result<(Known, Option<StopReason>), VerifyError> {
        self.search(properties, &self.limits(max_states, is_stopped))
    }

    fn limits<'s>(
        &'s self,
        max_states: usize,
        is_stopped: &'s (dyn Fn() -> bool + Sync),
    ) -> Options<'s> {
        let mut limits = Options::default();
        limits.max_states = Some(max_states.min(self.options.max_states.unwrap_or(usize::MAX)));
        limits.budget = &self.options.budget;
        limits.max_bytes = self.options.max_bytes;
        limits.short_traces = self.options.short_traces;
        limits.is_cancelled = Some(is_stopped);
        limits
    }

    fn search(
        &self,
        properties: &[&Property],
        limits: &Options<'_>,
    ) -> Result<(Known, Option<StopReason>), VerifyError> {
        let (plain, past): (Vec<&Property>, Vec<_>) =
            properties.iter().partition(|property| property.invariant().is_some());
        let (mut known, mut reason) = match plain[..] {
            [] => (Known::default(), None),
            _ => self.search_states(&plain, limits)?,
        };
        if reason.is_none() && !past.is_empty() {
            match self.search_runs(&past, limits, &mut known) {
                Err(VerifyError::Stopped(stopped)) => {
                    reason = Some(note_limit(stopped, &mut known))
                }
                other => other?,
            }
        }
        Ok((known, reason))
    }

    /// Invariants of the past need the whole graph.
    fn search_runs(
        &self,
        properties: &[&Property],
        limits: &Options<'_>,
        known: &mut Known,
    ) -> Result<(), VerifyError> {
        let space = Explorer::new(self.program).explore(self.program, limits)?;
        let turns = space.turns()?;
        let checker = Checker::new(space.graph()).with_budget(space.budget().clone());
        for property in properties {
            // Where the automaton is too large, it is left to the circuit.
            match linear::check(&checker, Some(&turns), property) {
                Ok((_, None)) => _ = known.holding.insert(property.name.clone()),
                Ok((_, Some(run))) => {
                    let evidence = linear::evidence(&space, property, &run);
                    let evidence = counterexample::unless_out_of_time(evidence)?;
                    known.broken.insert(property.name.clone(), evidence);
                }
                Err(_) => {}
            }
        }
        let seen =
            vacuity::seen_in_graph(&space, &checker, Some(&turns), properties.iter().copied());
        known.seen.unmet_premises.extend(seen.unmet_premises);
        (known.seen.has_no_goals, known.seen.never_done) = (seen.has_no_goals, seen.never_done);
        known.basis = Some(Basis::States(space.counts().states));
        Ok(())
    }

    fn search_states(
        &self,
        properties: &[&Property],
        limits: &Options<'_>,
    ) -> Result<(Known, Option<StopReason>), VerifyError> {
        info!("enumeration: starts");
        let names = Vec::from_iter(properties.iter().map(|property| &*property.name));
        let mut known = Known::default();
        let (violations, reason) =
            match Explorer::new(self.program).find_violations(self.program, &names, limits) {
                Ok(search) => {
                    info!("enumeration: is done after {} states", search.counts.states);
                    search.holding.iter().for_each(|name| info!("enumeration: `{name}` holds"));
                    known.basis = Some(Basis::States(search.counts.states));
                    known.seen = vacuity::seen_in_search(&search);
                    known.holding.extend(search.holding);
                    (search.violations, None)
                }
                Err(mut stopped) => {
                    (std::mem::take(&mut stopped.violations), Some(note_limit(stopped, &mut known)))
                }
            };
        let runs: HashMap<_, _> =
            violations.iter().map(|found| (&found.name, &found.run)).collect();
        for property in properties {
            if let Some(run) = runs.get(&property.name) {
                info!("enumeration: `{}` fails", property.name);
                let evidence = counterexample::of_states(self.program, property, run, limits)?;
                known.broken.insert(property.name.clone(), evidence);
            }
        }
        Ok((known, reason))
    }
}

fn note_limit(stopped: Stopped, known: &mut Known) -> StopReason {
    info!("enumeration: stops after {} states", stopped.counts.states);
    match &stopped.reason {
        StopReason::Step(limit) if *limit != LimitError::Successors => {
            known.limit = Some((limit.clone(), stopped.run_to_limit));
        }
        StopReason::Memory(bytes) => known.exhausted = Some(Exhausted::Memory(*bytes)),
        _ => {}
    }
    stopped.reason
}

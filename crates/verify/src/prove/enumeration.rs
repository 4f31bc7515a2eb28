//! Plain enumeration, for what is small.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tracing::info;
use vgoal_answers::{Evidence, Value};
use vgoal_budget::scheduler::{Method, Seat};
use vgoal_budget::{Budget, Exhausted};
use vgoal_explorer::{Counts, Explorer, Options, StopReason, Stopped};
use vgoal_semantics::{LimitError, Property};

use super::known::Known;
use super::results::Basis;
use super::task::Task;
use crate::error::VerifyError;
use crate::{counterexample, vacuity};

/// It takes up to half of the cores, and gives way before the circuit runs out of memory.
#[derive(Default)]
pub(super) struct Enumeration {
    delay: Duration,
    has_given_way: AtomicBool,
}

impl Method<Task<'_>> for Enumeration {
    type Output = Result<(), VerifyError>;

    fn name(&self) -> &'static str {
        "enumeration"
    }

    /// It is hardly ever paused, so a proof never takes much longer than `verify` would.
    fn weight(&self) -> u32 {
        200
    }

    fn delay(&self) -> Duration {
        self.delay
    }

    fn run(&self, task: &Task<'_>, seat: &Seat<'_>) -> Self::Output {
        let work = || self.go_on(task, seat);
        let result = seat.in_pool(seat.cores().div_ceil(2), work).unwrap_or(Ok(()));
        result.inspect_err(|_| task.stop(seat))
    }
}

impl Enumeration {
    /// One that follows a first try, which took some time to get so far. If that has hardly met a
    /// state twice, the end is far away, and the circuit gets a head start.
    pub(super) fn after(first: Counts, time: Duration) -> Self {
        let is_far = 2 * first.transitions < 3 * first.states;
        Self {
            delay: if is_far { (12 * time).min(Duration::from_secs(1)) } else { Duration::ZERO },
            ..Self::default()
        }
    }

    pub(super) fn has_given_way(&self) -> bool {
        self.has_given_way.load(Ordering::Relaxed)
    }

    /// The circuit might never break an invariant that this has, so that is reported early.
    fn go_on(&self, task: &Task<'_>, seat: &Seat<'_>) -> Result<(), VerifyError> {
        while !task.open().is_empty() && !seat.is_stopped() {
            // Once one invariant is broken, it looks for more for a while, since each restart costs.
            let (started, end) = (Instant::now(), OnceLock::new());
            let on_violation = || _ = end.get_or_init(|| Instant::now() + started.elapsed() / 2);
            let is_stopped =
                || seat.is_stopped() || end.get().is_some_and(|&end| Instant::now() > end);
            let mut limits = limits(task, usize::MAX, &task.budget, &is_stopped);
            limits.max_bytes = task.options.whole_budget().max_bytes().map(|bytes| bytes / 5 * 4);
            limits.on_violation = Some(&on_violation);

            let (found, reason) = search(task, limits)?;
            self.has_given_way.store(found.exhausted.is_some(), Ordering::Relaxed);
            let should_restart =
                !found.broken.is_empty() && matches!(reason, Some((StopReason::Cancelled, _)));
            task.report(seat, Known { exhausted: None, ..found });
            if !should_restart {
                break;
            }
        }
        Ok(())
    }
}

/// Works with all cores and all memory. If a limit ends it, it gives that and how far it came.
pub(super) fn alone(
    task: &Task<'_>,
    max_states: usize,
    budget: &Budget,
    is_stopped: &(dyn Fn() -> bool + Sync),
) -> Result<Option<(StopReason, Counts)>, VerifyError> {
    let (found, reason) = search(task, limits(task, max_states, budget, is_stopped))?;
    task.enter(found);
    Ok(reason)
}

fn limits<'s>(
    task: &Task<'_>,
    max_states: usize,
    budget: &'s Budget,
    is_stopped: &'s (dyn Fn() -> bool + Sync),
) -> Options<'s> {
    let mut limits = Options::default();
    limits.max_states = Some(max_states.min(task.options.max_states.unwrap_or(usize::MAX)));
    limits.budget = budget;
    limits.max_bytes = task.options.max_bytes;
    limits.short_traces = task.options.short_traces;
    limits.is_cancelled = Some(is_stopped);
    limits
}

fn search(
    task: &Task<'_>,
    limits: Options<'_>,
) -> Result<(Known, Option<(StopReason, Counts)>), VerifyError> {
    info!("enumeration: starts");
    let (open, mut known) = (task.open(), Known::default());
    let names = open.iter().map(|property| property.name.clone()).collect();
    let options = crate::Options { only: names, explore: limits, ..crate::Options::default() };
    let stopped = match open.iter().all(|property| property.invariant().is_some()) {
        true => search_states(task, &open, &options, &mut known)?,
        false => search_graph(task, &options, &mut known)?,
    };
    let Some(mut stopped) = stopped else { return Ok((known, None)) };
    info!("enumeration: stops after {} states", stopped.counts.states);
    for property in open {
        if let Some(run) = counterexample::found_before(&stopped, property) {
            info!("enumeration: `{}` fails", property.name);
            known.broken.insert(property.name.clone(), story(task, property, run)?);
        }
    }
    match &stopped.reason {
        StopReason::Step(limit) if *limit != LimitError::Successors => {
            known.limit = Some((limit.clone(), stopped.run_to_limit.take()));
        }
        StopReason::Memory(bytes) => known.exhausted = Some(Exhausted::Memory(*bytes)),
        _ => {}
    }
    Ok((known, Some((stopped.reason, stopped.counts))))
}

fn story(
    task: &Task<'_>,
    property: &Property,
    run: &[vgoal_semantics::State],
) -> Result<Evidence, VerifyError> {
    let limits = limits(task, usize::MAX, &task.options.budget, &|| false);
    Ok(counterexample::of_states(task.program, property, run, &limits)?)
}

/// Invariants alone need no transitions to be kept.
fn search_states(
    task: &Task<'_>,
    properties: &[&Property],
    options: &crate::Options<'_>,
    known: &mut Known,
) -> Result<Option<Stopped>, VerifyError> {
    let names = Vec::from_iter(options.only.iter().map(String::as_str));
    let search =
        match Explorer::new(task.program).find_violations(task.program, &names, &options.explore) {
            Ok(search) => search,
            Err(stopped) => return Ok(Some(stopped)),
        };
    info!("enumeration: is done after {} states", search.counts.states);
    known.seen = vacuity::seen_in_search(&search);
    for name in search.holding {
        info!("enumeration: `{name}` holds");
        known.holding.insert(name, Basis::States(search.counts.states));
    }
    for &property in properties {
        if let Some(found) = search.violations.iter().find(|found| found.name == property.name) {
            info!("enumeration: `{}` fails", property.name);
            known.broken.insert(property.name.clone(), story(task, property, &found.run)?);
        }
    }
    Ok(None)
}

fn search_graph(
    task: &Task<'_>,
    options: &crate::Options<'_>,
    known: &mut Known,
) -> Result<Option<Stopped>, VerifyError> {
    let course = match crate::verify::check_all(task.program, options) {
        Err(VerifyError::Stopped(stopped)) => return Ok(Some(stopped)),
        other => other?,
    };
    let states = course.exploration.map_or(0, |done| done.counts.states);
    info!("enumeration: is done after {states} states");
    known.seen = course.seen;
    // What has no answer, such as a formula with too large an automaton, is left to the circuit.
    for result in course.results {
        let (name, answer) = (result.property.name, result.answers.into_iter().next());
        match answer {
            Some(answer) if answer.value == Value::Verdict(true) => {
                _ = known.holding.insert(name, Basis::States(states))
            }
            Some(answer) => {
                _ = known.broken.insert(
                    name,
                    Evidence { counterexample: answer.counterexample, breach: answer.breach },
                )
            }
            None => {}
        }
    }
    Ok(None)
}

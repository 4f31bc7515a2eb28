//! Decides invariants of systems that are too large to explore.

mod enumeration;
mod results;
mod symbolic;
mod watch;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vgoal_explorer::StopReason;
use vgoal_semantics::trace::Excerpt;
use vgoal_semantics::{LimitError, Program, Property};

use self::enumeration::Enumeration;
pub use self::results::{Basis, CircuitFile, Proof, ProofOptions, ProofProgress};
use self::symbolic::Symbolic;
use self::watch::Watch;
use crate::counterexample::Evidence;
use crate::error::VerifyError;
use crate::selection::Selection;
use crate::unanswered::Unanswered;

/// So many states are enumerated first, for at most so long, whatever the time allowed.
const FEW_STATES: usize = 20_000;
const FIRST_ENUMERATION: Duration = Duration::from_secs(2);

/// What one or more methods have found.
#[derive(Default)]
struct Known {
    holding: Vec<String>,
    broken: Vec<(String, Evidence)>,
    basis: Option<Basis>,
    certificate: Option<CircuitFile>,
    /// No other invariant breaks within so many cycles.
    cycles: Option<usize>,
    /// Why the circuit was given up.
    obstacle: Option<String>,
    limit: Option<(LimitError, Option<Box<Excerpt>>)>,
}

impl Known {
    /// Of two runs against one invariant, the earlier stays.
    fn merge(&mut self, other: Self) {
        if other.holding.len() >= self.holding.len() && !other.holding.is_empty() {
            self.basis = other.basis;
        }
        if other.certificate.is_some() {
            self.certificate = other.certificate;
        }
        self.holding.extend(Vec::from_iter(
            other.holding.into_iter().filter(|name| !self.holding.contains(name)),
        ));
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

    fn is_finished(&self, properties: &[&Property]) -> bool {
        self.limit.is_some()
            || properties
                .iter()
                .all(|property| self.is_broken(property) || self.holding.contains(&property.name))
    }
}

fn invariants<'p>(selection: &Selection<'p>) -> Vec<&'p Property> {
    selection.properties.iter().copied().filter(|property| property.invariant().is_some()).collect()
}

/// Enumerates what is small, and else works on the circuit and enumerates beside that.
fn decide(
    program: &Program,
    properties: &[&Property],
    options: &ProofOptions<'_>,
    watch: &Watch,
) -> Result<Known, VerifyError> {
    let enumeration = Enumeration { program, options, properties };
    // Few states can take long too, if each has a million timings that come to much the same.
    let end = Instant::now() + FIRST_ENUMERATION;
    let (mut known, reason) =
        enumeration.attempt(FEW_STATES, options.max_bytes, &|| Instant::now() > end)?;
    let is_small = reason.is_none();
    if known.limit.is_some() || is_small && !options.wants_certificate {
        return Ok(known);
    }
    let open =
        Vec::from_iter(properties.iter().copied().filter(|property| !known.is_broken(property)));
    let enumeration = Enumeration { properties: &open, ..enumeration };
    let can_go_further = match reason {
        Some(StopReason::States(_)) => options.max_states.is_none_or(|most| most > FEW_STATES),
        Some(StopReason::Cancelled) => true,
        _ => false,
    };
    let is_over = AtomicBool::new(false);
    let is_stopped = || is_over.load(Ordering::Relaxed) || watch.has_run_out();
    let threads = rayon::current_num_threads();
    let beside = || {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20);
        let Some(Ok(pool)) = can_go_further.then(|| pool.build()) else {
            return Ok(Known::default());
        };
        let found = pool.install(|| enumeration.beside_others(&is_stopped));
        let found = found.inspect_err(|_| is_over.store(true, Ordering::Relaxed))?;
        let is_enough =
            found.is_finished(&open) && (found.holding.is_empty() || !options.wants_certificate);
        is_over.fetch_or(is_enough, Ordering::Relaxed);
        Ok::<_, VerifyError>(found)
    };
    let (enumerated, proved) = std::thread::scope(|scope| {
        let enumerated = scope.spawn(beside);
        let proved =
            Symbolic { program, options, is_stopped: &is_stopped, is_small }.decide(open.clone());
        is_over.store(true, Ordering::Relaxed);
        (enumerated.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), proved)
    });
    known.merge(enumerated?);
    known.merge(proved?);
    if can_go_further && !known.is_finished(&open) && !watch.is_late() {
        known.merge(enumeration.attempt(usize::MAX, options.max_bytes, &|| watch.is_late())?.0);
    }
    Ok(known)
}

/// Why the work ended early.
fn cause(known: &Known, watch: Option<&str>) -> String {
    let limit = known.limit.as_ref().map(|(limit, _)| limit.to_string());
    limit.as_deref().or(known.obstacle.as_deref()).or(watch).unwrap_or("no method applies").into()
}

fn why_undecided(known: &Known, cause: &str) -> String {
    match known.cycles {
        Some(1) => format!("{cause}; no run breaks it within 1 cycle"),
        Some(cycles) => format!("{cause}; no run breaks it within {cycles} cycles"),
        None => format!("{cause}; no depth is known to be free of faults"),
    }
}

/// Decides `safety`, `no_deadlock` and the program's own [invariants](Property::invariant).
pub fn prove(program: &Program, options: &ProofOptions<'_>) -> Result<Proof, VerifyError> {
    let started = Instant::now();
    let program = program.with_no_deadlock();
    let selection = Selection::new(&program, &options.only)?;
    let properties = invariants(&selection);
    let (known, ran_out) = Watch::over(options, |watch| {
        (decide(&program, &properties, options, watch), watch.reason())
    });
    let mut known = known?;
    let cause = cause(&known, ran_out);
    let reason = why_undecided(&known, &cause);

    let mut problems = Vec::new();
    let mut results = selection.pending_results();
    for (result, property) in results.iter_mut().zip(&selection.properties) {
        let name = &property.name;
        let broken = known
            .broken
            .iter()
            .position(|(own, _)| own == name)
            .map(|index| known.broken.remove(index).1);
        match (broken, known.holding.contains(name)) {
            (Some(evidence), is_proved) => {
                problems.extend(is_proved.then(|| {
                    format!("the methods disagree about `{name}`, which is a fault of vgoal")
                }));
                result.add_verdict(false, evidence);
            }
            (None, true) => result.add_verdict(true, Evidence::default()),
            (None, false) if property.invariant().is_none() => {
                result.add_reason(Unanswered::NoInvariant)
            }
            (None, false) => {
                problems.push(format!("`{name}` is undecided: {reason}"));
                result.add_reason(Unanswered::Undecided(reason.clone()));
            }
        }
    }
    // The other default properties are for `verify`, and nobody misses them here.
    results.retain(|result| {
        result.property.builtin.is_none()
            || result.is_requested
            || result.property.invariant().is_some()
    });
    let is_certified = matches!(known.basis, Some(Basis::Invariant { .. }));
    if options.wants_certificate && !known.holding.is_empty() && !is_certified {
        problems.push(format!("there is no certificate: {cause}"));
    }
    Ok(Proof {
        results,
        problems,
        basis: known.basis.filter(|_| !known.holding.is_empty()),
        certificate: known.certificate.take().filter(|_| is_certified),
        limit: known.limit.take(),
        time: started.elapsed(),
        program: program.clone(),
    })
}

/// The program as a circuit, with an output for each selected invariant that is 1 where it breaks.
/// It spends up to the options' timeout on making sure that the circuit has enough bits.
pub fn circuit(program: &Program, options: &ProofOptions<'_>) -> Result<CircuitFile, VerifyError> {
    let program = &program.with_no_deadlock();
    let properties = invariants(&Selection::new(program, &options.only)?);
    Watch::over(options, |watch| {
        Symbolic { program, options, is_stopped: &|| watch.has_run_out(), is_small: false }
            .circuit(&properties)
    })
}

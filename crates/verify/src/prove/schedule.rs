//! When to enumerate, and when to work on the circuit.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vgoal_explorer::StopReason;
use vgoal_semantics::{Program, Property};

use super::ProofOptions;
use super::enumeration::Enumeration;
use super::known::Known;
use super::symbolic::Symbolic;
use super::watch::Watch;
use crate::error::VerifyError;

/// So many states are enumerated first, for at most so long, whatever the time allowed.
const FEW_STATES: usize = 20_000;
const FIRST_ENUMERATION: Duration = Duration::from_secs(2);

/// Enumerates what is small, and else works on the circuit and enumerates beside that.
pub(super) fn decide(
    program: &Program,
    properties: &[&Property],
    options: &ProofOptions<'_>,
    watch: &Watch,
) -> Result<Known, VerifyError> {
    if properties.is_empty() {
        return Ok(Known::default());
    }
    let enumeration = Enumeration { program, options, properties };
    // Few states can take long too, if each has a million timings that come to much the same.
    let end = Instant::now() + FIRST_ENUMERATION;
    let (mut known, reason) =
        enumeration.attempt(FEW_STATES, options.max_bytes, &|| Instant::now() > end)?;
    let is_small = reason.is_none();
    if known.limit.is_some() || is_small && !options.wants_certificate {
        return Ok(known);
    }
    let can_go_further = match reason {
        Some(StopReason::States(_)) => options.max_states.is_none_or(|most| most > FEW_STATES),
        Some(StopReason::Cancelled) => true,
        _ => false,
    };
    loop {
        let open = known.unbroken(properties);
        let enumeration = Enumeration { properties: &open, ..enumeration };
        let (enumerated, proved) = side_by_side(enumeration, can_go_further, is_small, watch)?;
        let has_broken_one = !enumerated.broken.is_empty();
        known.merge(enumerated);
        known.merge(proved);
        let lacks_certificate = options.wants_certificate && known.certificate.is_none();
        let is_done = known.is_finished(&open) && !lacks_certificate;
        // The circuit might never break that one, so it has been stopped, and starts anew without it.
        if !has_broken_one || is_done || known.limit.is_some() || watch.has_run_out() {
            break;
        }
    }
    if can_go_further && !known.is_finished(properties) && !watch.is_late() {
        let enumeration = Enumeration { properties: &known.unbroken(properties), ..enumeration };
        let (found, _) = enumeration.attempt(usize::MAX, options.max_bytes, &|| watch.is_late())?;
        known.merge(found);
    }
    Ok(known)
}

/// What enumeration and the circuit find, until one has done all or enumeration breaks an invariant.
fn side_by_side(
    enumeration: Enumeration<'_>,
    can_go_further: bool,
    is_small: bool,
    watch: &Watch,
) -> Result<(Known, Known), VerifyError> {
    let Enumeration { program, options, properties } = enumeration;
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
            found.limit.is_some() || found.is_finished(properties) && !options.wants_certificate;
        is_over.fetch_or(is_enough || !found.broken.is_empty(), Ordering::Relaxed);
        Ok::<_, VerifyError>(found)
    };
    let (enumerated, proved) = std::thread::scope(|scope| {
        let enumerated = scope.spawn(beside);
        let symbolic = Symbolic { program, options, is_stopped: &is_stopped, is_small };
        let proved = symbolic.decide(properties.to_vec());
        is_over.store(true, Ordering::Relaxed);
        (enumerated.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), proved)
    });
    Ok((enumerated?, proved?))
}

//! When to enumerate, and when to work on the circuit.

use std::time::{Duration, Instant};

use vgoal_budget::scheduler::{self, Seat, Sequence};
use vgoal_explorer::StopReason;
use vgoal_semantics::{Program, Property};

use super::enumeration::Enumeration;
use super::known::Known;
use super::results::ProofOptions;
use super::symbolic::Symbolic;
use crate::error::VerifyError;

/// So many states are enumerated first, for at most so long, whatever the time allowed.
const FEW_STATES: usize = 20_000;
const FIRST_ENUMERATION: Duration = Duration::from_secs(2);

/// Enumerates what is small, and else works on the circuit and enumerates beside that.
pub(super) fn decide(
    program: &Program,
    properties: &[&Property],
    options: &ProofOptions<'_>,
) -> Result<Known, VerifyError> {
    if properties.is_empty() {
        return Ok(Known::default());
    }
    let solver_budget = options.solver_budget();
    let last_budget = options.whole_budget().within(options.timeout);
    let enumeration = Enumeration { program, options };

    // Few states can take long too, if each has a million timings that come to much the same.
    let end = Instant::now() + FIRST_ENUMERATION;
    let is_late = || Instant::now() > end;
    let (mut known, reason) = enumeration.alone(properties, FEW_STATES, &is_late)?;
    let is_small = reason.is_none();
    if known.limit.is_some()
        || is_small && known.is_finished(properties) && !options.wants_certificate
    {
        return Ok(known);
    }
    let can_go_further = match reason {
        Some(StopReason::States(_)) => options.max_states.is_none_or(|most| most > FEW_STATES),
        Some(StopReason::Cancelled) => true,
        _ => false,
    };

    let symbolic = Symbolic { program, options, is_small };
    let beside = can_go_further.then_some(&enumeration);
    let (result, exhausted) = scheduler::run(&solver_budget, |seat| {
        side_by_side(seat, &symbolic, beside, properties, &mut known)
    });
    result?;
    known.exhausted = exhausted.or(known.exhausted);

    // The circuit has given up its memory, so enumeration may have it all.
    if can_go_further && !known.is_finished(properties) {
        let open = known.unbroken(properties);
        let (result, exhausted) = scheduler::run(&last_budget, |seat| {
            let is_stopped = || seat.is_stopped();
            (!is_stopped()).then(|| enumeration.alone(&open, usize::MAX, &is_stopped))
        });
        known.exhausted = known.exhausted.or(exhausted);
        if let Some((found, _)) = result.transpose()? {
            known.merge(found);
        }
    }
    Ok(known)
}

/// Goes on until all is decided, the circuit gives up, or the seat is stopped.
fn side_by_side(
    seat: &Seat<'_>,
    symbolic: &Symbolic<'_>,
    enumeration: Option<&Enumeration<'_>>,
    properties: &[&Property],
    known: &mut Known,
) -> Result<(), VerifyError> {
    let methods: &[Sequence<'_, [&Property], _>] = match enumeration {
        Some(enumeration) => &[&[enumeration], &[symbolic]],
        None => &[&[symbolic]],
    };
    loop {
        let open = known.unbroken(properties);
        let mut was_interrupted = false;
        for found in seat.side_by_side(&open[..], methods) {
            let found = found?;
            was_interrupted |= found.has_interrupted;
            known.merge(found);
        }
        let lacks_certificate = symbolic.options.wants_certificate && known.certificate.is_none();
        let is_done = known.is_finished(&open) && !lacks_certificate;
        if !was_interrupted || is_done || known.limit.is_some() || seat.is_stopped() {
            return Ok(());
        }
        tracing::info!("starting anew, without what enumeration has broken");
    }
}

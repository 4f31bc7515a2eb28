//! When to enumerate, and when to work on the circuit.

use std::time::{Duration, Instant};

use vgoal_budget::Exhausted;
use vgoal_budget::scheduler::{self, Method, Seat};
use vgoal_explorer::StopReason;

use super::enumeration::{self, Enumeration};
use super::invariants::Invariants;
use super::known::Known;
use super::task::Task;
use super::temporal::Temporal;
use crate::error::VerifyError;

/// So many states are enumerated first, for at most so long, whatever the time allowed.
const FEW_STATES: usize = 20_000;
const FIRST_ENUMERATION: Duration = Duration::from_secs(2);

pub(super) type Work<'a, 't> = &'a dyn Method<Task<'t>, Output = Result<(), VerifyError>>;

/// Enumerates what is small, and else works on the circuit and enumerates beside that.
pub(super) fn decide<'t>(
    task: &Task<'t>,
    further: Option<Work<'_, 't>>,
) -> Result<(), VerifyError> {
    if task.is_finished() {
        return Ok(());
    }
    let options = task.options;
    let solver_budget = options.solver_budget();
    let last_budget = options.whole_budget().within(options.timeout);

    // Few states can take long too, if each has a million timings that come to much the same.
    let started = Instant::now();
    let is_late = || started.elapsed() > FIRST_ENUMERATION;
    let (reason, counts) = enumeration::alone(task, FEW_STATES, &options.budget, &is_late)?.unzip();
    if task.is_finished() {
        return Ok(());
    }
    let can_go_further = match reason {
        Some(StopReason::States(_)) => options.max_states.is_none_or(|most| most > FEW_STATES),
        Some(StopReason::Cancelled) => true,
        _ => false,
    };

    let enumeration = Enumeration::after(counts.unwrap_or_default(), started.elapsed());
    let beside = further.into_iter().chain(can_go_further.then_some(&enumeration as Work<'_, 't>));
    let (result, exhausted) =
        scheduler::run(&solver_budget, |seat| side_by_side(seat, task, reason.is_none(), beside));
    result?;
    task.enter(Known { exhausted, ..Known::default() });

    // The circuit has given up its memory, so enumeration may have it all.
    let lacked_memory =
        enumeration.has_given_way() || matches!(exhausted, Some(Exhausted::Memory(_)));
    if can_go_further && lacked_memory && !task.is_finished() && !task.open().is_empty() {
        let (result, exhausted) = scheduler::run(&last_budget, |seat| {
            let is_stopped = || seat.is_stopped();
            (!is_stopped()).then(|| enumeration::alone(task, usize::MAX, &task.budget, &is_stopped))
        });
        task.enter(Known { exhausted, ..Known::default() });
        result.transpose()?;
    }
    Ok(())
}

/// Works on the circuit until all is decided, each method has given up, or the seat is stopped.
pub(super) fn side_by_side<'a, 't: 'a>(
    seat: &Seat<'_>,
    task: &Task<'t>,
    is_small: bool,
    beside: impl IntoIterator<Item = Work<'a, 't>>,
) -> Result<(), VerifyError> {
    let invariants = Invariants { is_small };
    let mut methods = Vec::from_iter(beside.into_iter().map(|method| [method as Work<'_, 't>]));
    methods.extend([[&Temporal as Work<'_, 't>], [&invariants]]);
    let sequences = Vec::from_iter(methods.iter().map(|method| &method[..]));
    seat.side_by_side(task, &sequences).into_iter().collect()
}

//! Lists the values that each view can have, whatever the rest of the circuit does.

pub(crate) mod closure;
mod rivals;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use fasthash::FxHashSet;
use rayon::prelude::*;
use tracing::info;
use vgoal_budget::scheduler::{Method, Seat};

use self::closure::{Limits, close};
use crate::board::Board;
use crate::random::HEAD_START;
use crate::sat::Interrupted;
use crate::{Invariant, Lemma, View};

const QUICK_WEIGHT: u32 = 96;
const SLOW_WEIGHT: u32 = 5;
/// When no view has been finished for so long, the quick ones lose their lead.
const PATIENCE: Duration = Duration::from_millis(600);

/// The second stage takes up the views that the first has given up.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Views {
    /// Most views are small, and soon done.
    Quick,
    Remaining,
}

impl Method<Board<'_>> for Views {
    type Output = ();

    fn name(&self) -> &'static str {
        "views"
    }

    /// The small ones settle most proofs, so they get most of the time.
    fn weight(&self) -> u32 {
        if *self == Self::Remaining { SLOW_WEIGHT } else { QUICK_WEIGHT }
    }

    fn delay(&self) -> Duration {
        if *self == Self::Quick { HEAD_START } else { Duration::ZERO }
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        let threads = if *self == Self::Remaining {
            1
        } else {
            board.problem.views.len().clamp(1, seat.cores())
        };
        let search = || search(board, seat, *self);
        if let Ok(Some(lemmas)) = seat.in_pool(threads, search).unwrap_or_else(search) {
            board.report_lemmas(seat, lemmas);
        }
    }
}

/// The lemmas of those views that are not yet known.
fn close_all(board: &Board<'_>, seat: &Seat<'_>, known: &[Lemma], stage: Views) -> Vec<Lemma> {
    let last_success = Mutex::new(Some(Instant::now()));
    let last_success = || last_success.lock().unwrap_or_else(PoisonError::into_inner);
    let calls = AtomicUsize::new(0);
    let is_over = || {
        let is_due = calls.fetch_add(1, Ordering::Relaxed).is_multiple_of(64);
        if is_due && last_success().take_if(|time| time.elapsed() > PATIENCE).is_some() {
            seat.set_weight(SLOW_WEIGHT);
        }
        board.is_over(seat)
    };
    let is_known = |view: &View| {
        known
            .iter()
            .any(|lemma| matches!(lemma, Lemma::Values { latches, .. } if *latches == view.latches))
    };
    let limits = if stage == Views::Quick { Limits::QUICK } else { Limits::GENEROUS };
    // Views of one width are mostly those of one fleet, and fare alike.
    let hopeless_widths = Mutex::new(FxHashSet::default());
    let hopeless = || hopeless_widths.lock().unwrap_or_else(PoisonError::into_inner);
    let lemma = |view: &View| {
        if is_over() || is_known(view) || hopeless().contains(&view.latches.len()) {
            return None;
        }
        let lemma = close(board.problem.circuit, view, limits, &is_over);
        match lemma {
            Ok(_) => {
                board.report_view(seat);
                *last_success() = Some(Instant::now());
                seat.set_weight(stage.weight());
            }
            Err(Interrupted) => _ = hopeless().insert(view.latches.len()),
        }
        lemma.ok()
    };
    board.problem.views.par_iter().with_max_len(1).filter_map(lemma).collect()
}

/// Lemmas from the problem's hints, which are inductive together with those that are known. The second
/// stage has none unless it finishes a view.
fn search(
    board: &Board<'_>,
    seat: &Seat<'_>,
    stage: Views,
) -> Result<Option<Vec<Lemma>>, Interrupted> {
    let (problem, known) = (board.problem, board.confirmed());
    let is_over = || board.is_over(seat);
    let mut lemmas = close_all(board, seat, &known, stage);
    if is_over() {
        return Err(Interrupted);
    } else if lemmas.is_empty() && stage != Views::Quick {
        return Ok(None);
    }
    info!("views: {} of {} are done", lemmas.len(), problem.views.len());
    let invariant = Invariant { lemmas: [&known, &lemmas[..]].concat() };
    lemmas.extend(rivals::inductive(problem, &invariant, &is_over)?);
    Ok(Some(lemmas))
}

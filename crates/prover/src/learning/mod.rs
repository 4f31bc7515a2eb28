//! Learns an invariant from sampled states.
//!
//! Where a step breaks a goal, the state before it should be unreachable. So a small part of that
//! state, which no sample has, is conjectured never to occur, and becomes a goal itself. If a sample
//! does have the state, the step gives a new sample, which refutes the goal. If no part is small
//! enough, the goal is banned, and if that was an output, longer parts are allowed. This needs no
//! frames, so its cost does not grow with the length of the runs, as that of IC3 does.

mod conjecture;
mod scope;
mod search;
mod symmetry;

use std::time::{Duration, Instant};

use vgoal_budget::scheduler::{Method, Seat};

use self::scope::Premises;
use self::search::{Ending, Search, Task};
use self::symmetry::Symmetry;
use crate::Problem;
use crate::board::Board;
use crate::random::LONG_HEAD_START;
use crate::samples::{Samples, Upset};

/// The open bads take turns of this length, so that a hard one does not hold up the rest.
const TURN: Duration = Duration::from_millis(50);
const SAMPLES_PER_LATCH: usize = 128;
const MOST_SAMPLES: usize = 1 << 16;
const MOST_BITS: usize = 1 << 28;

pub(crate) struct Learning;

impl Method<Board<'_>> for Learning {
    type Output = ();

    fn name(&self) -> &'static str {
        "learning"
    }

    fn weight(&self) -> u32 {
        12
    }

    fn delay(&self) -> Duration {
        LONG_HEAD_START
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        if let Err(Upset::Escape(inputs)) = learn(board, seat) {
            board.report_run(seat, &inputs);
        }
    }
}

fn learn(board: &Board<'_>, seat: &Seat<'_>) -> Result<(), Upset> {
    let Problem { circuit, bads, escapes, rivals, .. } = board.problem;
    let is_over = || board.is_over(seat);
    let width = circuit.latches.len().max(1);
    let count = (SAMPLES_PER_LATCH * width).min(MOST_SAMPLES).min(MOST_BITS.div_ceil(width));
    let mut samples = Samples::draw(circuit, escapes, count, &is_over)?;
    let symmetry = Symmetry::new(circuit, rivals);
    while !is_over() {
        // It starts anew when another method has found lemmas.
        let known = Premises::new(circuit, &board.confirmed());
        let task = Task { circuit, known: &known, symmetry: &symmetry, is_over: &is_over };
        let mut searches = Vec::from_iter(bads.iter().map(|_| None));
        while board.confirmed().len() == known.len() && !is_over() {
            let open = board.open();
            for (index, (search, &bad)) in searches.iter_mut().zip(bads).enumerate() {
                if !open.contains(&index) {
                    *search = None;
                    continue;
                }
                let outputs = [&[bad][..], escapes].concat();
                match take_turn(
                    search.get_or_insert_with(|| Search::new(task, &outputs)),
                    &mut samples,
                )? {
                    None => {}
                    Some(Ending::Refuted(inputs)) => board.report_run(seat, &inputs),
                    Some(Ending::Proved(lemmas)) => board.report_lemmas(seat, lemmas),
                }
            }
        }
    }
    Ok(())
}

fn take_turn(search: &mut Search<'_>, samples: &mut Samples<'_>) -> Result<Option<Ending>, Upset> {
    let (end, mut ending) = (Instant::now() + TURN, None);
    while ending.is_none() && Instant::now() < end {
        ending = search.advance(samples)?;
    }
    Ok(ending)
}

//! IC3 (Bradley, 2011), within the invariant that is already known.

mod search;

use std::time::{Duration, Instant};

use vgoal_budget::scheduler::{Method, Seat};

use self::search::{Ending, Search, Subproblem};
use crate::board::Board;
use crate::sat::Interrupted;
use crate::{Invariant, Problem};

/// The open bads take turns of this length, so that a hard one does not hold up the rest.
const TURN: Duration = Duration::from_millis(50);

pub(crate) struct Ic3;

impl Method<Board<'_>> for Ic3 {
    type Output = ();

    fn name(&self) -> &'static str {
        "IC3"
    }

    fn weight(&self) -> u32 {
        4
    }

    fn run(&self, board: &Board<'_>, seat: &Seat<'_>) {
        _ = strengthen(board, seat);
    }
}

/// Gives each open bad a search of its own.
fn strengthen(board: &Board<'_>, seat: &Seat<'_>) -> Result<(), Interrupted> {
    let Problem { circuit, bads, escapes, .. } = board.problem;
    tracing::info!("IC3: starts; properties without a verdict: {}", board.open().len());
    let is_over = || board.is_over(seat);
    let mut aig = circuit.aig.clone();
    let lemmas = Invariant { lemmas: board.confirmed().to_vec() }.gates(&mut aig, circuit);
    let (known, escapes) = (aig.all(&lemmas), aig.any(escapes));
    let targets = Vec::from_iter(bads.iter().map(|&bad| aig.or(bad, escapes)));
    let mut searches = Vec::from_iter(bads.iter().map(|_| None));
    while !is_over() {
        let open = board.open();
        for (index, (search, &target)) in searches.iter_mut().zip(&targets).enumerate() {
            if !open.contains(&index) {
                *search = None;
                continue;
            }
            let problem = Subproblem { circuit, aig: &aig, known, target, is_over: &is_over };
            match take_turn(search.get_or_insert_with(|| Search::new(problem)))? {
                None => {}
                Some(Ending::Refuted(inputs)) => board.report_run(seat, &inputs),
                Some(Ending::Proved(lemmas)) => board.report_lemmas(seat, lemmas),
            }
        }
    }
    Ok(())
}

fn take_turn(search: &mut Search<'_>) -> Result<Option<Ending>, Interrupted> {
    let end = Instant::now() + TURN;
    let mut ending = None;
    while ending.is_none() && Instant::now() < end {
        ending = search.advance()?;
    }
    Ok(ending)
}

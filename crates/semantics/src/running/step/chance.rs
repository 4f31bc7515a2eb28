//! The second half of a step: each agent makes one of its moves, independently of the others.

use std::ops::Range;

use super::alternatives::Phase;
use super::{Alternatives, Move, Parts, Successors, mail, shared};
use crate::{LimitError, MAX_SUCCESSORS, Program};

impl<P: Parts> Alternatives<P> {
    /// Makes the successor for each combination of moves. The first agent's varies fastest.
    #[inline]
    pub fn combine<S: Successors<P>>(
        &self,
        program: &Program,
        out: &mut S,
    ) -> Result<(), S::Error> {
        self.combine_some(program, |position| self.of(position), out)
    }

    /// Like [`Self::combine`], where each agent makes only some of its moves. Under timing, one
    /// without any stays as [`Successors::begin`] has left it.
    #[inline]
    pub(super) fn combine_some<'m, S: Successors<P>>(
        &self,
        program: &Program,
        moves_of: impl Fn(usize) -> &'m [Move<P>],
        out: &mut S,
    ) -> Result<(), S::Error>
    where
        P: 'm,
    {
        if self.phase == Phase::Rest {
            out.stay();
            return Ok(());
        }
        let counts = (0..program.agents.len()).map(|position| moves_of(position).len());
        if self.may_be_many() && counts.fold(1, usize::saturating_mul) > MAX_SUCCESSORS {
            return Err(LimitError::Successors.into());
        }
        // What all successors have in common is entered before they multiply.
        out.begin();
        let positions = 0..program.agents.len();
        let is_timed = !program.is_lockstep();
        for position in positions.clone() {
            let moves = moves_of(position);
            if !is_timed {
                mail::post::<P, S>(program, &moves[0].outbox, 0, out)?;
            }
            if let [only] = moves {
                make(program, is_timed, only, position, 0..1, out)?;
            }
        }
        for position in positions {
            let moves = moves_of(position);
            if moves.len() > 1 {
                fork(program, is_timed, position, moves, out)?;
            }
        }
        if !program.is_endless() {
            mail::discard_where_idle(out);
        }
        let is_sharing = self.phase == Phase::Cycles && program.has_shared_predicates();
        if is_sharing {
            shared::spread(program, out)?;
        }
        // Nothing else can make two combinations alike.
        if is_sharing || is_timed {
            out.merge_equal();
        }
        Ok(())
    }
}

/// Enters a move in some successors. In lockstep, its mail is there already.
// As a call, this and `mail::post` would slow exploring by a sixth.
#[inline(always)]
fn make<P: Parts, S: Successors<P>>(
    program: &Program,
    is_timed: bool,
    chosen: &Move<P>,
    position: usize,
    indexes: Range<usize>,
    out: &mut S,
) -> Result<(), S::Error> {
    out.enter(indexes.clone(), position, &chosen.mind, chosen.queued)?;
    if is_timed {
        for index in indexes {
            out.keep(index, position, &chosen.kept)?;
            mail::post::<P, S>(program, &chosen.outbox, index, out)?;
        }
    }
    Ok(())
}

#[inline]
fn fork<P: Parts, S: Successors<P>>(
    program: &Program,
    is_timed: bool,
    position: usize,
    moves: &[Move<P>],
    out: &mut S,
) -> Result<(), S::Error> {
    let count = out.count();
    out.fork(position, moves.len())?;
    for (copy, chosen) in moves.iter().enumerate() {
        make(program, is_timed, chosen, position, copy * count..(copy + 1) * count, out)?;
    }
    Ok(())
}

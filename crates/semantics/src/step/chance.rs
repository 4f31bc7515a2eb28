//! The second half of a step: each agent makes one of its moves, independently of the others.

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

    /// The same where each agent makes only some of its moves.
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
        // What all successors have in common is entered before they multiply.
        out.begin();
        for outbox in &self.outboxes {
            mail::post::<P, S>(program, outbox, 0, out)?;
        }
        let positions = 0..program.agents.len();
        for position in positions.clone() {
            if let [only] = moves_of(position) {
                out.enter(0, position, &only.mind, only.queued)?;
            }
        }
        for position in positions {
            let moves = moves_of(position);
            if moves.len() > 1 {
                fork(position, moves, out)?;
            }
        }
        if !program.is_endless() {
            mail::discard_where_idle(out);
        }
        if self.phase == Phase::Cycles && program.has_shared_predicates() {
            shared::spread(program, out)?;
            // Nothing else can make two combinations alike.
            out.merge_equal();
        }
        Ok(())
    }
}

#[inline]
fn fork<P: Parts, S: Successors<P>>(
    position: usize,
    moves: &[Move<P>],
    out: &mut S,
) -> Result<(), S::Error> {
    let count = out.count();
    if count * moves.len() > MAX_SUCCESSORS {
        return Err(LimitError::Successors.into());
    }
    out.fork(position, moves.len());
    for (copy, chosen) in moves.iter().enumerate() {
        for index in copy * count..(copy + 1) * count {
            out.enter(index, position, &chosen.mind, chosen.queued)?;
        }
    }
    Ok(())
}

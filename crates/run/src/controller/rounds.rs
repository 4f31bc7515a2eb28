//! Rounds: every agent gets a turn, and all turns are committed together.

use std::time::Instant;

use super::{Controller, Flow};
use crate::pacer::Start;

impl Controller<'_> {
    /// Begins or ends a round, and tells whether it has ended one.
    pub(super) fn advance_in_rounds(&mut self, now: Instant) -> Flow<bool> {
        if self.open.iter().all(Option::is_none) {
            let start = Start::of(self.course.state());
            if self.is_stopping || self.pacer.rests(0, start) {
                return Ok(false);
            }
            self.pacer.note_turn(0, start);
        }
        // No offer is made unless all can be computed. After a resumption, some are open already.
        let missing = Vec::from_iter((0..self.open.len()).filter(|&at| self.open[at].is_none()));
        let offers = missing.iter().map(|&position| self.compute_offer(position));
        let offers = offers.collect::<Result<Vec<_>, _>>()?;
        for (position, offer) in missing.into_iter().zip(offers) {
            self.open_turn(position, offer, now);
        }
        if self.open.iter().flatten().any(|turn| turn.unanswered_id().is_some()) {
            return Ok(false);
        }
        self.commit(&self.finished())?;
        Ok(true)
    }
}

//! Takes a run again from its log.

use std::time::Instant;

use super::{Controller, Flow, Progress};
use crate::log::{LoggedTurn, Record};
use crate::{Ending, RunError};

impl Controller<'_> {
    /// Does again what a record says, and tells whether that was possible.
    pub(crate) fn redo(&mut self, record: &Record, now: Instant) -> Flow<bool> {
        let redone = match record {
            Record::Offer { id, agent } => self.redo_offer(*id, agent, now),
            Record::Done { id, action, outcome } => {
                self.done(*id, action, Some(*outcome)).map(|()| true)
            }
            Record::Pass { id } => self.pass(*id).map(|()| true),
            Record::Step { turns } => self.redo_step(turns),
            Record::Log { .. } | Record::End { .. } | Record::Resume => Ok(true),
        };
        self.records.clear();
        self.offers.clear();
        match redone {
            Err(Ending::Divergence(_) | Ending::Error(RunError::Adapter(_))) => Ok(false),
            other => other,
        }
    }

    /// Makes the offers that had no answer again. It comes after the last record.
    pub(crate) fn offer_again(&mut self, now: Instant) {
        for (id, position) in self.unanswered() {
            self.open[position].as_mut().expect("it is open").progress =
                Progress::Offered(Some(now));
            self.send_offer(id, position);
        }
    }

    fn redo_offer(&mut self, id: u64, agent: &str, now: Instant) -> Flow<bool> {
        let Some(position) = self.course.position_of(agent) else { return Ok(false) };
        let offer = self.compute_offer(position)?;
        let fits = id == self.next_id && self.open[position].is_none() && offer.has_actions();
        if fits {
            self.open_turn(position, offer, now);
        }
        Ok(fits)
    }

    fn redo_step(&mut self, logged: &[LoggedTurn]) -> Flow<bool> {
        let mut turns = Vec::new();
        for entry in logged {
            let Some((position, turn)) = self.course.turn_of(entry)? else { return Ok(false) };
            let fits = match self.open[position].as_ref().map(|open| open.progress) {
                None => turn.deed.is_none(),
                Some(Progress::Finished(_)) => self.turn_at(position).0 == turn,
                Some(Progress::Offered(_) | Progress::Passed) => false,
            };
            if !fits {
                return Ok(false);
            }
            turns.push((position, turn));
        }
        let Some(touched) = self.take_step(turns)? else { return Ok(false) };
        Ok(touched.into_iter().all(|position| self.is_as_offered(position)))
    }

    /// Whether the open turn at a position, if there is one, is still a turn of the present state.
    fn is_as_offered(&mut self, position: usize) -> bool {
        let Some(turn) = &self.open[position] else { return true };
        let mut local = self.course.state().agents[position].clone();
        local.inbox.clone_from(&turn.read);
        self.speeds.is_some()
            && self.course.runner.offer(position, &local).as_ref() == Ok(&turn.offer)
    }
}

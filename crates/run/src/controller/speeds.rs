//! Free speeds: each agent's turn is committed as soon as it is finished.
//!
//! A finished turn is *held* if committing it would change another open turn, which can happen only
//! through a shared belief. No turn that a held one would change is opened meanwhile. So the turns
//! in its way only get fewer, and when they have all finished, all are committed together.

use std::time::Instant;

use vgoal_semantics::{AgentState, LimitError, Message, Offer, State};

use super::{Controller, Flow, OpenTurn, Progress};
use crate::pacer::Start;

pub(super) struct Speeds {
    /// The agents without an open turn that may have something to do; the longest waiting first.
    ready: Vec<usize>,
    /// Those whose turn a held one would change.
    blocked: Vec<usize>,
    is_listed: Vec<bool>,
    /// The states that would follow each held turn, and all of them together.
    futures: Vec<State>,
    /// Whether a turn has been passed, and so no longer stands in the way.
    has_passed: bool,
    /// How many turns were held at the last look.
    held: usize,
}

impl Speeds {
    pub(super) fn new(agents: usize) -> Self {
        Self {
            ready: (0..agents).collect(),
            blocked: Vec::new(),
            is_listed: vec![true; agents],
            futures: Vec::new(),
            has_passed: false,
            held: 0,
        }
    }

    fn list(&mut self, position: usize) {
        if !std::mem::replace(&mut self.is_listed[position], true) {
            self.ready.push(position);
        }
    }

    fn block(&mut self, position: usize) {
        self.ready.retain(|&other| other != position);
        self.is_listed[position] = true;
        self.blocked.push(position);
    }
}

impl OpenTurn {
    fn changes_shared_beliefs(&self) -> bool {
        matches!(self.progress, Progress::Finished(index) if self.offer.changes_shared_beliefs(index))
    }
}

impl Controller<'_> {
    fn speeds(&mut self) -> &mut Speeds {
        self.speeds.as_mut().expect("the agents go at free speeds")
    }

    fn start_of(&self, position: usize) -> Start {
        Start::of((position, &self.course.state().agents[position]))
    }

    /// Gives each agent that is ready one turn, and tells whether some are ready again.
    pub(super) fn advance_at_free_speeds(&mut self, woken: &[usize], now: Instant) -> Flow<bool> {
        woken.iter().for_each(|&position| self.speeds().list(position));
        self.commit_finished()?;
        if self.is_stopping {
            return Ok(false);
        }
        // Turns without actions go first, since an offer could hold them up for a long time.
        let mut with_actions = Vec::new();
        for position in std::mem::take(&mut self.speeds().ready) {
            self.speeds().is_listed[position] = false;
            if self.open[position].is_some() {
                continue;
            }
            let start = self.start_of(position);
            if self.pacer.rests(position, start) {
                continue;
            }
            let offer = self.compute_offer(position)?;
            if offer.has_actions() {
                with_actions.push((position, offer));
            } else if offer.changes_shared_beliefs(0) && self.would_be_changed(position, &offer) {
                self.speeds().block(position);
            } else if !offer.changes_nothing() {
                self.pacer.note_turn(position, start);
                self.open_turn(position, offer, now);
            }
        }
        self.commit_finished()?;
        for (position, mut offer) in with_actions {
            if self.speeds().is_listed[position] {
                offer = self.compute_offer(position)?;
            }
            if !offer.has_actions() {
                continue;
            }
            match self.would_be_changed(position, &offer) {
                true => self.speeds().block(position),
                false => self.open_turn(position, offer, now),
            }
        }
        Ok(!self.speeds().ready.is_empty())
    }

    pub(super) fn close_passed(&mut self, position: usize) {
        self.open[position] = None;
        self.pacer.note_pass(position, Some(self.start_of(position)));
        self.speeds().list(position);
        self.speeds().has_passed = true;
    }

    fn commit_finished(&mut self) -> Flow {
        let finished = self.finished();
        let speeds = self.speeds();
        if !std::mem::take(&mut speeds.has_passed) && finished.len() == speeds.held {
            return Ok(());
        }
        let group = self.committable(finished)?;
        let touched = if group.is_empty() { Vec::new() } else { self.commit(&group)? };
        let held = self.finished();
        let mut groups = Vec::from_iter(held.chunks(1));
        groups.extend((held.len() > 1).then_some(&held[..]));
        let futures =
            groups.into_iter().map(|group| self.future(group)).collect::<Result<_, _>>()?;

        let speeds = self.speeds();
        (speeds.held, speeds.futures) = (held.len(), futures);
        speeds.ready.splice(..0, std::mem::take(&mut speeds.blocked));
        touched.into_iter().for_each(|position| speeds.list(position));
        Ok(())
    }

    /// As many of the finished turns as leave all other open turns as they are.
    fn committable(&mut self, mut group: Vec<usize>) -> Result<Vec<usize>, LimitError> {
        loop {
            let mut changers = self.positions_where(OpenTurn::changes_shared_beliefs);
            changers.retain(|position| group.contains(position));
            let mut others = self.positions_where(|_| true);
            others.retain(|position| !group.contains(position));
            if changers.is_empty() || !self.changes_any(&changers, &others)? {
                return Ok(group);
            }
            let mut culprits = Vec::new();
            for &changer in changers.iter().filter(|_| changers.len() > 1) {
                if self.changes_any(&[changer], &others)? {
                    culprits.push(changer);
                }
            }
            // If none does it alone, they do it together.
            if culprits.is_empty() {
                culprits.extend(changers.last());
            }
            group.retain(|position| !culprits.contains(position));
        }
    }

    /// The state that would follow these finished turns.
    fn future(&mut self, group: &[usize]) -> Result<State, LimitError> {
        let turns = Vec::from_iter(group.iter().map(|&at| (at, self.turn_at(at).0)));
        let mut state = self.course.state().clone();
        self.course.runner.commit(&mut state, &turns)?.expect("finished turns make a step");
        Ok(state)
    }

    /// Whether the finished turns of a group would change the open turn of one of the others.
    fn changes_any(&mut self, group: &[usize], others: &[usize]) -> Result<bool, LimitError> {
        if others.is_empty() {
            return Ok(false);
        }
        let future = self.future(group)?;
        Ok(others.iter().any(|&position| {
            let turn = self.open[position].as_ref().expect("the others have open turns");
            differs(&mut self.course, position, (&turn.offer, &turn.read), &future)
        }))
    }

    /// Whether a held turn would change an offer on all of the agent's mail.
    fn would_be_changed(&mut self, position: usize, offer: &Offer) -> bool {
        let futures = self.speeds.iter().flat_map(|speeds| &speeds.futures);
        futures.into_iter().any(|future| {
            let mail = self.course.state().agents[position].inbox.clone();
            differs(&mut self.course, position, (offer, &mail), future)
        })
    }

    /// The agents that wait for the open turn at a position: those whose finished turns it holds,
    /// and in the same way those who wait for them.
    pub(super) fn held_up_by(&mut self, position: usize) -> Vec<usize> {
        let mut waiting = vec![position];
        let mut held = self.finished();
        while let Some(index) =
            held.iter().position(|&other| self.changes_any(&[other], &waiting).unwrap_or(false))
        {
            waiting.push(held.remove(index));
        }
        let mut held_up = waiting.split_off(1);
        let futures = Vec::from_iter(held_up.iter().filter_map(|&at| self.future(&[at]).ok()));
        for other in self.speeds().blocked.clone() {
            let Ok(offer) = self.compute_offer(other) else { continue };
            let mail = self.course.state().agents[other].inbox.clone();
            if futures
                .iter()
                .any(|future| differs(&mut self.course, other, (&offer, &mail), future))
            {
                held_up.push(other);
            }
        }
        held_up.sort_unstable();
        held_up
    }
}

/// Whether an agent's offer on some mail would be another in a future in which it has waited.
fn differs(
    course: &mut crate::Course<'_>,
    position: usize,
    (offer, mail): (&Offer, &[Message]),
    future: &State,
) -> bool {
    let (runner, state) = course.parts();
    let (before, after) = (&state.agents[position], &future.agents[position]);
    if before.mind == after.mind {
        return false;
    }
    let mut local = AgentState::default();
    (local.mind, local.queued, local.inbox) = (after.mind.clone(), after.queued, mail.to_vec());
    // A turn that could no longer be computed has changed too.
    runner.offer(position, &local).ok().as_ref() != Some(offer)
}

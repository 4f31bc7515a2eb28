//! Where a run can go on fairly for ever (Emerson and Lei, for Streett conditions on steps).

use vgoal_bdd::{Bdd, Direction, Halt};

use super::steps::Steps;
use super::walk::{Walk, Walker, contains};

/// A fair run that is offered this endlessly often also takes it endlessly often.
#[derive(Clone)]
pub(super) struct Duty<'m> {
    pub(super) is_open: Bdd<'m>,
    pub(super) is_taken: Bdd<'m>,
}

/// States and steps among which lie all fair loops.
pub(super) struct Core<'m> {
    pub(super) states: Bdd<'m>,
    pub(super) steps: Steps<'m>,
}

impl<'m> Core<'m> {
    /// Removes steps until each state has one, and whatever is offered can still be taken. Each
    /// component that cannot be left then has a fair loop.
    pub(super) fn narrow(&mut self, duties: &[Duty<'m>]) -> Result<(), Halt> {
        let mut due = Vec::from_iter(duties);
        loop {
            // The few duties that have just removed something mostly do so again.
            let is_whole_round = due.len() == duties.len();
            let before = self.states.clone();
            self.states = self.steps.before(&self.states, &self.states)?;
            let mut active = Vec::new();
            for duty in due {
                active.extend(self.enforce(duty)?.then_some(duty));
            }
            let is_settled = active.is_empty() && self.states == before;
            if self.states.is_false() || is_settled && is_whole_round {
                return Ok(());
            }
            tracing::debug!(
                "diagrams: {} of {} duties remove steps; {} nodes",
                active.len(),
                duties.len(),
                self.states.size()
            );
            due = if is_settled { duties.iter().collect() } else { active };
        }
    }

    /// Removes the steps that offer it where it can never again be taken. Says whether there were any.
    fn enforce(&mut self, duty: &Duty<'m>) -> Result<bool, Halt> {
        let (states, inputs) = (&self.states, &self.steps.relation.inputs);
        let offering = states.and(
            &duty
                .is_open
                .and_exists(&self.steps.allowed, inputs)?
                .exists(&self.steps.relation.next_state)?,
        )?;
        if offering.is_false() {
            return Ok(false);
        }
        let taking = self.steps.only(&duty.is_taken)?;
        let mut hopeful = taking.quick_image(states, Direction::Backward, states)?;
        if !offering.without(&hopeful)?.is_false() {
            hopeful = self.steps.quick_closure(&hopeful, Direction::Backward, states)?;
        }
        if offering.without(&hopeful)?.is_false() {
            return Ok(false);
        }
        let sources = hopeful.or(&taking.image(states, Direction::Backward, states)?)?;
        let hopeless =
            states.without(&self.steps.closure(&sources, Direction::Backward, states)?)?;
        let owing = self.steps.only(&duty.is_open)?.before(states, &hopeless.and(&offering)?)?;
        if owing.is_false() {
            return Ok(false);
        }
        let evading = self.steps.only(&duty.is_open.not())?.before(states, &owing)?;
        self.states = states.without(&owing.without(&evading)?)?;
        if !evading.is_false() {
            let choices =
                [evading.constrain(&self.states)?, hopeless.constrain(&self.states)?, evading];
            let smallest = choices.into_iter().min_by_key(Bdd::size).expect("there are three");
            self.steps = self.steps.only(&smallest.and(&duty.is_open)?.not())?;
        }
        Ok(true)
    }
}

impl<'m> Walker<'_, 'm> {
    /// Goes on to a loop that does its duties. The states and steps must be a [narrowed](Core::narrow) core.
    pub(super) fn close_loop(
        &self,
        walk: &mut Walk,
        states: &Bdd<'m>,
        duties: &[Duty<'m>],
    ) -> Result<(), Halt> {
        // A lap that cannot be completed has left a component for good, and there are only so many.
        loop {
            let mut lap = Walk::at(walk.end().clone());
            let is_closed = self.lap(&mut lap, states, duties)?;
            lap.loop_start = is_closed.then_some(0);
            walk.append(lap);
            if is_closed {
                return Ok(());
            }
        }
    }

    fn lap(&self, lap: &mut Walk, states: &Bdd<'m>, duties: &[Duty<'m>]) -> Result<bool, Halt> {
        let start = self.just(lap.end())?;
        let has_stepped = self.step_into(lap, states)?;
        assert!(has_stepped, "each state of a core has a step within it");
        loop {
            let steps = &lap.points[..lap.step_count()];
            let occurs = |condition: &Bdd<'m>| steps.iter().any(|step| contains(condition, step));
            match duties.iter().find(|duty| occurs(&duty.is_open) && !occurs(&duty.is_taken)) {
                Some(duty) if self.step(lap, &duty.is_taken, states)? => {}
                Some(duty) => {
                    let sources = self.steps.only(&duty.is_taken)?.before(states, states)?;
                    if !(self.go(lap, states, &sources)?
                        && self.step(lap, &duty.is_taken, states)?)
                    {
                        return Ok(false);
                    }
                }
                None if contains(&start, lap.end()) => return Ok(true),
                None if self.go(lap, states, &start)? => {}
                None => return Ok(false),
            }
        }
    }
}

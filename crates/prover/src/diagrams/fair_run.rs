//! One fair run out of all that break a formula of LTL.

use vgoal_bdd::{Bdd, Halt};
use vgoal_logic::{Condition, Formula};

use super::fair_loops::Core;
use super::steps::Steps;
use super::walk::{Walk, Walker};
use super::watcher::Watcher;
use super::{Model, Setback, Witness};

/// What it may cost to find a shorter loop, and again to find a shorter way to it.
const EFFORT_FOR_POLISH: u64 = 20_000_000;
const OTHER_LAPS: usize = 6;

/// A fair run against a formula. Without a loop, it breaks the formula however it goes on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FairWitness {
    /// The run.
    pub run: Witness,
    /// The [instance](Formula::instances) of the formula that it breaks.
    pub instance: Formula,
    /// What must keep its value all through the loop.
    pub lasting: Vec<(Condition, bool)>,
}

pub(super) enum Ending<'m> {
    /// In these states the formula is false, however a run goes on.
    Done(Bdd<'m>),
    Loop(Core<'m>),
}

/// The fair runs against a formula. To pick one may take as long again as to know of them.
pub struct FairFailure<'a, 'm> {
    pub(super) model: &'a Model<'m>,
    pub(super) instance: Formula,
    pub(super) watcher: Watcher<'m>,
    /// Of the system and the automaton together.
    pub(super) steps: Steps<'m>,
    pub(super) initial: Bdd<'m>,
    pub(super) reached: Bdd<'m>,
    pub(super) ending: Ending<'m>,
}

impl<'m> FairFailure<'_, 'm> {
    /// One of them. It is finite if one is, and then a shortest one.
    pub fn witness(&self) -> Result<FairWitness, Setback> {
        let walk = match &self.ending {
            Ending::Done(done) => self.finite_run(done)?,
            Ending::Loop(core) => self.lasso(core)?,
        };
        let lap = &walk.points[walk.lap_start()..walk.step_count()];
        let mut guards = lap.iter().map(|point| &self.watcher.transition_at(point).guard);
        let mut common = guards.next().cloned().unwrap_or_default();
        guards.for_each(|guard| common.retain(|part| guard.contains(part)));
        let conditions = self.watcher.automaton.conditions();
        let lasting =
            common.into_iter().map(|(index, value)| (conditions[index].clone(), value)).collect();
        Ok(FairWitness { run: self.model.witness(walk)?, instance: self.instance.clone(), lasting })
    }

    fn walker(&self) -> Walker<'_, 'm> {
        Walker { encoding: &self.model.encoding, steps: &self.steps, has_automaton: true }
    }

    fn way_to(&self, set: &Bdd<'m>) -> Result<Walk, Halt> {
        Ok(self.walker().path(&self.initial, &self.reached, set)?.expect("it is reached"))
    }

    fn finite_run(&self, done: &Bdd<'m>) -> Result<Walk, Halt> {
        let mut walk = self.way_to(done)?;
        // The automaton reads a state in the step that leaves it, which seldom matters itself.
        if let [.., last, _] = &walk.points[..] {
            let conditions = self.watcher.automaton.conditions();
            let mut guard = self.watcher.transition_at(last).guard.iter();
            if guard.all(|&(index, _)| matches!(conditions[index], Condition::State(_))) {
                walk.points.pop();
            }
        }
        Ok(walk)
    }

    fn lasso(&self, core: &Core<'m>) -> Result<Walk, Halt> {
        let (manager, duties) = (self.model.manager, &self.watcher.duties);
        let in_core = Walker { steps: &core.steps, ..self.walker() };
        let mut walk = self.way_to(&core.states)?;
        in_core.close_loop(&mut walk, &core.states, duties)?;

        // A lap must undo all that sets its first state apart, so one from elsewhere may be shorter.
        let first = walk.clone();
        let (start, mut length) = (first.lap_start(), first.step_count() - first.lap_start());
        for index in (start..first.step_count()).step_by(length.div_ceil(OTHER_LAPS)).skip(1) {
            let mut other = Walk { points: first.points[..=index].to_vec(), loop_start: None };
            let close = || in_core.close_loop(&mut other, &core.states, duties);
            if manager.within_effort(EFFORT_FOR_POLISH / OTHER_LAPS as u64, close)?.is_some()
                && other.step_count() - other.lap_start() < length
            {
                length = other.step_count() - other.lap_start();
                walk = other;
            }
        }

        let lap = walk.points[walk.lap_start()..].to_vec();
        let shorter = || self.way_to(&self.walker().just(&lap[0])?);
        if let Some(mut shorter) = manager.within_effort(EFFORT_FOR_POLISH, shorter)? {
            shorter.append(Walk { points: lap, loop_start: Some(0) });
            walk = shorter;
        }
        Ok(walk)
    }
}

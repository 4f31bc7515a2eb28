//! Images and closures of sets of states, under those steps of a relation that are allowed.

use std::rc::Rc;

use vgoal_bdd::{Bdd, Direction, Halt};

use super::relation::Relation;

const FIRST_EFFORT: u64 = 200_000;

#[derive(Clone)]
pub(super) struct Steps<'m> {
    pub(super) relation: Rc<Relation<'m>>,
    /// A condition on the state and the inputs. It may also say what an automaton does.
    pub(super) allowed: Bdd<'m>,
    /// The allowed ones among the [simple](Relation::simple) steps, without their inputs.
    simple: Option<Bdd<'m>>,
}

impl<'m> Steps<'m> {
    pub(super) fn new(relation: Rc<Relation<'m>>, allowed: Bdd<'m>) -> Result<Self, Halt> {
        let simple =
            relation.simple.as_ref().map(|simple| simple.and_exists(&allowed, &relation.inputs));
        Ok(Self { simple: simple.transpose()?, relation, allowed })
    }

    /// Those of the steps that meet a further condition.
    pub(super) fn only(&self, condition: &Bdd<'m>) -> Result<Self, Halt> {
        Self::new(self.relation.clone(), self.allowed.and(condition)?)
    }

    /// A part of [`Self::image`] that is quick to find.
    pub(super) fn quick_image(
        &self,
        set: &Bdd<'m>,
        way: Direction,
        within: &Bdd<'m>,
    ) -> Result<Bdd<'m>, Halt> {
        match &self.simple {
            Some(simple) => set.image(simple, way, within),
            None => Ok(self.relation.manager.constant(false)),
        }
    }

    /// The states `within` a set that one step leads to from another, or back.
    pub(super) fn image(
        &self,
        set: &Bdd<'m>,
        way: Direction,
        within: &Bdd<'m>,
    ) -> Result<Bdd<'m>, Halt> {
        let relation = &self.relation;
        if set.is_false() || within.is_false() || self.simple.is_some() && relation.is_simple_whole
        {
            return self.quick_image(set, way, within);
        }
        let image = match way {
            Direction::Forward => {
                relation.product(set.and(&self.allowed)?, &relation.forward)?.to_present()?
            }
            Direction::Backward => {
                relation.product(set.to_next()?.and(&self.allowed)?, &relation.backward)?
            }
        };
        image.and(within)
    }

    /// The states `within` a set that have a step into another.
    pub(super) fn before(&self, set: &Bdd<'m>, within: &Bdd<'m>) -> Result<Bdd<'m>, Halt> {
        let quick = self.quick_image(set, Direction::Backward, within)?;
        if quick == *within { Ok(quick) } else { self.image(set, Direction::Backward, within) }
    }

    /// The states and free inputs with which chance may lead into a set.
    pub(super) fn before_by_choice(&self, set: &Bdd<'m>) -> Result<Bdd<'m>, Halt> {
        self.relation.product(set.to_next()?.and(&self.allowed)?, &self.relation.backward_by_choice)
    }

    /// A part of [`Self::closure`] that is quick to find, and mostly the whole.
    pub(super) fn quick_closure(
        &self,
        set: &Bdd<'m>,
        way: Direction,
        within: &Bdd<'m>,
    ) -> Result<Bdd<'m>, Halt> {
        match &self.simple {
            Some(whole) if self.relation.is_simple_whole => {
                self.race(whole, set.and(within)?, way, within)
            }
            Some(simple) => set.saturate(simple, way, within),
            None => set.and(within),
        }
    }

    /// Where nobody can wait, saturation may do far worse than breadth-first search, or far better.
    fn race(
        &self,
        whole: &Bdd<'m>,
        mut set: Bdd<'m>,
        way: Direction,
        within: &Bdd<'m>,
    ) -> Result<Bdd<'m>, Halt> {
        let manager = self.relation.manager;
        let (start, mut effort) = (set.clone(), FIRST_EFFORT);
        loop {
            if let Some(closed) =
                manager.within_effort(effort, || start.saturate(whole, way, within))?
            {
                return Ok(closed);
            }
            let end = manager.effort() + effort;
            while manager.effort() < end {
                let further = set.or(&set.image(whole, way, within)?)?;
                if further == std::mem::replace(&mut set, further.clone()) {
                    return Ok(set);
                }
            }
            effort *= 2;
        }
    }

    /// The states on all paths from a set, or to it, that stay `within` another.
    pub(super) fn closure(
        &self,
        set: &Bdd<'m>,
        way: Direction,
        within: &Bdd<'m>,
    ) -> Result<Bdd<'m>, Halt> {
        let mut closed = self.quick_closure(set, way, within)?;
        if self.simple.is_some() && self.relation.is_simple_whole {
            return Ok(closed);
        }
        let mut frontier = closed.clone();
        loop {
            let new = self.image(&frontier, way, &within.without(&closed)?)?;
            if new.is_false() {
                return Ok(closed);
            }
            closed = self.quick_closure(&closed.or(&new)?, way, within)?;
            frontier = if self.simple.is_some() { closed.clone() } else { new };
        }
    }

    pub(super) fn has_simple_steps(&self) -> bool {
        self.simple.is_some()
    }
}

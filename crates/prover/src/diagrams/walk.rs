//! Single runs through sets of states.

use vgoal_bdd::{Bdd, Direction, Halt, Manager};

use super::encoding::{AUTOMATON_BITS, Encoding, Point, read};
use super::steps::Steps;

/// A run. Each point has a state, and but for the last also the inputs of the step that leaves it.
#[derive(Clone)]
pub(super) struct Walk {
    pub(super) points: Vec<Point>,
    /// The index of an earlier point with the same state as the last.
    pub(super) loop_start: Option<usize>,
}

impl Walk {
    pub(super) fn at(point: Point) -> Self {
        Self { points: vec![point], loop_start: None }
    }

    pub(super) fn end(&self) -> &Point {
        self.points.last().expect("it has a state")
    }

    pub(super) fn step_count(&self) -> usize {
        self.points.len() - 1
    }

    /// The index of the first step that repeats. Without a loop, it is just after the last.
    pub(super) fn lap_start(&self) -> usize {
        self.loop_start.unwrap_or(self.step_count())
    }

    /// Goes on with a run that starts where this one ends.
    pub(super) fn append(&mut self, rest: Self) {
        self.points.pop();
        self.loop_start = rest.loop_start.map(|index| self.points.len() + index);
        self.points.extend(rest.points);
    }
}

pub(super) fn contains(set: &Bdd<'_>, point: &Point) -> bool {
    set.holds_at(|variable| read(point, variable))
}

/// The set of just the state at a point, perhaps with that of an automaton.
pub(super) fn cube_at<'m>(
    manager: &'m Manager<'m>,
    encoding: &Encoding,
    point: &Point,
    has_automaton: bool,
) -> Result<Bdd<'m>, Halt> {
    let automaton = (0..AUTOMATON_BITS).filter(|_| has_automaton).map(|bit| 2 * bit);
    let variables = automaton.chain(encoding.state_variables());
    manager.cube(variables.map(|variable| (variable, read(point, variable))))
}

/// Finds runs, with as many inputs at 0 as it can.
pub(super) struct Walker<'a, 'm> {
    pub(super) encoding: &'a Encoding,
    pub(super) steps: &'a Steps<'m>,
    pub(super) has_automaton: bool,
}

impl<'m> Walker<'_, 'm> {
    pub(super) fn just(&self, point: &Point) -> Result<Bdd<'m>, Halt> {
        cube_at(self.steps.relation.manager, self.encoding, point, self.has_automaton)
    }

    pub(super) fn any_of(&self, set: &Bdd<'m>) -> Option<Point> {
        Some(self.encoding.point(set.pick(|_| false)?))
    }

    /// Adds a step that meets a condition and leads into a set. It says whether there is one.
    pub(super) fn step(
        &self,
        walk: &mut Walk,
        condition: &Bdd<'m>,
        into: &Bdd<'m>,
    ) -> Result<bool, Halt> {
        let relation = &self.steps.relation;
        let here = cube_at(relation.manager, self.encoding, walk.end(), true)?;
        let mut ways = condition.constrain(&here)?;
        for part in relation.clusters.iter().chain([&self.steps.allowed]) {
            ways = ways.and(&part.constrain(&here)?)?;
        }
        let ways = ways.and(&into.to_next()?)?;
        let Some(inputs) = ways.exists(&relation.next_state)?.pick(|_| false) else {
            return Ok(false);
        };
        let last = walk.points.last_mut().expect("it has a state");
        inputs.into_iter().for_each(|(variable, value)| last[variable as usize / 2] = value);
        let inputs =
            relation.inputs.support().into_iter().map(|variable| (variable, read(last, variable)));
        let next = ways.constrain(&relation.manager.cube(inputs)?)?;
        walk.points.push(self.any_of(&next).expect("the inputs were picked for that"));
        Ok(true)
    }

    pub(super) fn step_into(&self, walk: &mut Walk, set: &Bdd<'m>) -> Result<bool, Halt> {
        self.step(walk, &self.steps.relation.manager.constant(true), set)
    }

    /// A shortest run from one set to another. Before its end it stays `within` a third.
    pub(super) fn path(
        &self,
        from: &Bdd<'m>,
        within: &Bdd<'m>,
        to: &Bdd<'m>,
    ) -> Result<Option<Walk>, Halt> {
        // Whole sets make smaller diagrams than their frontiers do.
        let (mut rings, mut near) = (Vec::new(), to.clone());
        let start = loop {
            if let Some(start) = self.any_of(&near.and(from)?) {
                break start;
            }
            let further = near.or(&self.steps.image(&near, Direction::Backward, within)?)?;
            if further == near {
                return Ok(None);
            }
            rings.push(std::mem::replace(&mut near, further));
        };
        let mut walk = Walk::at(start);
        for ring in rings.iter().rev() {
            let has_stepped = self.step_into(&mut walk, ring)?;
            debug_assert!(has_stepped, "each ring has a step into the next");
        }
        Ok(Some(walk))
    }

    /// Goes on to a set, if that can be reached `within` another. It says whether it can.
    pub(super) fn go(&self, walk: &mut Walk, within: &Bdd<'m>, to: &Bdd<'m>) -> Result<bool, Halt> {
        if contains(to, walk.end()) {
            return Ok(true);
        }
        let here = self.just(walk.end())?;
        let ahead = self.steps.closure(&here, Direction::Forward, within)?;
        let to = to.and(&ahead)?;
        let rest = if to.is_false() { None } else { self.path(&here, &ahead, &to)? };
        Ok(rest.map(|rest| walk.append(rest)).is_some())
    }
}

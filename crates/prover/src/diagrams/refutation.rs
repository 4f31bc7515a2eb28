//! The runs that show why a formula of CTL or PCTL is false.

use vgoal_bdd::{Bdd, Halt};
use vgoal_logic::refutation::{End, PathScope, Paths, Shown, show};
use vgoal_logic::{Extreme, Formula, Path, Window};

use super::branching::{Need, Until};
use super::encoding::Point;
use super::walk::{Walk, Walker, contains};
use super::{Model, Setback, Witness};
use crate::shrink::shrink;
use crate::{Invariant, Problem};

/// A run over a window of more steps is too long to tell.
const LONGEST: u64 = 10_000;

/// It keeps the trait's methods out of the model's own.
struct InDiagrams<'a, 'm>(&'a Model<'m>);

impl Paths for InDiagrams<'_, '_> {
    type State = Point;
    type Run = Walk;
    type Error = Setback;

    fn has_choices(&self) -> bool {
        self.0.system.has_choices
    }

    fn those_where(
        &self,
        formula: &Formula,
        value: bool,
        states: &[Point],
    ) -> Result<Vec<Point>, Setback> {
        let holding = self.0.evaluate(formula)?;
        Ok(states.iter().filter(|state| contains(&holding, state) == value).cloned().collect())
    }

    fn find_path(
        &self,
        path: &Path,
        value: bool,
        scope: PathScope,
        starts: &[Point],
    ) -> Result<Option<(Walk, End)>, Setback> {
        let (Some(start), until) = (starts.first(), self.0.until(path)?) else { return Ok(None) };
        Ok(self.0.find_path(&until, value != until.is_negated, scope, start)?)
    }

    fn end_of(run: &Walk) -> (Point, bool) {
        (run.end().clone(), run.step_count() == 0)
    }

    fn join(mut first: Walk, second: Walk) -> Walk {
        first.append(second);
        first
    }
}

impl<'m> Model<'m> {
    /// A run that shows a formula to be false at the start, and how much of that it shows. There is
    /// none if the formula is true, or if it fails for want of a path, like `EF a`.
    #[doc(hidden)]
    pub fn refutation(&self, formula: &Formula) -> Result<Option<Shown<Witness>>, Setback> {
        let failing = self.initial()?.without(&self.evaluate(formula)?)?;
        let Some(start) = self.walker().any_of(&failing) else { return Ok(None) };
        let found = match formula.is_local() {
            true => Some(Shown::whole(Walk::at(start))),
            false => show(&InDiagrams(self), formula, false, &[start])?,
        };
        let Some(Shown { run, shown, unshown }) = found else { return Ok(None) };
        Ok(Some(Shown { run: self.witness(run)?, shown, unshown }))
    }

    /// The inputs of a run from the circuit's initial state to one of the model's states in which a
    /// formula is false, if there is one. The lead-in is cut short wherever that still leads there.
    pub fn way_to_failure(&self, formula: &Formula) -> Result<Option<Vec<Vec<bool>>>, Setback> {
        let failing = self.outside(&self.evaluate(formula)?)?;
        if failing.is_false() {
            return Ok(None);
        }
        let mut run = self.run_through(&failing)?;
        if let Ok(lemmas) = self.encoding.lemmas(&failing, self.system.is_stopped) {
            let (circuit, is_elsewhere) =
                Invariant { lemmas }.certificate(self.system.circuit, &[]);
            let mut problem = Problem::new(&circuit, Vec::new());
            problem.escapes = self.system.escapes.clone();
            shrink(&problem, !is_elsewhere, &mut run, 1, self.system.is_stopped);
        }
        run.inputs.pop();
        Ok(Some(run.inputs))
    }

    /// A run on which the until has `value`, whatever its negation.
    fn find_path(
        &self,
        path: &Until<'m>,
        value: bool,
        scope: PathScope,
        start: &Point,
    ) -> Result<Option<(Walk, End)>, Halt> {
        let Until { hold, goal, window, .. } = path;
        let Some(mut walk) = self.way_to_window(path, value, scope, start)? else {
            return Ok(None);
        };
        if (walk.step_count() as u64) < window.first {
            return Ok(Some((walk, End::TooEarly)));
        }
        let (walker, short_of_goal) = (self.walker(), self.outside(goal)?);
        let (within, ending, end) = match value {
            true => (hold, goal.clone(), End::Goal),
            false => (&short_of_goal, short_of_goal.without(hold)?, End::Broken),
        };
        let rest = match contains(&self.attract(Need::Some, within, &ending, None)?, walk.end()) {
            true => {
                walker.path(&walker.just(walk.end())?, within, &ending)?.map(|rest| (rest, end))
            }
            false if value => None,
            false => self
                .staying(walk.end(), &short_of_goal, window.length(), scope)?
                .map(|rest| (rest, End::Open)),
        };
        Ok(rest.map(|(rest, end)| {
            walk.append(rest);
            (walk, end)
        }))
    }

    /// The steps before the window, to where the until can get its value. To make it false, the
    /// run may end sooner by breaking `hold`.
    fn way_to_window(
        &self,
        path: &Until<'m>,
        value: bool,
        scope: PathScope,
        start: &Point,
    ) -> Result<Option<Walk>, Halt> {
        let mut walk = Walk::at(start.clone());
        if path.window.first == 0 || path.window.first > LONGEST {
            return Ok((path.window.first == 0).then_some(walk));
        }
        let window = Window { first: 0, last: path.window.length() };
        let rest = Until { is_negated: !value, window, ..path.clone() };
        let mut layers = vec![match scope {
            PathScope::All => self.over_paths(&rest, false)?,
            PathScope::Probable => {
                self.outside(&self.with_probability(&rest, Extreme::Max, false)?)?
            }
        }];
        for later in 0..path.window.first as usize - 1 {
            let going_on = self.one_step_before(Need::Some, &path.hold, &layers[later])?;
            layers.push(if value { going_on } else { going_on.or(&self.outside(&path.hold)?)? });
        }
        for layer in layers.iter().rev() {
            if !contains(&path.hold, walk.end()) {
                return Ok((!value).then_some(walk));
            } else if !self.walker().step_into(&mut walk, layer)? {
                return Ok(None);
            }
        }
        Ok(Some(walk))
    }

    /// A run that stays within a set: for so many steps, or for ever.
    fn staying(
        &self,
        start: &Point,
        set: &Bdd<'m>,
        steps: Option<u64>,
        scope: PathScope,
    ) -> Result<Option<Walk>, Halt> {
        let (walker, others) = (self.walker(), self.outside(set)?);
        let staying = |need, steps| self.outside(&self.attract(need, set, &others, steps)?);
        let mut walk = Walk::at(start.clone());
        if steps.is_none() && scope == PathScope::Probable {
            let has_choices = self.system.has_choices;
            let trap =
                staying(if has_choices { Need::SomeOfEachChoice } else { Need::Some }, None)?;
            if !walker.go(&mut walk, set, &trap)? {
                return Ok(None);
            } else if has_choices {
                // The state alone would not show how the choices avoid the goal.
                let safe =
                    self.steps.only(&self.steps.before_by_choice(&self.outside(&trap)?)?.not())?;
                Walker { steps: &safe, ..walker }.close_loop(&mut walk, &trap, &[])?;
            }
            return Ok(Some(walk));
        }
        let endless = staying(Need::All, None)?;
        if contains(&endless, start) && steps.is_none_or(|steps| steps > LONGEST / 10) {
            walker.close_loop(&mut walk, &endless, &[])?;
            return Ok(Some(walk));
        }
        let Some(steps) = steps.filter(|&steps| steps <= LONGEST) else { return Ok(None) };
        let mut layers = vec![set.clone()];
        for _ in 1..steps {
            layers.push(self.one_step_before(Need::Some, set, &layers[layers.len() - 1])?);
        }
        for layer in layers.iter().rev().take(steps as usize) {
            if !walker.step_into(&mut walk, layer)? {
                return Ok(None);
            }
        }
        Ok(Some(walk))
    }
}

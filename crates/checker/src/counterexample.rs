//! Finds the path in a graph that shows why a formula is false.

use vgoal_graph::{Run, StateId, StateSet};
pub use vgoal_logic::refutation::Claim;
use vgoal_logic::refutation::{End, PathScope, Paths, Shown, show};
use vgoal_logic::{Extreme, Formula, Path};

use crate::paths::Until;
use crate::reach::Need;
use crate::{CheckError, Checker, ChosenRun};

/// A run against a formula, and how much of the matter it shows. `AF a | AF b` may be false
/// although every run meets `a` or `b`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refutation {
    /// The run.
    pub run: Run,
    /// Where several parts must have their values together, the one that the run shows.
    pub shown: Option<Claim>,
    /// What else the verdict rests on. Only other runs could show it.
    pub unshown: Vec<Claim>,
}

/// It keeps the trait's methods out of the checker's own.
struct InGraph<'c>(&'c Checker<'c>);

impl Paths for InGraph<'_> {
    type State = StateId;
    type Run = Run;
    type Error = CheckError;

    fn has_choices(&self) -> bool {
        self.0.reach.process.is_some()
    }

    fn those_where(
        &self,
        formula: &Formula,
        value: bool,
        states: &[StateId],
    ) -> Result<Vec<StateId>, CheckError> {
        let holding =
            self.0.evaluate(formula, &StateSet::of(self.0.graph.state_count(), states))?;
        Ok(states.iter().copied().filter(|&state| holding.contains(state) == value).collect())
    }

    fn find_path(
        &self,
        path: &Path,
        value: bool,
        scope: PathScope,
        starts: &[StateId],
    ) -> Result<Option<(Run, End)>, CheckError> {
        let until = self.0.path(path)?;
        self.0.find_path(&until, value != until.is_negated, scope, starts)
    }

    fn end_of(run: &Run) -> (StateId, bool) {
        (run.end(), run.states.len() == 1)
    }

    fn join(first: Run, second: Run) -> Run {
        first.then(second)
    }
}

impl Checker<'_> {
    /// A run from an initial state that shows the formula to be false. There is none if it is
    /// true, or if it fails for want of a path, like `EF a`. For `AG a` the run begins with a
    /// shortest path to a state without `a`.
    pub fn counterexample(&self, formula: &Formula) -> Result<Option<Run>, CheckError> {
        Ok(self.refutation(formula)?.map(|refutation| refutation.run))
    }

    /// The same run, with what it does and does not show.
    pub fn refutation(&self, formula: &Formula) -> Result<Option<Refutation>, CheckError> {
        let model = InGraph(self);
        let starts = model.those_where(formula, false, self.graph.initial())?;
        let Some(&first) = starts.first() else { return Ok(None) };
        let found = match formula.is_local() {
            true => Some(Shown::whole(Run::at(first))),
            false => show(&model, formula, false, &starts)?,
        };
        let Some(Shown { run, shown, unshown }) = found else { return Ok(None) };
        debug_assert!(self.graph.has_run(&run), "a counterexample must be a path of the graph");
        debug_assert!(starts.contains(&run.states[0]), "it must start where the formula fails");
        Ok(Some(Refutation { run, shown, unshown }))
    }

    /// A run on which the until has `value`, whatever its negation.
    fn find_path(
        &self,
        path: &Until,
        value: bool,
        scope: PathScope,
        starts: &[StateId],
    ) -> Result<Option<(Run, End)>, CheckError> {
        let Until { hold, goal, window, .. } = path;
        let mut way = None;
        if window.first > 0 {
            let Some(run) = self.way_to_window(path, value, scope, starts)? else {
                return Ok(None);
            };
            if run.states.len() as u64 <= window.first {
                return Ok(Some((run, End::TooEarly)));
            }
            way = Some(run);
        }
        let starts = way.as_ref().map_or(starts, |way| &way.states[way.states.len() - 1..]);
        let rest = if value {
            self.graph.shortest_run(starts, hold, goal).map(|run| (run, End::Goal))
        } else {
            match self.graph.shortest_run(starts, &!goal, &!&(hold | goal)) {
                Some(run) => Some((run, End::Broken)),
                None => self
                    .staying(starts, &!goal, window.length(), scope)?
                    .map(|run| (run, End::Open)),
            }
        };
        Ok(rest.map(|(rest, end)| (way.into_iter().fold(rest, |rest, way| way.then(rest)), end)))
    }

    /// The steps before the window, to where the until can get its value. To make it false, the
    /// run may end sooner by breaking `hold`. There is none if it would be too long to tell.
    fn way_to_window(
        &self,
        path: &Until,
        value: bool,
        scope: PathScope,
        starts: &[StateId],
    ) -> Result<Option<Run>, CheckError> {
        const LONGEST: u64 = 10_000;
        let first = path.window.first;
        if first > LONGEST
            || first as usize * self.graph.state_count() / 8 > self.spare_bytes.max(1 << 20)
        {
            return Ok(None);
        }
        let rest = Until { is_negated: !value, ..path.within(path.window.length()) };
        let mut layers = vec![match scope {
            PathScope::All => self.reach.over_paths(&rest, false)?,
            PathScope::Probable => self.reach.support(&rest, Extreme::Max)?.possible,
        }];
        for later in 0..first as usize - 1 {
            let going_on = self.reach.one_step_before(Need::Some, &path.hold, &layers[later])?;
            layers.push(if value { going_on } else { &going_on | &!&path.hold });
        }
        let run_from = |&start: &StateId| {
            let mut run = Run::at(start);
            for layer in layers.iter().rev() {
                if !path.hold.contains(run.end()) {
                    return (!value).then_some(run);
                }
                let successors = self.graph.successors(run.end());
                run.states.push(*successors.iter().find(|&&next| layer.contains(next))?);
            }
            Some(run)
        };
        Ok(starts.iter().find_map(run_from))
    }

    /// A run that stays within `set`: for `steps` steps, or for ever.
    fn staying(
        &self,
        starts: &[StateId],
        set: &StateSet,
        steps: Option<u64>,
        scope: PathScope,
    ) -> Result<Option<Run>, CheckError> {
        let never_leaving =
            |need| self.reach.attract(need, set, &!set, None).map(|leaving| !&leaving);
        if steps.is_none() && scope == PathScope::Probable {
            let Some(process) = self.reach.process else {
                return Ok(self.graph.shortest_run(starts, set, &never_leaving(Need::Some)?));
            };
            // The state alone would not show how the choices avoid it.
            let avoiding = never_leaving(Need::SomeOfEachChoice)?;
            let Some(run) = self.graph.shortest_run(starts, set, &avoiding) else {
                return Ok(None);
            };
            let mut rest =
                ChosenRun { run: Run::at(run.end()), choices: Vec::new(), probability: 1.0 };
            rest.go_on_within(process, &avoiding, set);
            return Ok(Some(run.then(rest.run)));
        }
        let endless = never_leaving(Need::All)?;
        Ok(match starts.iter().find(|&&start| endless.contains(start)) {
            Some(&start) => self.lasso(start, &endless).and_then(|lasso| unrolled(lasso, steps)),
            None => steps.and_then(|steps| self.longest_run(starts, &set.without(&endless), steps)),
        })
    }
}

/// So many steps of an endless run, if they are few.
fn unrolled(lasso: Run, steps: Option<u64>) -> Option<Run> {
    const LONGEST_UNROLLED: u64 = 1000;
    let Some(steps) = steps.filter(|&steps| steps <= LONGEST_UNROLLED) else { return Some(lasso) };
    let laps = lasso.states[lasso.loop_start?..].iter().cycle();
    let states = lasso.states.iter().chain(laps).copied().take(steps as usize + 1);
    Some(Run { states: states.collect(), loop_start: None })
}

//! Finds the path that shows why a formula is false.
//!
//! A path can show that something is possible: that `E` or `P>0` holds, or that `A` or `P>=1`
//! fails. Where it ends, the formula that holds or fails there is shown in turn.

use num_traits::{One, Zero};
use vgoal_graph::{Run, StateId, StateSet};
use vgoal_logic::{Binary, Bound, Comparison, Extreme, Formula, Path, Temporal};

use crate::paths::Until;
use crate::reach::Need;
use crate::{CheckError, Checker, ChosenRun};

/// That a part of a formula is true, or that it is false.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Claim {
    /// The part.
    pub formula: Formula,
    /// Its value.
    pub holds: bool,
}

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

impl Refutation {
    fn whole(run: Run) -> Self {
        Self { run, shown: None, unshown: Vec::new() }
    }
}

type Shown = Result<Option<Refutation>, CheckError>;

/// A formula, and the value that it is to be shown to have.
type Part<'f> = (&'f Formula, bool);

/// Whether a formula owes its value to all of some parts, or to any one.
#[derive(Clone, Copy, PartialEq)]
enum Needs {
    All,
    Any,
}

fn claims<'f>(parts: impl IntoIterator<Item = Part<'f>>) -> impl Iterator<Item = Claim> {
    let temporal = parts.into_iter().filter(|(formula, _)| !formula.is_local());
    temporal.map(|(formula, holds)| Claim { formula: formula.clone(), holds })
}

/// Whether paths of probability 0 count, as they do in CTL.
#[derive(Clone, Copy, PartialEq)]
enum PathScope {
    All,
    Probable,
}

/// How a run settles an [`Until`].
#[derive(Clone, Copy, PartialEq)]
enum End {
    /// It meets the goal.
    Goal,
    /// It breaks `hold` before the window begins.
    TooEarly,
    /// It breaks `hold` in the window, and has not met the goal.
    Broken,
    /// It never meets the goal.
    Open,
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
        let starts = self.those_where(formula, false, self.graph.initial())?;
        let Some(&first) = starts.first() else { return Ok(None) };
        if formula.is_local() {
            return Ok(Some(Refutation::whole(Run::at(first))));
        }
        let refutation = self.show(formula, false, &starts)?;
        if let Some(Refutation { run, .. }) = &refutation {
            debug_assert!(self.graph.has_run(run), "a counterexample must be a path of the graph");
            debug_assert!(starts.contains(&run.states[0]), "it must start where the formula fails");
        }
        Ok(refutation)
    }

    fn those_where(
        &self,
        formula: &Formula,
        value: bool,
        states: &[StateId],
    ) -> Result<Vec<StateId>, CheckError> {
        let holding = self.evaluate(formula, &StateSet::of(self.graph.state_count(), states))?;
        Ok(states.iter().copied().filter(|&state| holding.contains(state) == value).collect())
    }

    /// The formula has `value` in all of `starts`.
    fn show<'f>(&self, formula: &'f Formula, value: bool, starts: &[StateId]) -> Shown {
        let (conjunction, disjunction) =
            if value { (Needs::All, Needs::Any) } else { (Needs::Any, Needs::All) };
        let each = |all: &'f [Formula]| Vec::from_iter(all.iter().map(|a| (a, value)));
        match formula {
            Formula::Not(a) => self.show(a, !value, starts),
            Formula::And(all) => self.show_one(&each(all), conjunction, starts),
            Formula::Or(all) => self.show_one(&each(all), disjunction, starts),
            Formula::Implies(a, b) => {
                self.show_one(&[(b, value), (a, !value)], disjunction, starts)
            }
            Formula::Iff(a, b) => {
                for first in [true, false] {
                    let starts = self.those_where(a, first, starts)?;
                    let parts = [(&**a, first), (&**b, first == value)];
                    if let Some(shown) = self.show_one(&parts, Needs::All, &starts)? {
                        return Ok(Some(shown));
                    }
                }
                Ok(None)
            }
            Formula::Exists(path) if value => self.show_path(path, true, PathScope::All, starts),
            Formula::All(path) if !value => self.show_path(path, false, PathScope::All, starts),
            Formula::Probability(bound, path) => match possible_outcome(bound, value)
                .filter(|_| !value || self.reach.process.is_none())
            {
                Some(outcome) => self.show_path(path, outcome, PathScope::Probable, starts),
                None => Ok(None),
            },
            // No single run shows these.
            Formula::Constant(_)
            | Formula::Atom(_)
            | Formula::Exists(_)
            | Formula::All(_)
            | Formula::Steps(..)
            | Formula::Compare(..) => Ok(None),
            _ => Err(CheckError::Unsupported),
        }
    }

    /// Shows the first of the parts that has its value in one of `starts` and a path for it.
    fn show_one(&self, parts: &[Part<'_>], needs: Needs, starts: &[StateId]) -> Shown {
        for (index, &(formula, holds)) in parts.iter().enumerate() {
            if formula.is_local() {
                continue;
            }
            let starts = self.those_where(formula, holds, starts)?;
            if starts.is_empty() {
                continue;
            }
            let Some(mut refutation) = self.show(formula, holds, &starts)? else { continue };
            let others = parts[..index].iter().chain(&parts[index + 1..]).copied();
            let others: Vec<Claim> = claims(others).collect();
            if needs == Needs::All && !others.is_empty() {
                refutation.shown.get_or_insert(Claim { formula: formula.clone(), holds });
                refutation.unshown.extend(others);
            }
            return Ok(Some(refutation));
        }
        Ok(None)
    }

    /// A run on which the path formula has `value`, and then one for what holds at its end.
    fn show_path(&self, path: &Path, value: bool, scope: PathScope, starts: &[StateId]) -> Shown {
        let until = self.path(path)?;
        let Some((run, end)) = self.find_path(&until, value != until.is_negated, scope, starts)?
        else {
            return Ok(None);
        };
        let Binary { left: a, operator, right: b, window } = &path.to_binary();
        let is_weak = *operator == Temporal::WeakUntil;
        // The operands that have the value all along the run, and those that have it at its end.
        let (along, at_end): (Option<&Formula>, Vec<&Formula>) = match (end, is_weak) {
            (End::Goal, false) => (Some(a), vec![b]),
            (End::Goal, true) => (Some(b), vec![a, b]),
            (End::TooEarly, false) => (None, vec![a]),
            (End::TooEarly, true) => (None, vec![b]),
            (End::Broken, false) => (Some(b), vec![b, a]),
            (End::Broken, true) => (Some(a), vec![b]),
            (End::Open, false) if window.length() == Some(0) => (None, vec![b]),
            (End::Open, false) => (Some(b), Vec::new()),
            (End::Open, true) => (Some(a), Vec::new()),
        };
        let along = along.filter(|_| run.states.len() > 1 || end == End::Open);
        let at_end: Vec<Part<'_>> = at_end.into_iter().map(|a| (a, value)).collect();
        let mut refutation = match self.show_one(&at_end, Needs::All, &[run.end()])? {
            Some(rest) => Refutation { run: run.then(rest.run), ..rest },
            None => Refutation::whole(run),
        };
        for claim in claims(along.map(|a| (a, value))) {
            if !refutation.unshown.contains(&claim) {
                refutation.unshown.push(claim);
            }
        }
        Ok(Some(refutation))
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

/// If the bound having `value` says no more than that the path formula can be true, or that it
/// can be false, then which.
fn possible_outcome(bound: &Bound, value: bool) -> Option<bool> {
    let threshold = bound.threshold.value();
    match (bound.comparison, value) {
        (Comparison::Above, true) | (Comparison::AtMost, false) if threshold.is_zero() => {
            Some(true)
        }
        (Comparison::Below, true) | (Comparison::AtLeast, false) if threshold.is_one() => {
            Some(false)
        }
        _ => None,
    }
}

//! Which run shows why a formula is false, on any kind of model.
//!
//! A path can show that something is possible: that `E` or `P>0` holds, or that `A` or `P>=1`
//! fails. Where it ends, the formula that holds or fails there is shown in turn. These items are
//! public for the workspace's checkers, and are no part of the stable interface.

use num_traits::{One, Zero};

use crate::{Binary, Bound, Comparison, Formula, Path, Temporal};

/// That a part of a formula is true, or that it is false.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Claim {
    /// The part.
    pub formula: Formula,
    /// Its value.
    pub holds: bool,
}

/// A run, and how much of the matter it shows.
pub struct Shown<Run> {
    /// The run.
    pub run: Run,
    /// Where several parts must have their values together, the one that the run shows.
    pub shown: Option<Claim>,
    /// What else the verdict rests on. Only other runs could show it.
    pub unshown: Vec<Claim>,
}

impl<Run> Shown<Run> {
    /// A run that shows it all.
    pub fn whole(run: Run) -> Self {
        Self { run, shown: None, unshown: Vec::new() }
    }
}

type Found<M> = Result<Option<Shown<<M as Paths>::Run>>, <M as Paths>::Error>;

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
pub enum PathScope {
    /// They do.
    All,
    /// They do not.
    Probable,
}

/// How a run settles an until.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// It meets the goal.
    Goal,
    /// It breaks `hold` before the window begins.
    TooEarly,
    /// It breaks `hold` in the window, and has not met the goal.
    Broken,
    /// It never meets the goal.
    Open,
}

/// A model in which paths can be found.
pub trait Paths {
    /// A state.
    type State: Clone;
    /// A path, perhaps with a loop at its end.
    type Run;
    /// Why there is no answer.
    type Error;

    /// Whether probabilities depend on somebody's choices.
    fn has_choices(&self) -> bool;

    /// Those of the states in which a formula has this value.
    fn those_where(
        &self,
        formula: &Formula,
        value: bool,
        states: &[Self::State],
    ) -> Result<Vec<Self::State>, Self::Error>;

    /// A run from one of the starts on which a path formula has this value.
    fn find_path(
        &self,
        path: &Path,
        value: bool,
        scope: PathScope,
        starts: &[Self::State],
    ) -> Result<Option<(Self::Run, End)>, Self::Error>;

    /// The last state of a run, and whether that is also its first.
    fn end_of(run: &Self::Run) -> (Self::State, bool);

    /// One run, and then another that starts where it ends.
    fn join(first: Self::Run, second: Self::Run) -> Self::Run;
}

/// A run that shows a formula to have the value that it has in all of the starts, if one can.
pub fn show<'f, M: Paths>(
    model: &M,
    formula: &'f Formula,
    value: bool,
    starts: &[M::State],
) -> Found<M> {
    let (conjunction, disjunction) =
        if value { (Needs::All, Needs::Any) } else { (Needs::Any, Needs::All) };
    let each = |all: &'f [Formula]| Vec::from_iter(all.iter().map(|a| (a, value)));
    match formula {
        Formula::Not(a) => show(model, a, !value, starts),
        Formula::And(all) => show_one(model, &each(all), conjunction, starts),
        Formula::Or(all) => show_one(model, &each(all), disjunction, starts),
        Formula::Implies(a, b) => show_one(model, &[(b, value), (a, !value)], disjunction, starts),
        Formula::Iff(a, b) => {
            for first in [true, false] {
                let starts = model.those_where(a, first, starts)?;
                let parts = [(&**a, first), (&**b, first == value)];
                if let Some(shown) = show_one(model, &parts, Needs::All, &starts)? {
                    return Ok(Some(shown));
                }
            }
            Ok(None)
        }
        Formula::Exists(path) if value => show_path(model, path, true, PathScope::All, starts),
        Formula::All(path) if !value => show_path(model, path, false, PathScope::All, starts),
        Formula::Probability(bound, path) => {
            match possible_outcome(bound, value).filter(|_| !value || !model.has_choices()) {
                Some(outcome) => show_path(model, path, outcome, PathScope::Probable, starts),
                None => Ok(None),
            }
        }
        // No single run shows these.
        Formula::Constant(_)
        | Formula::Atom(_)
        | Formula::Exists(_)
        | Formula::All(_)
        | Formula::Steps(..)
        | Formula::Compare(..)
        | Formula::Linear(_) => Ok(None),
    }
}

/// Shows the first of the parts that has its value in one of `starts` and a path for it.
fn show_one<M: Paths>(
    model: &M,
    parts: &[Part<'_>],
    needs: Needs,
    starts: &[M::State],
) -> Found<M> {
    for (index, &(formula, holds)) in parts.iter().enumerate() {
        if formula.is_local() {
            continue;
        }
        let starts = model.those_where(formula, holds, starts)?;
        if starts.is_empty() {
            continue;
        }
        let Some(mut refutation) = show(model, formula, holds, &starts)? else { continue };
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
fn show_path<M: Paths>(
    model: &M,
    path: &Path,
    value: bool,
    scope: PathScope,
    starts: &[M::State],
) -> Found<M> {
    let Some((run, end)) = model.find_path(path, value, scope, starts)? else {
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
    let (last, is_empty) = M::end_of(&run);
    let along = along.filter(|_| !is_empty || end == End::Open);
    let at_end: Vec<Part<'_>> = at_end.into_iter().map(|a| (a, value)).collect();
    let mut refutation = match show_one(model, &at_end, Needs::All, &[last])? {
        Some(rest) => Shown { run: M::join(run, rest.run), ..rest },
        None => Shown::whole(run),
    };
    for claim in claims(along.map(|a| (a, value))) {
        if !refutation.unshown.contains(&claim) {
            refutation.unshown.push(claim);
        }
    }
    Ok(Some(refutation))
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

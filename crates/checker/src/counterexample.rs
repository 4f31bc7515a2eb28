//! Finds the path that shows why a formula is false.
//!
//! A path can show that something is possible: that `E` or `P>0` holds, or that `A` or `P>=1`
//! fails. Where it ends, the formula that holds or fails there is shown in turn.

use num_traits::{One, Zero};
use vgoal_graph::{Run, StateId, StateSet};
use vgoal_syntax::formula::{Bound, Comparison, Formula, Path};

use crate::reach::PathSets;
use crate::{CheckError, Checker};

type Shown = Result<Option<Run>, CheckError>;

/// Whether paths of probability 0 count, as they do in CTL.
#[derive(Clone, Copy, PartialEq)]
enum Paths {
    All,
    Probable,
}

impl Checker<'_> {
    /// A run from an initial state that shows the formula to be false. There is none if it is
    /// true, or if it fails for want of a path, like `EF a`. For `AG a` the run begins with a
    /// shortest path to a state without `a`.
    pub fn counterexample(&self, formula: &Formula) -> Shown {
        let starts = self.those_where(formula, false, self.graph.initial())?;
        let Some(&first) = starts.first() else { return Ok(None) };
        Ok(self
            .show(formula, false, &starts)?
            .or_else(|| is_local(formula).then(|| Run::at(first))))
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
    fn show(&self, formula: &Formula, value: bool, starts: &[StateId]) -> Shown {
        match formula {
            Formula::Not(a) => self.show(a, !value, starts),
            Formula::And(all) | Formula::Or(all) => {
                self.show_any(all.iter().map(|a| (a, value)), starts)
            }
            Formula::Implies(a, b) => self.show_any([(&**b, value), (&**a, !value)], starts),
            Formula::Iff(a, b) => {
                self.show_any([(&**a, true), (&**a, false), (&**b, true), (&**b, false)], starts)
            }
            Formula::Exists(path) if value => self.show_path(path, true, Paths::All, starts),
            Formula::All(path) if !value => self.show_path(path, false, Paths::All, starts),
            Formula::Probability(bound, path) => match possible_outcome(bound, value) {
                Some(outcome) => self.show_path(path, outcome, Paths::Probable, starts),
                None => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// Shows the first of the formulas that has its value in one of `starts` and a path for it.
    fn show_any<'f>(
        &self,
        options: impl IntoIterator<Item = (&'f Formula, bool)>,
        starts: &[StateId],
    ) -> Shown {
        for (formula, value) in options.into_iter().filter(|(formula, _)| !is_local(formula)) {
            let starts = self.those_where(formula, value, starts)?;
            if !starts.is_empty()
                && let Some(run) = self.show(formula, value, &starts)?
            {
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// A run on which the path formula has `value`.
    fn show_path(&self, path: &Path, value: bool, paths: Paths, starts: &[StateId]) -> Shown {
        let (graph, everywhere) = (self.graph, self.everywhere());
        let sets = self.path(path)?;
        let run = match (&sets, value) {
            (PathSets::Next(a), _) => starts.iter().find_map(|&start| {
                let next =
                    graph.successors(start).iter().find(|&&next| a.contains(next) == value)?;
                Some(Run { states: vec![start, *next], loop_start: None })
            }),
            (PathSets::Until(a, b, _), true) => graph.shortest_run(starts, a, b),
            (PathSets::Always(a, _), false) => graph.shortest_run(starts, &everywhere, &!a),
            (PathSets::Always(a, k), true) => return Ok(self.staying(starts, a, *k, paths)),
            (PathSets::Until(a, b, k), false) => {
                let broken = graph.shortest_run(starts, &!b, &!&(a | b));
                match broken {
                    Some(run) => Some(run),
                    None => return Ok(self.staying(starts, &!b, *k, paths)),
                }
            }
        };
        let Some(run) = run else { return Ok(None) };
        let at_end: Vec<&Formula> = match path {
            Path::Until(a, b, _) if !value => vec![b, a],
            Path::Until(_, a, _) | Path::Next(a) | Path::Eventually(a, _) | Path::Always(a, _) => {
                vec![a]
            }
            _ => Vec::new(),
        };
        let rest = self.show_any(at_end.into_iter().map(|a| (a, value)), &[run.end()])?;
        Ok(Some(match rest {
            Some(rest) => run.then(rest),
            None => run,
        }))
    }

    /// A run that stays within `set`: for `steps` steps, or for ever.
    fn staying(
        &self,
        starts: &[StateId],
        set: &StateSet,
        steps: Option<u64>,
        paths: Paths,
    ) -> Option<Run> {
        let for_ever = PathSets::Always(set.clone(), None);
        if steps.is_none() && paths == Paths::Probable {
            return self.graph.shortest_run(starts, set, &self.reach.on_every_path(&for_ever));
        }
        let endless = self.reach.on_some_path(&for_ever);
        match starts.iter().find(|&&start| endless.contains(start)) {
            Some(&start) => {
                const LONGEST_UNROLLED: u64 = 1000;
                let lasso = self.lasso(start, &endless)?;
                let Some(steps) = steps.filter(|&steps| steps <= LONGEST_UNROLLED) else {
                    return Some(lasso);
                };
                let laps = lasso.states[lasso.loop_start?..].iter().cycle();
                let states = lasso.states.iter().chain(laps).copied().take(steps as usize + 1);
                Some(Run { states: states.collect(), loop_start: None })
            }
            None => self.longest_run(starts, &(set & &!&endless), steps?),
        }
    }
}

/// Whether the formula speaks of one state alone.
fn is_local(formula: &Formula) -> bool {
    let temporal = matches!(
        formula,
        Formula::Exists(_) | Formula::All(_) | Formula::Probability(..) | Formula::Steps(..)
    );
    !temporal && formula.operands().into_iter().all(is_local)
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

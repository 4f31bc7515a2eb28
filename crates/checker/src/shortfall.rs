//! The number that was found where a bound fails.

use vgoal_graph::{StateId, StateSet};
use vgoal_logic::{Formula, Path};

use crate::{CheckError, Checker};

impl Checker<'_> {
    /// For a formula that fails along a run, which may be just a start: a bound that it fails by,
    /// the index in the run at which that is, and the number there.
    pub fn failed_bound<'f>(
        &self,
        formula: &'f Formula,
        run: &[StateId],
    ) -> Result<Option<(&'f Formula, usize, f64)>, CheckError> {
        self.bound_against(formula, true, run, 0)
    }

    fn holds_in(&self, formula: &Formula, states: &[StateId]) -> Result<StateSet, CheckError> {
        self.evaluate(formula, &StateSet::of(self.graph.state_count(), states))
    }

    /// `wanted` is the value that the formula would need at the index.
    fn bound_against<'f>(
        &self,
        formula: &'f Formula,
        wanted: bool,
        run: &[StateId],
        index: usize,
    ) -> Result<Option<(&'f Formula, usize, f64)>, CheckError> {
        let Some(&state) = run.get(index) else { return Ok(None) };
        if !has_bound(formula) || self.holds_in(formula, &[state])?.contains(state) == wanted {
            return Ok(None);
        }
        if let Some(operand) = always(formula).filter(|_| wanted) {
            let holding = self.holds_in(operand, &run[index..])?;
            let failing = (index..run.len()).find(|&later| !holding.contains(run[later]));
            return self.bound_against(operand, true, run, failing.unwrap_or(run.len()));
        }
        if let Some((bound, extreme, measure)) = formula.as_comparison() {
            let extreme = extreme.unwrap_or(bound.decisive_extreme());
            let number = self.value(&self.question(&measure)?, extreme, state, &mut Vec::new())?;
            return Ok(Some((formula, index, number)));
        }
        if matches!(formula, Formula::Exists(_) | Formula::All(_)) {
            return Ok(None);
        }
        for (operand, sign) in formula.signed_operands().into_iter().rev() {
            let Some(sign) = sign else { continue };
            if let Some(found) = self.bound_against(operand, wanted == sign, run, index)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

/// The `a` of `AG a` or `P>=1 [G a]`.
fn always(formula: &Formula) -> Option<&Formula> {
    let path = match formula {
        Formula::All(path) => path,
        Formula::Probability(bound, path) if bound.is_zero_or_one() => path,
        _ => return None,
    };
    let is_lower = formula.signed_operands().iter().all(|&(_, sign)| sign == Some(true));
    match &**path {
        Path::Always(operand, None) if is_lower => Some(operand),
        _ => None,
    }
}

fn has_bound(formula: &Formula) -> bool {
    match always(formula) {
        Some(operand) => has_bound(operand),
        None => formula.as_comparison().is_some() || formula.operands().into_iter().any(has_bound),
    }
}

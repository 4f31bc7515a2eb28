//! The properties of a sweep. They come from the whole grid, so all shards have the same.

use vgoal_answers::{Method, Plan, PropertyResult, Unanswered};
use vgoal_semantics::{Program, Property};
use vgoal_syntax::formula::Query;

use crate::engines::builtin::BuiltinChecker;
use crate::error::VerifyError;

pub(super) fn unanswered(
    property: &Property,
    only: &[String],
    reason: Unanswered,
) -> PropertyResult {
    let is_requested = property.is_added || only.contains(&property.name);
    let mut result = PropertyResult::pending(property, is_requested);
    result.add_reason(reason);
    result
}

#[derive(Default)]
pub(super) struct Columns {
    pub(super) properties: Vec<Property>,
    pub(super) not_checked: Vec<PropertyResult>,
}

impl Columns {
    /// From the program at one point, and at points with other consts.
    pub(super) fn new(
        first: &Program,
        mut others: impl Iterator<Item = Program>,
        only: &[String],
    ) -> Result<Self, VerifyError> {
        let plan = Plan::new(first, only)?;
        let mut columns = Self {
            properties: plan.selected().iter().copied().cloned().collect(),
            not_checked: plan.results()[plan.selected().len()..].to_vec(),
        };
        // Whom `R[N]` mentions depends on `N`, so what is skipped at one point may apply at another.
        while columns.skipped().next().is_some()
            && let Some(other) = others.next()
        {
            for &property in Plan::new(&other, only)?.selected() {
                let is_it = |result: &PropertyResult| result.property.name == property.name;
                if let Some(index) = columns.not_checked.iter().position(is_it) {
                    columns.not_checked.remove(index);
                    columns.properties.push(property.clone());
                }
            }
        }
        if let Some((name, reason)) = columns.skipped().find(|(name, _)| only.contains(name)) {
            return Err(VerifyError::NothingToCheck(format!("`{name}` is selected, but {reason}")));
        }
        columns.leave_out_numbers(first, only)?;
        Ok(columns)
    }

    /// The names of those that the scenario rules out, each with the reason.
    fn skipped(&self) -> impl Iterator<Item = (&String, &String)> {
        self.not_checked.iter().filter_map(|result| match &result.unanswered {
            Some(Unanswered::Skipped(reason)) => Some((&result.property.name, reason)),
            _ => None,
        })
    }

    /// Whether a verdict needs numbers depends on its bounds, so that is left to each point.
    fn leave_out_numbers(&mut self, program: &Program, only: &[String]) -> Result<(), VerifyError> {
        let mut last_reason = None;
        self.properties.retain(|property| {
            let form = property.form();
            let Err(reason) = BuiltinChecker.accept(program, property) else { return true };
            let is_never_answered = program.has_any_timing() || reason == Unanswered::NeedsRuns;
            if matches!(form.query, Query::Holds(_)) || !is_never_answered {
                return true;
            }
            self.not_checked.push(unanswered(property, only, reason.clone()));
            last_reason = Some(reason);
            false
        });
        last_reason
            .filter(|_| self.properties.is_empty())
            .map_or(Ok(()), |reason| Err(reason.into()))
    }
}

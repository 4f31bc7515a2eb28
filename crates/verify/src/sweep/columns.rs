//! The properties of a sweep. They come from the whole grid, so all shards have the same.

use vgoal_semantics::{Program, Property};

use crate::engines::procedure::answerable;
use crate::error::VerifyError;
use crate::results::PropertyResult;
use crate::selection::{Selection, unanswered};
use crate::unanswered::Unanswered;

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
        let selection = Selection::new(first, only)?;
        let mut columns = Self {
            properties: selection.properties.iter().copied().cloned().collect(),
            not_checked: selection.left_out(),
        };
        // Whom `R[N]` mentions depends on `N`, so what is skipped at one point may apply at another.
        while columns.skipped().next().is_some()
            && let Some(other) = others.next()
        {
            for property in Selection::new(&other, only)?.properties {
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
        if first.has_any_timing() {
            columns.leave_out_numbers(first, only)?;
        }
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
            let Err(reason) = answerable(program, property, form) else { return true };
            if form.query.as_measure().is_none() {
                return true;
            }
            self.not_checked.push(unanswered(property, only, reason.clone()));
            last_reason = Some(reason);
            false
        });
        last_reason.filter(|_| self.properties.is_empty()).map_or(Ok(()), |own| Err(own.into()))
    }
}

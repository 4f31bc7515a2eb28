//! The properties of a sweep. They come from the whole grid, so all shards have the same.

use std::collections::BTreeSet;

use vgoal_semantics::{Program, Property};

use super::grid::{Grid, consts_of};
use crate::engines::procedure::answerable;
use crate::error::VerifyError;
use crate::results::PropertyResult;
use crate::selection::Selection;
use crate::unanswered::Unanswered;

pub(super) struct Columns {
    pub(super) properties: Vec<Property>,
    pub(super) not_checked: Vec<PropertyResult>,
}

impl Columns {
    /// `valued` is the program with the params of some valid point, if there is one.
    pub(super) fn new(
        program: &Program,
        valued: Option<&Program>,
        grid: &Grid<'_>,
        only: &[String],
    ) -> Result<Self, VerifyError> {
        let selection = Selection::new(valued.unwrap_or(program), only)?;
        let mut columns = Self {
            properties: selection.properties.iter().copied().cloned().collect(),
            not_checked: selection.left_out(),
        };
        columns.add_those_of_other_consts(program, grid, only)?;
        if let Some(valued) = valued.filter(|valued| valued.has_any_timing()) {
            columns.leave_out_numbers(valued, &selection)?;
        }
        Ok(columns)
    }

    /// Whom `R[N]` mentions depends on `N`, so what is skipped at one point may apply at another.
    fn add_those_of_other_consts(
        &mut self,
        program: &Program,
        grid: &Grid<'_>,
        only: &[String],
    ) -> Result<(), VerifyError> {
        let is_skipped =
            |result: &PropertyResult| matches!(result.unanswered, Some(Unanswered::Skipped(_)));
        let mut tried = BTreeSet::new();
        for setting in grid.samples() {
            let consts = consts_of(program, &setting);
            if consts.is_empty() || !self.not_checked.iter().any(is_skipped) {
                break;
            }
            if tried.contains(&consts) {
                continue;
            }
            let Ok(compiled) = program.with_consts(&consts) else {
                tried.insert(consts);
                continue;
            };
            let Ok(there) = compiled.with_params(&setting) else { continue };
            tried.insert(consts);
            for property in Selection::new(&there, only)?.properties {
                let is_it = |result: &PropertyResult| result.property.name == property.name;
                if let Some(index) = self.not_checked.iter().position(is_it) {
                    self.not_checked.remove(index);
                    self.properties.push(property.clone());
                }
            }
        }
        Ok(())
    }

    fn leave_out_numbers(
        &mut self,
        program: &Program,
        selection: &Selection<'_>,
    ) -> Result<(), VerifyError> {
        let mut last_reason = None;
        self.properties.retain(|property| {
            let Err(reason) = answerable(program, property, property.form()) else { return true };
            self.not_checked.push(selection.unanswered(property, reason.clone()));
            last_reason = Some(reason);
            false
        });
        last_reason.filter(|_| self.properties.is_empty()).map_or(Ok(()), |own| Err(own.into()))
    }
}

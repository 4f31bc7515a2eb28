//! The points of a sweep.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;
use vgoal_semantics::Program;
use vgoal_syntax::Rational;

use super::axis::{Axis, MAX_POINTS};
use crate::error::VerifyError;

/// Values by the names of params and consts.
pub(super) type Setting<'a> = Vec<(&'a str, Rational)>;

/// Points go by their index. The last axis varies fastest.
pub(super) struct Grid<'a> {
    axes: &'a [Axis],
    pub(super) count: usize,
}

impl<'a> Grid<'a> {
    pub(super) fn new(program: &Program, axes: &'a [Axis]) -> Result<Self, VerifyError> {
        check_names(program, axes)?;
        let count = axes.iter().map(|axis| axis.values.len()).fold(1, usize::saturating_mul);
        if count > MAX_POINTS {
            let reason = format!("the grid has more than {MAX_POINTS} points");
            return Err(VerifyError::NothingToCheck(reason));
        }
        Ok(Self { axes, count })
    }

    pub(super) fn setting(&self, mut point: usize) -> Setting<'a> {
        let mut setting = Vec::new();
        for axis in self.axes.iter().rev() {
            setting.push((axis.param(), axis.values[point % axis.values.len()].clone()));
            point /= axis.values.len();
        }
        setting.reverse();
        setting
    }

    pub(super) fn rounded(&self, point: usize) -> Vec<f64> {
        self.setting(point).iter().map(|(_, value)| value.to_f64().unwrap_or(f64::NAN)).collect()
    }

    /// The points for each setting of the consts.
    pub(super) fn by_consts(&self, program: &Program) -> BTreeMap<Setting<'a>, Vec<usize>> {
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for point in 0..self.count {
            let mut consts = self.setting(point);
            consts.retain(|(name, _)| is_const(program, name));
            groups.entry(consts).or_default().push(point);
        }
        groups
    }
}

pub(super) fn is_const(program: &Program, name: &str) -> bool {
    program.consts().any(|(own, _)| own == name)
}

fn check_names(program: &Program, axes: &[Axis]) -> Result<(), VerifyError> {
    let names =
        program.params().map(|(name, _)| name).chain(program.consts().map(|(name, _)| name));
    let known: Vec<String> = names.map(str::to_owned).collect();
    for (index, axis) in axes.iter().enumerate() {
        let name = axis.param().to_owned();
        if !known.contains(&name) {
            return Err(VerifyError::UnknownParam { name, known });
        }
        if axes[..index].iter().any(|earlier| earlier.param() == name) {
            return Err(VerifyError::VariedTwice(name));
        }
        if let Some(fraction) = axis
            .values
            .iter()
            .find(|value| !value.is_integer())
            .filter(|_| is_const(program, &name))
        {
            let reason = format!(
                "`{name}` is a const, and {} is not a whole number",
                fraction.to_f64().unwrap_or(f64::NAN)
            );
            return Err(VerifyError::NothingToCheck(reason));
        }
    }
    Ok(())
}

//! The points of a sweep.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;
use vgoal_semantics::Program;
use vgoal_syntax::Rational;

use super::axis::{Axis, MAX_POINTS};
use crate::error::VerifyError;
use crate::shard::Shard;

/// Values by the names of params and consts.
pub(super) type Setting<'a> = Vec<(&'a str, Rational)>;

/// The points of one shard go by their index in it. The last axis varies fastest.
pub(super) struct Grid<'a> {
    axes: &'a [Axis],
    /// The place of each point in the whole grid.
    places: Vec<usize>,
}

impl<'a> Grid<'a> {
    pub(super) fn new(
        program: &Program,
        axes: &'a [Axis],
        shard: Shard,
    ) -> Result<Self, VerifyError> {
        check_names(program, axes)?;
        let count = axes.iter().map(|axis| axis.values().len()).fold(1, usize::saturating_mul);
        let places: Vec<usize> = shard.indexes(count).take(MAX_POINTS + 1).collect();
        if places.len() > MAX_POINTS || count == usize::MAX {
            let whole = if shard.of.get() == 1 { "the grid" } else { "this shard of the grid" };
            return Err(VerifyError::NothingToCheck(format!(
                "{whole} has more than {MAX_POINTS} points"
            )));
        }
        Ok(Self { axes, places })
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    pub(super) fn setting(&self, point: usize) -> Setting<'a> {
        self.setting_at(self.places[point])
    }

    /// The first points of the whole grid, and then the shard's own.
    pub(super) fn samples(&self) -> impl Iterator<Item = Setting<'a>> {
        let count = self.axes.iter().map(|axis| axis.values().len()).product::<usize>();
        let later = self.places.iter().copied().filter(|&place| place >= MAX_POINTS);
        (0..count.min(MAX_POINTS)).chain(later).map(|place| self.setting_at(place))
    }

    fn setting_at(&self, mut point: usize) -> Setting<'a> {
        let mut setting = Vec::new();
        for axis in self.axes.iter().rev() {
            setting.push((axis.param(), axis.values()[point % axis.values().len()].clone()));
            point /= axis.values().len();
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
        for point in 0..self.len() {
            groups.entry(consts_of(program, &self.setting(point))).or_default().push(point);
        }
        groups
    }
}

pub(super) fn consts_of<'a>(program: &Program, setting: &Setting<'a>) -> Setting<'a> {
    setting.iter().filter(|(name, _)| is_const(program, name)).cloned().collect()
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
            .values()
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

//! The points of a sweep.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;
use vgoal_semantics::Program;
use vgoal_syntax::{Diagnostic, Rational};

use super::axis::{Axis, MAX_POINTS, is_const};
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
        setting_at(self.axes.iter(), self.places[point])
    }

    /// For each setting of the consts that has a valid point, the program there. Of very many
    /// settings it tries the first.
    pub(super) fn samples(&self, program: &Program) -> impl Iterator<Item = Program> {
        let settings = move |of_consts: bool| {
            let axes =
                self.axes.iter().filter(move |axis| is_const(program, axis.param()) == of_consts);
            let count = axes.clone().map(|axis| axis.values().len()).product::<usize>();
            (0..count.min(MAX_POINTS)).map(move |place| setting_at(axes.clone(), place))
        };
        settings(true).filter_map(move |consts| {
            let compiled = at(program, &consts).ok()?;
            settings(false).find_map(|params| at(&compiled, &params).ok())
        })
    }

    /// The program at the first valid point of this shard.
    pub(super) fn own_sample(&self, program: &Program) -> Option<Program> {
        self.by_consts(program).into_iter().find_map(|(consts, points)| {
            let compiled = at(program, &consts).ok()?;
            points.into_iter().find_map(|point| at(&compiled, &self.setting(point)).ok())
        })
    }

    pub(super) fn rounded(&self, point: usize) -> Vec<f64> {
        self.setting(point).iter().map(|(_, value)| value.to_f64().unwrap_or(f64::NAN)).collect()
    }

    /// The points for each setting of the consts.
    pub(super) fn by_consts(&self, program: &Program) -> BTreeMap<Setting<'a>, Vec<usize>> {
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for point in 0..self.len() {
            let mut consts = self.setting(point);
            consts.retain(|(name, _)| is_const(program, name));
            groups.entry(consts).or_default().push(point);
        }
        groups
    }
}

fn setting_at<'a>(
    axes: impl DoubleEndedIterator<Item = &'a Axis>,
    mut place: usize,
) -> Setting<'a> {
    let mut setting = Vec::new();
    for axis in axes.rev() {
        let values = axis.values();
        setting.push((axis.param(), values[place % values.len()].clone()));
        place /= values.len();
    }
    setting.reverse();
    setting
}

pub(super) fn at(program: &Program, setting: &Setting<'_>) -> Result<Program, Box<Diagnostic>> {
    program
        .vary(|scenario| setting.iter().for_each(|(name, value)| scenario.set(name, value.clone())))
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

/// A varied param's own value must not count: with other consts it might give a negative weight.
pub(super) fn opened(program: &Program, axes: &[Axis]) -> Result<Program, VerifyError> {
    let opened = program.vary(|scenario| {
        let params = axes.iter().map(Axis::param).filter(|name| !is_const(program, name));
        scenario.values.extend(params.map(|name| (name.to_owned(), None)));
    });
    opened.map_err(|error| VerifyError::NothingToCheck(error.message))
}

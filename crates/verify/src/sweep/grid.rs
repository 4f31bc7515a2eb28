//! The points of a sweep, in groups that share a graph.

use num_traits::ToPrimitive;
use rayon::prelude::*;
use vgoal_semantics::Program;
use vgoal_syntax::Rational;

use super::axis::{Axis, MAX_POINTS};
use super::results::Point;
use crate::error::VerifyError;
use crate::unanswered::Unanswered;

/// The program at one point.
pub(super) struct Variation {
    /// Its index in [`Grid::points`].
    pub(super) point: usize,
    pub(super) program: Program,
}

#[derive(Default)]
pub(super) struct Grid {
    /// The valid points, as yet without values.
    pub(super) points: Vec<Point>,
    /// The other settings, each with what is wrong there.
    pub(super) skipped: Vec<(Vec<f64>, String)>,
    /// Within a group the same weights are 0.
    pub(super) groups: Vec<Vec<Variation>>,
}

impl Grid {
    pub(super) fn new(program: &Program, axes: &[Axis]) -> Result<Self, VerifyError> {
        check_params(program, axes)?;
        let count = axes.iter().map(|axis| axis.values.len()).fold(1, usize::saturating_mul);
        if count > MAX_POINTS {
            let reason = format!("the grid has more than {MAX_POINTS} points");
            return Err(VerifyError::NothingToCheck(reason));
        }
        let vary = |index| {
            let setting = setting(axes, index);
            let rounded = setting.iter().map(|(_, value)| value.to_f64().unwrap_or(f64::NAN));
            (rounded.collect(), program.with_params(&setting))
        };
        let variations: Vec<_> = (0..count).into_par_iter().map(vary).collect();
        let mut grid = Self::default();
        for (params, varied) in variations {
            match varied {
                Ok(varied) if varied.has_probabilities() => grid.add(params, varied),
                Ok(varied) => return Err(Unanswered::open_params(&varied).into()),
                Err(error) => grid.skipped.push((params, error.message)),
            }
        }
        Ok(grid)
    }

    fn add(&mut self, params: Vec<f64>, program: Program) {
        let group = self.groups.iter_mut().find(|group| group[0].program.has_same_cycles(&program));
        let variation = Variation { point: self.points.len(), program };
        match group {
            Some(group) => group.push(variation),
            None => self.groups.push(vec![variation]),
        }
        self.points.push(Point { params, values: Vec::new() });
    }
}

/// The value of each param at the point with this index. The last varies fastest.
fn setting(axes: &[Axis], mut index: usize) -> Vec<(&str, Rational)> {
    let mut setting = Vec::new();
    for axis in axes.iter().rev() {
        setting.push((axis.param(), axis.values[index % axis.values.len()].clone()));
        index /= axis.values.len();
    }
    setting.reverse();
    setting
}

fn check_params(program: &Program, axes: &[Axis]) -> Result<(), VerifyError> {
    let known: Vec<String> = program.params().map(|(name, _)| name.to_owned()).collect();
    for (index, axis) in axes.iter().enumerate() {
        let name = axis.param().to_owned();
        if !known.contains(&name) {
            return Err(VerifyError::UnknownParam { name, known });
        }
        if axes[..index].iter().any(|earlier| earlier.param() == name) {
            return Err(VerifyError::VariedTwice(name));
        }
    }
    Ok(())
}

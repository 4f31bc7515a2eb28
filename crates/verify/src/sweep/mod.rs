//! The results as a function of params and consts. The graph is explored once for each setting of
//! the consts and each set of weights that are 0. Between those, only its probabilities change.

mod axis;
mod columns;
mod grid;
mod overview;
mod points;
mod results;
mod summary;
mod sweeper;

use vgoal_answers::Plan;
use vgoal_semantics::{Observations, Program};

pub use self::axis::{Axis, AxisError};
use self::columns::Columns;
use self::grid::{Grid, opened};
pub use self::points::Points;
pub use self::results::{Point, Sweep};
use self::sweeper::Sweeper;
use crate::error::VerifyError;
use crate::options::Options;
use crate::shard::Shard;

/// Checks the properties with the built-in checker at every combination of the axes' values.
/// Each value is the one that [`verify`](crate::verify) gives at that point.
/// At a limit it gives the points that it has, and fails only if there are none.
pub fn sweep(
    program: &Program,
    axes: &[Axis],
    options: &Options<'_>,
) -> Result<Sweep, VerifyError> {
    sweep_shard(program, axes, Shard::WHOLE, options)
}

/// The same for a part of the points, which count from 1 in the order of the whole sweep. All parts
/// have the same properties, and one may be empty.
pub fn sweep_shard(
    program: &Program,
    axes: &[Axis],
    shard: Shard,
    options: &Options<'_>,
) -> Result<Sweep, VerifyError> {
    let program = &program.requesting(&options.only);
    Plan::new(program, &options.only)?;
    let grid = Grid::new(program, axes, shard)?;
    let opened = &opened(program, axes)?;
    // A property may need a param that only the grid gives a value.
    let mut samples = grid.samples(opened);
    let first = samples.next().or_else(|| grid.own_sample(opened));
    let Columns { properties, not_checked } = match &first {
        Some(first) => Columns::new(first, samples, &options.only)?,
        None => Columns::default(),
    };
    let sweep = Sweep {
        program: program.clone(),
        params: axes.iter().map(|axis| axis.param().to_owned()).collect(),
        properties,
        not_checked,
        points: Vec::new(),
        skipped: Vec::new(),
        precision: options.precision,
        explorations: Vec::new(),
        results: Vec::new(),
        obstacles: Vec::new(),
        problems: Vec::new(),
        stopped: None,
        warnings: Vec::new(),
        observations: Observations::default(),
        coverage: Vec::new(),
        timing: program.timing(),
    };
    let mut sweep = Sweeper::new(sweep, &grid, options).run(opened)?;
    // Another shard may have valid points, unless the grid has none.
    if first.is_none() || sweep.points.is_empty() && shard.of.get() == 1 {
        let example = sweep
            .skipped
            .first()
            .map(|(params, reason)| format!("; at {}, {reason}", sweep.setting(params)));
        let reason = format!("no point is valid{}", example.unwrap_or_default());
        return Err(VerifyError::NothingToCheck(reason));
    }
    sweep.warnings.extend(axes.iter().flat_map(|axis| axis.warnings(program)));
    Ok(sweep)
}

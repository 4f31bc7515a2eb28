//! The results as a function of params. The graph is explored once for each set of weights that
//! are 0, which is usually once, and only its probabilities change from point to point.

mod axis;
mod grid;
mod results;

use vgoal_checker::{CheckError, Value};
use vgoal_explorer::{Explorer, StateSpace};
use vgoal_semantics::{Observations, Program};

pub use self::axis::{Axis, AxisError};
use self::grid::{Grid, Variation};
pub use self::results::{Point, Sweep};
use crate::budget::MemoryBudget;
use crate::error::VerifyError;
use crate::options::Options;
use crate::selection::Selection;

/// Checks the properties with the built-in checker at every combination of the axes' values.
/// Each value is the one that [`verify`](crate::verify) gives at that point.
pub fn sweep(
    program: &Program,
    axes: &[Axis],
    options: &Options<'_>,
) -> Result<Sweep, VerifyError> {
    let selection = Selection::new(program, &options.only)?;
    let Grid { points, skipped, groups } = Grid::new(program, axes)?;
    let mut sweep = Sweep {
        program: program.clone(),
        params: axes.iter().map(|axis| axis.param().to_owned()).collect(),
        properties: selection.properties.iter().copied().cloned().collect(),
        not_checked: selection.left_out(),
        points,
        skipped,
        precision: options.precision,
        explorations: Vec::new(),
        problems: Vec::new(),
        warnings: Vec::new(),
        observations: Observations::default(),
    };
    if sweep.points.is_empty()
        && let Some((params, reason)) = sweep.skipped.first()
    {
        let reason = format!("no point is valid; at {}, {reason}", sweep.setting(params));
        return Err(VerifyError::NothingToCheck(reason));
    }
    for group in groups {
        let first = &group[0].program;
        let space = Explorer::new(first).explore(first, &options.explore)?;
        sweep.observe(&space, &group);
        sweep.check(&space, &group, options);
    }
    sweep.warnings.extend(axes.iter().flat_map(|axis| axis.warnings(program)));
    Ok(sweep)
}

impl Sweep {
    /// Keeps the warnings and observations of the largest graph.
    fn observe(&mut self, space: &StateSpace, group: &[Variation]) {
        let counts = space.counts();
        if self.explorations.iter().all(|earlier| earlier.transitions < counts.transitions) {
            let observations = space.observations();
            // Whether weights sum to 1 depends on the point, so the point with the most is taken.
            let by_point = group.iter().rev().map(|varied| observations.warnings(&varied.program));
            self.warnings = by_point.max_by_key(Vec::len).unwrap_or_default();
            self.observations = observations.clone();
        }
        self.explorations.push(counts);
    }

    fn check(&mut self, space: &StateSpace, group: &[Variation], options: &Options<'_>) {
        let budget = MemoryBudget::for_checking(space.graph(), options);
        let by_point: Vec<Vec<_>> = budget.map(group, |varied| {
            let graph = space.reweighted(&varied.program).unwrap_or_else(|| space.graph().clone());
            let checker = budget.checker(&graph);
            self.properties.iter().map(|property| checker.check(&property.form().query)).collect()
        });
        for (varied, values) in group.iter().zip(by_point) {
            self.record(varied.point, values);
        }
    }

    fn record(&mut self, point: usize, values: Vec<Result<Value, CheckError>>) {
        for (value, property) in values.iter().zip(&self.properties) {
            if let Err(error) = value {
                let name = &property.name;
                let setting = self.setting(&self.points[point].params);
                self.problems.push(format!("`{name}` has no answer at {setting}: {error}"));
            }
        }
        self.points[point].values = values.into_iter().map(Result::ok).collect();
    }
}

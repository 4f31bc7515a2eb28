//! The results as a function of params and consts. The graph is explored once for each setting of
//! the consts and each set of weights that are 0. Between those, only its probabilities change.

mod axis;
mod grid;
mod results;

use rayon::prelude::*;
use vgoal_checker::Value;
use vgoal_explorer::{Explorer, StateSpace, StopReason, Stopped};
use vgoal_semantics::{LimitError, Observations, Program, Property};

pub use self::axis::{Axis, AxisError};
use self::grid::Grid;
pub use self::results::{Point, Sweep};
use crate::budget::MemoryBudget;
use crate::engines::builtin::with_advice;
use crate::error::VerifyError;
use crate::options::Options;
use crate::selection::Selection;
use crate::shard::Shard;
use crate::unanswered::Unanswered;

/// The program at the point with an index.
type Variation = (usize, Program);
/// The value of each property at a point, or why the point is not valid.
type Outcome = Result<Vec<Result<Value, String>>, String>;

/// Checks the properties with the built-in checker at every combination of the axes' values.
/// Each value is the one that [`verify`](crate::verify) gives at that point.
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
    let program = &crate::selection::with_requested(program, &options.only);
    Selection::new(program, &options.only)?;
    let grid = Grid::new(program, axes, shard)?;
    // A property may need a param that only the grid gives a value.
    let valued = grid.samples().find_map(|setting| program.with_params(&setting).ok());
    let selection = Selection::new(valued.as_ref().unwrap_or(program), &options.only)?;
    let sweep = Sweep {
        program: program.clone(),
        params: axes.iter().map(|axis| axis.param().to_owned()).collect(),
        properties: selection.properties.iter().copied().cloned().collect(),
        not_checked: selection.left_out(),
        points: Vec::new(),
        skipped: Vec::new(),
        precision: options.precision,
        explorations: Vec::new(),
        problems: Vec::new(),
        warnings: Vec::new(),
        observations: Observations::default(),
    };
    let mut sweeper = Sweeper { sweep, outcomes: vec![Ok(Vec::new()); grid.len()], grid, options };
    for (consts, points) in sweeper.grid.by_consts(program) {
        if consts.is_empty() {
            sweeper.vary_params(program, &points)?;
            continue;
        }
        match program.with_consts(&consts) {
            Ok(compiled) => sweeper.vary_params(&compiled, &points)?,
            Err(error) => points
                .iter()
                .for_each(|&point| sweeper.outcomes[point] = Err(error.message.clone())),
        }
    }
    let mut sweep = sweeper.finish();
    // Another shard may have valid points, unless the params give none.
    if let Some((params, reason)) = sweep.skipped.first()
        && sweep.points.is_empty()
        && (shard.of.get() == 1 || valued.is_none())
    {
        let reason = format!("no point is valid; at {}, {reason}", sweep.setting(params));
        return Err(VerifyError::NothingToCheck(reason));
    }
    sweep.warnings.extend(axes.iter().flat_map(|axis| axis.warnings(program)));
    Ok(sweep)
}

struct Sweeper<'a> {
    sweep: Sweep,
    grid: Grid<'a>,
    /// By point.
    outcomes: Vec<Outcome>,
    options: &'a Options<'a>,
}

impl Sweeper<'_> {
    fn vary_params(&mut self, program: &Program, points: &[usize]) -> Result<(), VerifyError> {
        let varied: Vec<_> = points
            .par_iter()
            .map(|&point| program.with_params(&self.grid.setting(point)))
            .collect();
        let mut pending: Vec<Variation> = Vec::new();
        for (&point, varied) in points.iter().zip(varied) {
            match varied {
                Ok(varied) if varied.has_numbers() => pending.push((point, varied)),
                Ok(varied) => return Err(Unanswered::open_params(&varied).into()),
                Err(error) => self.outcomes[point] = Err(error.message),
            }
        }
        while let Some((point, first)) = pending.first() {
            let space = match Explorer::new(first).explore(first, &self.options.explore) {
                Err(Stopped { reason: StopReason::Step(LimitError::Weight(error)), .. }) => {
                    self.outcomes[*point] = Err(error.message);
                    pending.remove(0);
                    continue;
                }
                explored => explored?,
            };
            let fitting: Vec<_> =
                pending.extract_if(.., |(_, varied)| space.fits(varied)).collect();
            self.observe(&space, &fitting);
            self.check(&space, &fitting)?;
        }
        Ok(())
    }

    /// Keeps the warnings and observations of the largest graph.
    fn observe(&mut self, space: &StateSpace, variations: &[Variation]) {
        let sweep = &mut self.sweep;
        let counts = space.counts();
        if sweep.explorations.iter().all(|earlier| earlier.transitions < counts.transitions) {
            let observations = space.observations();
            // Whether weights sum to 1 depends on the point, so the point with the most is taken.
            let by_point = variations.iter().rev().map(|(_, varied)| observations.warnings(varied));
            sweep.warnings = by_point.max_by_key(Vec::len).unwrap_or_default();
            sweep.observations = observations.clone();
            if !sweep.program.consts().eq(space.program().consts()) {
                sweep.program = space.program().clone();
            }
        }
        sweep.explorations.push(counts);
    }

    fn check(&mut self, space: &StateSpace, variations: &[Variation]) -> Result<(), Stopped> {
        let budget = MemoryBudget::for_checking(space.graph(), self.options);
        let common = budget.checker(space.graph(), None);
        let by_point = budget.map(variations, |(_, varied)| {
            let (chain, process) = (space.reweighted(varied), space.process(varied)?);
            let checker = budget.checker(chain.as_ref().unwrap_or(space.graph()), process.as_ref());
            let checker = checker.sharing_searches_with(&common);
            let value = |asked: &Property| {
                // Goals make a default property differ from graph to graph, and params a bound.
                let source = if asked.builtin.is_some() { space.program() } else { varied };
                let property = source.properties().find(|own| own.name == asked.name);
                let property = property.ok_or("it mentions an agent who is left out")?;
                checker.check(&property.form().query).map_err(|error| with_advice(&error))
            };
            Ok::<_, Stopped>(self.sweep.properties.iter().map(value).collect())
        });
        for ((point, _), values) in variations.iter().zip(by_point) {
            self.outcomes[*point] = Ok(values?);
        }
        Ok(())
    }

    fn finish(self) -> Sweep {
        let Self { mut sweep, grid, outcomes, .. } = self;
        for (point, outcome) in outcomes.into_iter().enumerate() {
            let params = grid.rounded(point);
            match outcome {
                Ok(values) => sweep.record(params, values),
                Err(reason) => sweep.skipped.push((params, reason)),
            }
        }
        sweep
    }
}

impl Sweep {
    fn record(&mut self, params: Vec<f64>, values: Vec<Result<Value, String>>) {
        for (value, property) in values.iter().zip(&self.properties) {
            if let Err(error) = value {
                let setting = self.setting(&params);
                self.problems
                    .push(format!("`{}` has no answer at {setting}: {error}", property.name));
            }
        }
        self.points.push(Point { params, values: values.into_iter().map(Result::ok).collect() });
    }
}

//! Works through the points, one graph at a time.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use vgoal_answers::{Caveat, Method, Obstacle, Remarks, Unanswered};
use vgoal_checker::{Checker, Value};
use vgoal_explorer::{Explorer, StateSpace, StopReason, Stopped};
use vgoal_graph::Turns;
use vgoal_semantics::{LimitError, Program, Property};

use super::columns::unanswered;
use super::grid::{Grid, at};
use super::overview::Overview;
use super::results::{Point, Sweep};
use super::summary;
use crate::budget::MemoryBudget;
use crate::counterexample::found_before;
use crate::course::as_explored;
use crate::engines::builtin::{BuiltinChecker, with_advice};
use crate::error::VerifyError;
use crate::options::Options;
use crate::results::in_words;
use crate::{linear, lockstep, vacuity};

/// The programs of so many points are held at a time.
const POINTS_AT_ONCE: usize = 256;

/// The program at the point with an index.
type Variation = (usize, Program);

/// What one property comes to at one point.
type Cell = Result<(Value, Remarks), Unanswered>;

pub(super) struct Sweeper<'a> {
    sweep: Sweep,
    grid: &'a Grid<'a>,
    /// By index, the points that have been checked.
    points: Vec<Option<Point>>,
    /// By index, the points at which the specification is not valid, and why.
    invalid: BTreeMap<usize, String>,
    /// By point and column, the cells without an answer.
    gaps: BTreeMap<(usize, usize), Unanswered>,
    /// Most points share those of the point before.
    last_remarks: Arc<[Remarks]>,
    overview: Overview,
    options: &'a Options<'a>,
}

impl<'a> Sweeper<'a> {
    pub(super) fn new(sweep: Sweep, grid: &'a Grid<'a>, options: &'a Options<'a>) -> Self {
        Self {
            sweep,
            grid,
            points: vec![None; grid.len()],
            invalid: BTreeMap::new(),
            gaps: BTreeMap::new(),
            last_remarks: Arc::default(),
            overview: Overview::default(),
            options,
        }
    }

    /// It ends at the first limit, since the graphs to come are likely to be larger still.
    pub(super) fn run(mut self, program: &Program) -> Result<Sweep, VerifyError> {
        for (consts, points) in self.grid.by_consts(program) {
            match at(program, &consts) {
                Ok(compiled) => {
                    self.overview.add_program(&mut self.sweep, &compiled);
                    self.vary_params(&compiled, points)?;
                }
                Err(error) => {
                    self.invalid.extend(points.iter().map(|&point| (point, error.message.clone())));
                }
            }
            if self.sweep.stopped.is_some() {
                break;
            }
        }
        Ok(self.finish())
    }

    /// The programs at those of the points that are valid.
    fn variations(
        &mut self,
        program: &Program,
        points: &[usize],
    ) -> Result<Vec<Variation>, VerifyError> {
        let vary = |&point: &usize| at(program, &self.grid.setting(point));
        let varied: Vec<_> = points.par_iter().map(vary).collect();
        let mut valid = Vec::new();
        for (&point, varied) in points.iter().zip(varied) {
            match varied {
                Ok(varied) => {
                    self.require_params(&varied)?;
                    valid.push((point, varied));
                }
                Err(error) => _ = self.invalid.insert(point, error.message),
            }
        }
        Ok(valid)
    }

    /// Explores at the first point that is left, and checks all that have that graph.
    fn vary_params(&mut self, program: &Program, mut left: Vec<usize>) -> Result<(), VerifyError> {
        let mut next = 0;
        while let Some(&point) = left.get(next).filter(|_| self.sweep.stopped.is_none()) {
            let Some((_, first)) = self.variations(program, &[point])?.pop() else {
                next += 1;
                continue;
            };
            tracing::info!("exploring at {}", self.sweep.setting(&self.grid.rounded(point)));
            match Explorer::new(&first).explore(&first, &self.options.explore) {
                Ok(space) => {
                    left = self.check_graph(program, &space, &left[next..])?;
                    next = 0;
                }
                Err(Stopped { reason: StopReason::Step(LimitError::Weight(error)), .. }) => {
                    self.invalid.insert(point, error.message);
                    next += 1;
                }
                Err(stopped) => self.stop_at(point, stopped)?,
            }
        }
        Ok(())
    }

    /// Gives the points that have another graph.
    fn check_graph(
        &mut self,
        program: &Program,
        space: &StateSpace,
        points: &[usize],
    ) -> Result<Vec<usize>, VerifyError> {
        let memory = MemoryBudget::for_checking(space.graph(), self.options);
        let common = memory.checker(space.graph(), None);
        // Consts decide whether a quantifier leaves any LTL, so the columns themselves cannot tell.
        let asked = self.sweep.properties.iter().map(|column| property_in(space.program(), column));
        let turns = match linear::turns_for(space, asked.flatten()) {
            Ok(turns) => turns,
            Err(stopped) => return self.stop_at(points[0], stopped).map(|()| Vec::new()),
        };
        let fits = |(_, varied): &Variation| {
            varied.has_numbers() == space.program().has_numbers() && space.fits(varied)
        };
        let (mut others, mut warnings) = (Vec::new(), Vec::new());
        let mut failing_in_lockstep = None;
        'points: for some in points.chunks(POINTS_AT_ONCE) {
            let variations = self.variations(program, some)?;
            let (fitting, other): (Vec<_>, Vec<_>) = variations.into_iter().partition(fits);
            others.extend(other.into_iter().map(|(point, _)| point));
            let columns = &self.sweep.properties;
            let check = |(_, varied): &Variation| {
                cells(space, &memory, &common, turns.as_ref(), varied, columns, self.options)
            };
            for ((point, varied), cells) in fitting.iter().zip(memory.map(&fitting, check)) {
                let mut cells = match cells {
                    Ok(cells) => cells,
                    Err(stopped) => {
                        self.stop_at(*point, stopped)?;
                        break 'points;
                    }
                };
                if varied.has_open_timing() {
                    // The graph alone decides this, so one point speaks for all.
                    let names = failing_in_lockstep
                        .get_or_insert_with(|| self.failing_in_lockstep(varied, &cells));
                    for (column, cell) in self.sweep.properties.iter().zip(&mut cells) {
                        if let (true, Ok((_, remarks))) = (names.contains(&column.name), cell) {
                            remarks.caveats.push(Caveat::FailsInLockstep);
                        }
                    }
                }
                self.record(*point, cells);
                // Whether weights sum to 1 depends on the point, so that with the most is taken.
                let there = space.observations().warnings(varied);
                warnings = std::cmp::max_by_key(there, warnings, Vec::len);
            }
        }
        self.overview.add_graph(&mut self.sweep, space, warnings);
        Ok(others)
    }

    fn failing_in_lockstep(&mut self, program: &Program, cells: &[Cell]) -> Vec<String> {
        let values = cells.iter().map(|cell| cell.as_ref().ok().map(|&(value, _)| value));
        lockstep::failing(program, self.sweep.properties.iter().zip(values), self.options)
            .unwrap_or_else(|obstacle| {
                self.sweep.obstacles.push(obstacle);
                Vec::new()
            })
    }

    /// It fails if some column needs a param that is still open.
    fn require_params(&self, varied: &Program) -> Result<(), Unanswered> {
        if varied.has_numbers() {
            return Ok(());
        }
        for column in &self.sweep.properties {
            if let Err(reason @ Unanswered::OpenParams(_)) = property_in(varied, column) {
                return Err(reason);
            }
        }
        Ok(())
    }

    /// What was found before a limit stands all the same. It fails if that is nothing.
    fn stop_at(&mut self, point: usize, stopped: Stopped) -> Result<(), VerifyError> {
        let cell = |property| match found_before(&stopped, property) {
            Some(_) => Ok((Value::Verdict(false), Remarks::default())),
            None => Err(Unanswered::ExplorationStopped),
        };
        let cells: Vec<Cell> = self.sweep.properties.iter().map(cell).collect();
        if cells.iter().any(Result::is_ok) {
            self.record(point, cells);
        }
        if self.points.iter().all(Option::is_none) {
            return Err(stopped.into());
        }
        let setting = self.sweep.setting(&self.grid.rounded(point));
        self.sweep.obstacles.push(Obstacle::SweepStopped { setting, reason: stopped.to_string() });
        self.sweep.stopped = Some(stopped);
        Ok(())
    }

    fn record(&mut self, point: usize, cells: Vec<Cell>) {
        let (mut values, mut remarks) = (Vec::with_capacity(cells.len()), Vec::new());
        for (column, cell) in cells.into_iter().enumerate() {
            let cell = cell.map_err(|reason| self.gaps.insert((point, column), reason));
            let (value, on_value) = cell.ok().unzip();
            values.push(value);
            remarks.push(on_value.unwrap_or_default());
        }
        if *self.last_remarks != remarks {
            self.last_remarks = remarks.into();
        }
        let (params, remarks) = (self.grid.rounded(point), self.last_remarks.clone());
        self.points[point] = Some(Point { params, values, remarks });
    }

    fn finish(mut self) -> Sweep {
        for ((point, column), reason) in std::mem::take(&mut self.gaps) {
            self.explain_gap(point, column, reason);
        }
        let Self { mut sweep, grid, points, invalid, overview, .. } = self;
        sweep.points = points.into_iter().flatten().collect();
        sweep.skipped =
            invalid.into_iter().map(|(point, why)| (grid.rounded(point), why)).collect();
        sweep.problems = in_words(&sweep.obstacles);
        sweep.results = summary::results(&sweep);
        overview.finish(&mut sweep);
        sweep.warnings.extend(summary::warnings(&sweep));
        sweep
    }

    fn explain_gap(&mut self, point: usize, column: usize, reason: Unanswered) {
        let sweep = &mut self.sweep;
        let property = &sweep.properties[column];
        let (name, setting) = (property.name.clone(), sweep.setting(&self.grid.rounded(point)));
        match reason {
            Unanswered::ExplorationStopped => {}
            Unanswered::Undecided(reason) => {
                sweep.obstacles.push(Obstacle::NoAnswerAt { name, setting, reason });
            }
            _ if sweep.not_checked.iter().any(|known| known.property.name == name) => {}
            reason => {
                let reason = Unanswered::Skipped(format!("at {setting}, {reason}"));
                sweep.not_checked.push(unanswered(property, &self.options.only, reason));
            }
        }
    }
}

/// Checks one point on a graph that fits it. `common` holds the searches that all points share.
fn cells(
    space: &StateSpace,
    memory: &MemoryBudget,
    common: &Checker<'_>,
    turns: Option<&Turns>,
    varied: &Program,
    columns: &[Property],
    options: &Options<'_>,
) -> Result<Vec<Cell>, Stopped> {
    let within_budget = || {
        space.budget().check().map_err(|exhausted| Stopped::new(exhausted.into(), space.counts()))
    };
    within_budget()?;
    let asked = |column| property_in(varied, column).map(|property| as_explored(space, property));
    let properties: Vec<_> = columns.iter().map(asked).collect();
    // Choices can take far more memory than the graph, and CTL needs none of them.
    let has_measure = |property: &&Property| property.form().query.measures().next().is_some();
    let needs_choices = properties.iter().flatten().any(has_measure);
    let process = if needs_choices { space.process(varied)? } else { None };
    let chain = space.reweighted(varied);
    let checker = memory.checker(chain.as_ref().unwrap_or(space.graph()), process.as_ref());
    let checker = checker.sharing_searches_with(common);
    let seen = vacuity::seen_in_graph(space, &checker, turns, properties.iter().flatten().copied());
    let cell = |property: Result<&Property, Unanswered>| {
        let property = property?;
        let found = linear::check(&checker, turns, property);
        let (value, _) =
            found.map_err(|error| Unanswered::Undecided(with_advice(&error, options)))?;
        Ok((value, Remarks::of(varied, property, value, &seen)))
    };
    let cells: Vec<Cell> = properties.into_iter().map(cell).collect();
    if cells.iter().any(|cell| matches!(cell, Err(Unanswered::Undecided(_)))) {
        within_budget()?;
    }
    Ok(cells)
}

/// What a column asks at one point. Consts change what its quantifiers give, and params its bounds.
fn property_in<'p>(program: &'p Program, column: &Property) -> Result<&'p Property, Unanswered> {
    if let Some(property) = program.properties().find(|other| other.name == column.name) {
        return BuiltinChecker.accept(program, property).map(|_| property);
    }
    let skipped = program.skipped().find(|(other, _)| other.name == column.name);
    Err(Unanswered::Skipped(skipped.map_or("it does not apply".into(), |(_, reason)| reason)))
}

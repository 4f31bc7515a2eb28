//! Works through the points, one graph at a time.

use rayon::prelude::*;
use vgoal_checker::Value;
use vgoal_explorer::{Explorer, StateSpace, StopReason, Stopped};
use vgoal_semantics::{LimitError, Program, Property};
use vgoal_syntax::formula::Query;

use super::grid::{Grid, with_consts};
use super::overview::Overview;
use super::results::{Point, Sweep};
use crate::budget::MemoryBudget;
use crate::counterexample::found_before;
use crate::engines::builtin::with_advice;
use crate::engines::procedure::answerable;
use crate::error::VerifyError;
use crate::options::Options;
use crate::selection::unanswered;
use crate::unanswered::Unanswered;

/// The program at the point with an index.
pub(super) type Variation = (usize, Program);

#[derive(Clone)]
enum Outcome {
    Pending,
    /// The specification is not valid there, for this reason.
    Invalid(String),
    Values(Vec<Result<Value, Unanswered>>),
}

pub(super) struct Sweeper<'a> {
    sweep: Sweep,
    grid: &'a Grid<'a>,
    /// By point.
    outcomes: Vec<Outcome>,
    overview: Overview,
    options: &'a Options<'a>,
}

impl<'a> Sweeper<'a> {
    pub(super) fn new(sweep: Sweep, grid: &'a Grid<'a>, options: &'a Options<'a>) -> Self {
        let outcomes = vec![Outcome::Pending; grid.len()];
        Self { sweep, grid, outcomes, overview: Overview::default(), options }
    }

    /// It ends at the first limit, since the graphs to come are likely to be larger still.
    pub(super) fn run(mut self, program: &Program) -> Result<Sweep, VerifyError> {
        for (consts, points) in self.grid.by_consts(program) {
            match with_consts(program, &consts) {
                Ok(compiled) => {
                    self.overview.add_program(&mut self.sweep, &compiled);
                    self.vary_params(&compiled, &points)?;
                }
                Err(error) => {
                    for point in points {
                        self.outcomes[point] = Outcome::Invalid(error.message.clone());
                    }
                }
            }
            if self.sweep.stopped.is_some() {
                break;
            }
        }
        Ok(self.finish())
    }

    fn vary_params(&mut self, program: &Program, points: &[usize]) -> Result<(), VerifyError> {
        let varied: Vec<_> = points
            .par_iter()
            .map(|&point| program.with_params(&self.grid.setting(point)))
            .collect();
        let mut pending: Vec<Variation> = Vec::new();
        for (&point, varied) in points.iter().zip(varied) {
            match varied {
                Ok(varied) => {
                    self.require_params(&varied)?;
                    pending.push((point, varied));
                }
                Err(error) => self.outcomes[point] = Outcome::Invalid(error.message),
            }
        }
        pending.reverse();
        while let Some(&(point, ref first)) = pending.last() {
            let space = match Explorer::new(first).explore(first, &self.options.explore) {
                Ok(space) => space,
                Err(Stopped { reason: StopReason::Step(LimitError::Weight(error)), .. }) => {
                    self.outcomes[point] = Outcome::Invalid(error.message);
                    pending.pop();
                    continue;
                }
                Err(stopped) => return self.stop_at(point, stopped),
            };
            let has_numbers = first.has_numbers();
            let fits = |(_, varied): &mut Variation| {
                varied.has_numbers() == has_numbers && space.fits(varied)
            };
            let fitting: Vec<_> = pending.extract_if(.., fits).collect();
            self.overview.add_graph(&mut self.sweep, &space, &fitting);
            if let Err(stopped) = self.check(&space, &fitting) {
                return self.stop_at(point, stopped);
            }
        }
        Ok(())
    }

    /// It fails if some column needs a param that is still open.
    fn require_params(&self, varied: &Program) -> Result<(), Unanswered> {
        if varied.has_numbers() {
            return Ok(());
        }
        for column in &self.sweep.properties {
            if let Err(reason @ Unanswered::OpenParams(_)) = query_in(varied, column) {
                return Err(reason);
            }
        }
        Ok(())
    }

    /// What was found before a limit stands all the same. It fails if that is nothing.
    fn stop_at(&mut self, point: usize, stopped: Stopped) -> Result<(), VerifyError> {
        let value = |property| match found_before(&stopped, property) {
            Some(_) => Ok(Value::Verdict(false)),
            None => Err(Unanswered::ExplorationStopped),
        };
        let values = Vec::from_iter(self.sweep.properties.iter().map(value));
        if values.iter().any(Result::is_ok) {
            self.outcomes[point] = Outcome::Values(values);
        }
        if !self.outcomes.iter().any(|outcome| matches!(outcome, Outcome::Values(_))) {
            return Err(stopped.into());
        }
        let setting = self.sweep.setting(&self.grid.rounded(point));
        self.sweep.problems.push(format!("the sweep stopped at {setting}: {stopped}"));
        self.sweep.stopped = Some(stopped);
        Ok(())
    }

    fn check(&mut self, space: &StateSpace, variations: &[Variation]) -> Result<(), Stopped> {
        let budget = MemoryBudget::for_checking(space.graph(), self.options);
        let common = budget.checker(space.graph(), None);
        let by_point = budget.map(variations, |(_, varied)| {
            let queries = Vec::from_iter(self.sweep.properties.iter().map(|column| {
                // Goals make a default property differ from graph to graph.
                query_in(if column.builtin.is_some() { space.program() } else { varied }, column)
            }));
            // Choices can take far more memory than the graph, and CTL needs none of them.
            let needs_choices = queries.iter().flatten().any(|own| own.measures().next().is_some());
            let process = if needs_choices { space.process(varied)? } else { None };
            let chain = space.reweighted(varied);
            let checker = budget.checker(chain.as_ref().unwrap_or(space.graph()), process.as_ref());
            let checker = checker.sharing_searches_with(&common);
            let value = |query: Result<&Query, Unanswered>| {
                checker.check(query?).map_err(|error| Unanswered::Undecided(with_advice(&error)))
            };
            Ok::<_, Stopped>(queries.into_iter().map(value).collect())
        });
        for ((point, _), values) in variations.iter().zip(by_point) {
            self.outcomes[*point] = Outcome::Values(values?);
        }
        Ok(())
    }

    fn finish(mut self) -> Sweep {
        for (point, outcome) in std::mem::take(&mut self.outcomes).into_iter().enumerate() {
            let params = self.grid.rounded(point);
            match outcome {
                Outcome::Pending => {}
                Outcome::Invalid(reason) => self.sweep.skipped.push((params, reason)),
                Outcome::Values(values) => self.record(params, values),
            }
        }
        self.overview.finish(&mut self.sweep);
        self.sweep
    }

    fn record(&mut self, params: Vec<f64>, values: Vec<Result<Value, Unanswered>>) {
        let sweep = &mut self.sweep;
        for (value, property) in values.iter().zip(&sweep.properties) {
            let name = &property.name;
            match value {
                Ok(_) | Err(Unanswered::ExplorationStopped) => {}
                Err(Unanswered::Undecided(reason)) => {
                    let setting = sweep.setting(&params);
                    sweep.problems.push(format!("`{name}` has no answer at {setting}: {reason}"));
                }
                Err(reason) => {
                    if sweep.not_checked.iter().all(|known| known.property.name != *name) {
                        let reason =
                            Unanswered::Skipped(format!("at {}, {reason}", sweep.setting(&params)));
                        sweep.not_checked.push(unanswered(property, &self.options.only, reason));
                    }
                }
            }
        }
        sweep.points.push(Point { params, values: values.into_iter().map(Result::ok).collect() });
    }
}

/// What a column asks at one point. Consts change what its quantifiers give, and params its bounds.
fn query_in<'p>(program: &'p Program, column: &Property) -> Result<&'p Query, Unanswered> {
    if let Some(own) = program.properties().find(|own| own.name == column.name) {
        return Ok(&answerable(program, own, own.form())?.query);
    }
    let skipped = program.skipped().find(|(own, _)| own.name == column.name);
    Err(Unanswered::Skipped(skipped.map_or("it does not apply".into(), |(_, reason)| reason)))
}

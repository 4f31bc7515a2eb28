//! Estimates as a function of params and consts.

use vgoal_answers::{Findings, Obstacle, PropertyResult};
use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::{LimitError, Program, Property, TimingEntry};

use crate::{Estimates, SimulationError, estimate_within, method};

/// The estimates over a grid. Each point has the runs that [`estimate`](crate::estimate) makes there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EstimatedSweep {
    /// The names of the varied params and consts.
    pub params: Vec<String>,
    /// The properties that random runs tell something about, at some point.
    pub properties: Vec<Property>,
    /// The value on each axis, and the estimates there.
    pub points: Vec<(Vec<f64>, Estimates)>,
    /// The settings at which the specification is not valid, each with the reason.
    pub skipped: Vec<(Vec<f64>, String)>,
    /// The seed of every point.
    pub seed: u64,
    /// The runs of one point.
    pub runs: usize,
    /// The most cycles of one run.
    pub cycles: usize,
    /// The timing. An entry that differs between the points has the varied names as its params.
    pub timing: Vec<TimingEntry>,
    /// The limit that ended it before the last point, if one did.
    pub stopped: Option<Exhausted>,
    only: Vec<String>,
}

impl EstimatedSweep {
    /// One without points. Its properties are those among `only`, if that has any, that some of the
    /// `samples` can estimate.
    pub fn new(
        params: Vec<String>,
        samples: impl Iterator<Item = Program>,
        only: &[String],
        (seed, runs, cycles): (u64, usize, usize),
    ) -> Self {
        let (mut properties, mut timing): (Vec<Property>, Vec<TimingEntry>) = Default::default();
        for program in samples {
            for question in method::plan(&program, Some(cycles)).1 {
                let name = &question.property.name;
                let is_new = properties.iter().all(|known| known.name != *name);
                let is_selected = only.is_empty() || only.contains(name);
                properties.extend((is_new && is_selected).then(|| question.property.clone()));
            }
            for entry in program.timing() {
                let is_it = |known: &&mut TimingEntry| {
                    (known.hiccup, &known.agents) == (entry.hiccup, &entry.agents)
                };
                match timing.iter_mut().find(is_it) {
                    Some(known) if known.probability != entry.probability => {
                        known.params.clone_from(&params)
                    }
                    Some(_) => {}
                    None => timing.push(entry),
                }
            }
        }
        let (points, skipped, only) = (Vec::new(), Vec::new(), only.to_vec());
        Self {
            params,
            properties,
            points,
            skipped,
            seed,
            runs,
            cycles,
            timing,
            stopped: None,
            only,
        }
    }

    /// Estimates one more point, given the program there or why there is none. A point that the
    /// budget cuts short is left out.
    pub fn add(
        &mut self,
        values: Vec<f64>,
        program: Result<&Program, &str>,
        budget: &Budget,
    ) -> Result<(), SimulationError> {
        let runs = |program| {
            estimate_within(program, self.seed, &mut (0..self.runs), self.cycles, &|_| {}, budget)
        };
        match program.map(runs) {
            Err(reason) => self.skipped.push((values, reason.to_owned())),
            Ok(Err(SimulationError::Limit(LimitError::Weight(error)))) => {
                self.skipped.push((values, error.message))
            }
            Ok(Err(error)) => return Err(error),
            Ok(Ok(Estimates { stopped: Some(limit), .. })) => self.stopped = Some(limit),
            Ok(Ok(estimates)) => self.points.push((values, estimates)),
        }
        Ok(())
    }

    /// The user's properties that no point has looked at, by name, each with the reason.
    pub fn not_checked(&self) -> Vec<(String, String)> {
        let is_omitted = |name: &String| {
            self.is_selected(name)
                && self
                    .points
                    .iter()
                    .all(|(_, there)| there.not_checked.iter().any(|own| own.0 == *name))
        };
        let of_first = self.points.iter().take(1).flat_map(|(_, first)| &first.not_checked);
        of_first.filter(|(name, _)| is_omitted(name)).cloned().collect()
    }

    fn is_selected(&self, name: &String) -> bool {
        self.only.is_empty() || self.only.contains(name)
    }
}

impl Findings for EstimatedSweep {
    const ARE_VERDICTS: bool = false;

    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        let all = self.points.iter().flat_map(|(_, estimates)| estimates.results());
        all.filter(|result| self.is_selected(&result.property.name))
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        self.stopped.map(Obstacle::Exhausted).into_iter().collect()
    }
}

//! Checks the sub-scenarios, many at once, with results in their order.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use vgoal_answers::{Findings, Method, Obstacle, Plan, Unanswered};
use vgoal_budget::Budget;
use vgoal_explorer::{Explorer, Stopped};
use vgoal_semantics::{Form, Observations, Program, Property, TimingEntry};
use vgoal_syntax::formula::Logic;
use vgoal_syntax::{Diagnostic, Warning};
use vgoal_verify::{PropertyResult, Shard, Verification, VerifyError, verify};

use crate::whole::WholeSystem;
use crate::{Scenario, Scenarios};

/// The default properties that each sub-scenario is checked for, beside the program's
/// invariants. An endless system has no `can_succeed`.
pub const PROPERTIES: &[&str] = &["safety", "can_succeed", "no_trap"];

/// Beyond so many findings of one kind, traces are not kept: there may be millions.
const MOST_TRACES: usize = 100;
const SCENARIOS_BETWEEN_MEMORY_CHECKS: usize = 64;
/// What must stay free to write out the results of one sub-scenario.
const BYTES_TO_REPORT: usize = 16 << 10;

/// How to detect.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// How to verify each sub-scenario. Its list of properties is passed over.
    pub verify: vgoal_verify::Options<'a>,
    /// Whether to stop at the first finding.
    pub fail_fast: bool,
    /// The part to check, if not all.
    pub shard: Option<Shard>,
    /// Hears how many sub-scenarios have been checked.
    pub progress: Option<&'a (dyn Fn(usize) + Sync)>,
}

/// A sub-scenario and its results.
#[derive(Clone)]
#[non_exhaustive]
pub struct Checked {
    /// The sub-scenario.
    pub scenario: Scenario,
    /// Its results for [`Detection::properties`], in that order.
    pub verification: Verification,
}

/// What was found.
#[non_exhaustive]
pub struct Detection {
    /// The sub-scenarios that were checked, in order.
    pub checked: Vec<Checked>,
    /// The names of the properties that they were checked for.
    pub properties: Vec<String>,
    /// The timing that they assume.
    pub timing: Vec<TimingEntry>,
    /// How many the program has in all.
    pub total: u128,
    /// The user's other properties, by name, each with the reason why it is not checked.
    pub not_checked: Vec<(String, String)>,
    /// The warnings of the sub-scenarios that were checked. Those about rules need all of them to
    /// have been explored whole, and none says that a rule never fired: it may need a longer list.
    pub warnings: Vec<Diagnostic>,
    /// The sub-scenario that gave no results, if one did. None after it counts as checked.
    pub failure: Option<(Scenario, VerifyError)>,
}

impl Detection {
    /// The sub-scenarios in which some property is false, other than one of the file's invariants
    /// that was shown to hold in the whole system.
    pub fn findings(&self) -> impl Iterator<Item = &Checked> {
        self.checked.iter().filter(|checked| has_failure(&checked.verification))
    }
}

impl Findings for Detection {
    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.checked.iter().flat_map(|checked| &checked.verification.results)
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        let of_checked = self.checked.iter().flat_map(|checked| checked.verification.obstacles());
        let of_last = self.failure.iter().map(|(scenario, error)| Obstacle::SubScenario {
            number: scenario.number,
            reason: error.to_string(),
        });
        of_checked.chain(of_last).collect()
    }
}

fn has_failure(verification: &Verification) -> bool {
    verification.results.iter().any(PropertyResult::is_failure)
}

struct SubScenarios;

impl Method for SubScenarios {
    fn accept<'p>(&self, _: &Program, property: &'p Property) -> Result<&'p Form, Unanswered> {
        let is_default = property.builtin.is_some() && PROPERTIES.contains(&property.name.as_str());
        match is_default || property.invariant().is_some() || property.form_in(Logic::Ltl).is_some()
        {
            true => Ok(property.form()),
            false => Err(Unanswered::Unsupported(
                "of your own properties, sub-scenarios are checked only for invariants and LTL",
            )),
        }
    }
}

/// Checks the sub-scenarios of a program on all threads. They share their memoised cycles.
pub fn detect(program: &Program, options: &Options<'_>) -> Detection {
    let explorer = Explorer::new(program);
    let mut verify_options = options.verify.clone();
    let mut plan = Plan::of_all(program);
    let questions = plan.assign(&SubScenarios);
    verify_options.only = questions.iter().map(|question| question.property.name.clone()).collect();
    verify_options.explore.reuse_cycles = true;
    let verify_one = |scenario: &Scenario| verify(&explorer, &scenario.program, &verify_options);

    let scenarios = Scenarios::of(program);
    let numbers = options.shard.unwrap_or(Shard::WHOLE).numbers();
    let mut waiting = numbers.map_while(|number| scenarios.get(number)).peekable();
    let batch_size = rayon::current_num_threads() * if options.fail_fast { 1 } else { 8 };
    let mut collector = Collector::new(program, &plan, &verify_options.only, scenarios.count());
    let budget = options.verify.explore.whole_budget();
    let mut whole = WholeSystem::new(program, &options.verify.explore);
    let mut last_logged = Instant::now();
    while let Some(next) = waiting.peek() {
        if let Some(stopped) = collector.check_budget(&budget) {
            return collector.fail(next.clone(), stopped.into());
        }
        let batch: Vec<Scenario> = waiting.by_ref().take(batch_size).collect();
        let verified: Vec<_> = batch.par_iter().with_max_len(1).map(verify_one).collect();
        for (scenario, verified) in batch.into_iter().zip(verified) {
            let mut verification = match verified {
                Ok(verification) => verification,
                Err(error) => return collector.fail(scenario, error),
            };
            whole.review(&mut verification.results);
            let is_finding = has_failure(&verification);
            collector.add(scenario, verification);
            if is_finding && options.fail_fast {
                return collector.detection;
            }
        }
        if last_logged.elapsed() >= Duration::from_secs(1) {
            last_logged = Instant::now();
            tracing::info!("checked {} sub-scenarios", collector.detection.checked.len());
        }
        if let Some(progress) = options.progress {
            progress(collector.detection.checked.len());
        }
    }
    collector.detection.warnings.extend(whole.vacuity_warnings());
    collector.finish()
}

/// Builds a [`Detection`], and keeps only as much of each verification as will be shown.
struct Collector<'p> {
    program: &'p Program,
    detection: Detection,
    /// With shared cycles, no one sub-scenario has seen all that its rules do.
    observations: Observations,
    /// By name, the place of each property among those that are checked.
    places: HashMap<String, usize>,
    findings_by_property: Vec<usize>,
    next_memory_check: usize,
}

impl<'p> Collector<'p> {
    fn new(program: &'p Program, plan: &Plan<'_>, properties: &[String], total: u128) -> Self {
        Self {
            program,
            detection: Detection {
                checked: Vec::new(),
                timing: program.timing(),
                total,
                properties: properties.to_vec(),
                not_checked: plan.results().iter().filter_map(PropertyResult::omission).collect(),
                warnings: Vec::new(),
                failure: None,
            },
            observations: Observations::default(),
            places: properties.iter().cloned().zip(0..).collect(),
            findings_by_property: vec![0; properties.len()],
            next_memory_check: SCENARIOS_BETWEEN_MEMORY_CHECKS,
        }
    }

    /// The results that are kept grow too, and a small exploration never looks at the memory.
    fn check_budget(&mut self, budget: &Budget) -> Option<Stopped> {
        let checked = &self.detection.checked;
        let counts = checked.last()?.verification.counts;
        let mut result = budget.check();
        if checked.len() >= self.next_memory_check {
            self.next_memory_check = checked.len() + SCENARIOS_BETWEEN_MEMORY_CHECKS;
            result = result.and_then(|()| budget.reserve(BYTES_TO_REPORT * checked.len()));
        }
        result.err().map(|exhausted| Stopped::new(exhausted.into(), counts))
    }

    fn add(&mut self, scenario: Scenario, mut verification: Verification) {
        self.observations.merge(self.program, std::mem::take(&mut verification.observations));
        for warning in std::mem::take(&mut verification.warnings) {
            if warning.warning == Some(Warning::FailsInLockstep)
                && !self.detection.warnings.contains(&warning)
            {
                self.detection.warnings.push(warning);
            }
        }
        let place = |result: &PropertyResult| self.places.get(&result.property.name).copied();
        verification.results.retain(|result| place(result).is_some());
        verification.results.sort_by_key(place);
        for (result, count) in verification.results.iter_mut().zip(&mut self.findings_by_property) {
            // An invariant may mention an agent that this sub-scenario leaves out.
            result.is_requested &= result.property.builtin.is_some();
            *count += usize::from(result.is_false());
            if *count > MOST_TRACES {
                result.answers.iter_mut().for_each(|answer| answer.counterexample = None);
            }
        }
        self.detection.checked.push(Checked { scenario, verification });
    }

    fn fail(self, scenario: Scenario, error: VerifyError) -> Detection {
        Detection { failure: Some((scenario, error)), ..self.detection }
    }

    fn finish(self) -> Detection {
        let mut detection = self.detection;
        if detection.checked.iter().all(|checked| checked.verification.complete) {
            detection.warnings.extend(self.observations.warnings(self.program));
            detection.warnings.retain(|warning| warning.warning != Some(Warning::NeverFired));
        }
        detection
    }
}

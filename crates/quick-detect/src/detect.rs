//! Checks the sub-scenarios, many at once, with results in their order.

use std::num::NonZeroU64;

use rayon::prelude::*;
use vgoal_explorer::{Explorer, StopReason, Stopped, memory};
use vgoal_semantics::{Observations, Program};
use vgoal_syntax::{Diagnostic, Warning};
use vgoal_verify::{Verification, VerifyError, verify};

use crate::{Scenario, Scenarios};

/// The properties that each sub-scenario is checked for.
pub const PROPERTIES: &[&str] = &["safety", "can_succeed", "no_trap"];

/// Beyond so many findings of one kind, traces are not kept: there may be millions.
const MOST_TRACES: usize = 100;
const SCENARIOS_BETWEEN_CHECKS: usize = 64;
/// What must stay free to write out the results of one sub-scenario.
const BYTES_TO_REPORT: usize = 16 << 10;

/// Every `of`-th sub-scenario, from the one with the number `index`. Indexes that differ by `of`
/// mean the same part, so the parts may be counted from 0 or from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Which part.
    pub index: u64,
    /// Of how many.
    pub of: NonZeroU64,
}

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
    /// Its results for the [`PROPERTIES`].
    pub verification: Verification,
}

/// What was found.
#[non_exhaustive]
pub struct Detection {
    /// The sub-scenarios that were checked, in order.
    pub checked: Vec<Checked>,
    /// How many the program has in all.
    pub total: u128,
    /// The user's own properties, by name, each with the reason why it is not checked.
    pub not_checked: Vec<(String, String)>,
    /// The warnings that exploring gave, if all sub-scenarios were explored whole. A rule that
    /// never fired is none of them, since it may need a longer list.
    pub warnings: Vec<Diagnostic>,
    /// The sub-scenario that gave no results, if one did. None after it counts as checked.
    pub failure: Option<(Scenario, VerifyError)>,
}

impl Detection {
    /// The sub-scenarios in which some property is false.
    pub fn findings(&self) -> impl Iterator<Item = &Checked> {
        self.checked.iter().filter(|checked| checked.verification.has_false_result())
    }
}

fn own_properties(program: &Program) -> Vec<(String, String)> {
    let reason = "a property of the whole system need not hold of a part";
    program.own_properties().map(|property| (property.name.clone(), reason.to_owned())).collect()
}

/// Checks the sub-scenarios of a program on all threads. They share their memoised cycles.
pub fn detect(program: &Program, options: &Options<'_>) -> Detection {
    let (scenarios, explorer) = (Scenarios::of(program), Explorer::new(program));
    let mut each = options.verify.clone();
    each.only = PROPERTIES.iter().map(|&name| name.to_owned()).collect();
    each.explore.reuse_cycles = true;
    let (index, step) =
        options.shard.map_or((1, 1), |shard| (u128::from(shard.index), u128::from(shard.of.get())));
    let numbers = std::iter::successors(Some((index + step - 1) % step + 1), |number| {
        number.checked_add(step)
    });
    let mut waiting = numbers.map_while(|number| scenarios.get(number));
    let mut detection = Detection {
        checked: Vec::new(),
        total: scenarios.count(),
        not_checked: own_properties(program),
        warnings: Vec::new(),
        failure: None,
    };
    let mut seen = Observations::default();
    let mut next_memory_check = SCENARIOS_BETWEEN_CHECKS;
    let mut findings = [0; PROPERTIES.len()];
    let batch_size = rayon::current_num_threads() * if options.fail_fast { 1 } else { 8 };
    loop {
        let batch: Vec<Scenario> = waiting.by_ref().take(batch_size).collect();
        if batch.is_empty() {
            if detection.checked.iter().all(|checked| checked.verification.complete) {
                detection.warnings = seen.warnings(program);
                detection.warnings.retain(|warning| warning.warning != Some(Warning::NeverFired));
            }
            return detection;
        }
        // The results that are kept grow too, and a small exploration never looks at the memory.
        if let (Some(limit), Some(last)) = (each.explore.max_bytes, detection.checked.last())
            && detection.checked.len() >= next_memory_check
        {
            next_memory_check = detection.checked.len() + SCENARIOS_BETWEEN_CHECKS;
            if memory::in_use() + BYTES_TO_REPORT * detection.checked.len() > limit {
                let stopped = Stopped::new(StopReason::Memory(limit), last.verification.counts);
                let failure = batch.into_iter().next().map(|scenario| (scenario, stopped.into()));
                return Detection { failure, ..detection };
            }
        }
        let verified: Vec<_> = batch
            .par_iter()
            .with_max_len(1)
            .map(|s| verify(&explorer, &s.program, &each))
            .collect();
        for (scenario, verified) in batch.into_iter().zip(verified) {
            let mut verification = match verified {
                Ok(verification) => verification,
                Err(error) => return Detection { failure: Some((scenario, error)), ..detection },
            };
            // With shared cycles, no one sub-scenario has seen all that its rules do.
            seen.merge(program, std::mem::take(&mut verification.observations));
            verification.warnings = Vec::new();
            verification.results.retain(|result| result.property.builtin.is_some());
            for (result, count) in verification.results.iter_mut().zip(&mut findings) {
                *count += usize::from(result.is_false());
                if *count > MOST_TRACES {
                    result.answers.iter_mut().for_each(|answer| answer.counterexample = None);
                }
            }
            let stops = options.fail_fast && verification.has_false_result();
            detection.checked.push(Checked { scenario, verification });
            if stops {
                return detection;
            }
        }
        options.progress.inspect(|report| report(detection.checked.len()));
    }
}

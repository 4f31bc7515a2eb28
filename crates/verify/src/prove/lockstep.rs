//! A hiccup can break a livelock. So what holds under an open timing is tried in lockstep too.

use std::time::Duration;

use vgoal_answers::{Caveat, PropertyResult};
use vgoal_semantics::Program;

use super::results::{ProofOptions, ProofProgress};
use super::schedule;
use super::task::Task;
use crate::error::VerifyError;
use crate::lockstep::may_need_hiccups;

/// `explored` counts the states under the open timing, if all of them were enumerated.
pub(super) fn try_in_lockstep(
    program: &Program,
    results: &mut [PropertyResult],
    options: &ProofOptions<'_>,
    time_left: Duration,
    explored: usize,
) -> Result<(), VerifyError> {
    let is_doubtful = |result: &PropertyResult| may_need_hiccups(&result.property, result.value());
    let names = Vec::from_iter(
        results.iter().filter(|result| is_doubtful(result)).map(|result| &*result.property.name),
    );
    if names.is_empty() || !program.has_open_timing() {
        return Ok(());
    }
    tracing::info!("trying in lockstep what holds under the open timing");
    options
        .progress
        .inspect(|show| show(ProofProgress { is_in_lockstep: true, ..ProofProgress::default() }));
    let program = program.vary(|scenario| scenario.lockstep = true).expect("no weight changes");
    // The verdicts are known, and should be out within the time.
    let options = options.aside(time_left / 5 * 4, explored);
    let task = Task::aside(&program, &names, &options);
    schedule::decide(&task, None)?;
    let known = task.into_known();
    for result in results.iter_mut().filter(|result| is_doubtful(result)) {
        match known.verdict(&result.property) {
            Some(true) => {}
            Some(false) => result.add_caveat(Caveat::FailsInLockstep),
            None => result.add_caveat(Caveat::UndecidedInLockstep),
        }
    }
    Ok(())
}

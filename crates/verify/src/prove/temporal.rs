//! Works on the properties that are no invariants, with a circuit that grows until the program
//! cannot leave it.

use std::sync::OnceLock;

use vgoal_budget::scheduler::{Method, Seat};
use vgoal_circuit::{Bounds, GroundError};
use vgoal_semantics::trace::TraceError;

use super::attempt::{Attempt, open_properties};
use super::known::Known;
use super::probes::Probes;
use super::replay::limit_at_end;
use super::solver::{ground, widen};
use super::task::Task;
use super::whole::Whole;
use crate::error::VerifyError;

pub(super) struct Temporal;

impl Method<Task<'_>> for Temporal {
    type Output = Result<(), VerifyError>;

    fn name(&self) -> &'static str {
        "the circuit"
    }

    fn weight(&self) -> u32 {
        40
    }

    fn run(&self, task: &Task<'_>, seat: &Seat<'_>) -> Self::Output {
        let obstacle = match decide(task, seat) {
            Ok(result) => result?,
            Err(GroundError::Stopped) => None,
            Err(error) => Some(error.to_string()),
        };
        task.enter(Known { temporal_obstacle: obstacle, ..Known::default() });
        Ok(())
    }
}

/// It may give the reason why it has given up.
fn decide(
    task: &Task<'_>,
    seat: &Seat<'_>,
) -> Result<Result<Option<String>, TraceError>, GroundError> {
    if open_properties(task).is_empty() {
        return Ok(Ok(None));
    }
    task.show(|_| {});
    let is_stopped = || seat.is_stopped();
    // Invariants of the past would add bits to the state.
    let names = open_properties(task).into_iter().map(|property| property.name.clone());
    let narrowed = task.program.vary(|scenario| scenario.only = names.collect());
    let narrowed = &narrowed.expect("a selection makes nothing invalid");
    let mut bounds = Bounds::scouted(narrowed, &is_stopped)?;
    loop {
        // To ask about a goal that nobody ever has does no harm.
        let program = &match narrowed.is_endless() {
            true => narrowed.with_known_goals(bounds.goals(narrowed, &is_stopped)?.into_iter()),
            false => narrowed.clone(),
        };
        let mut grounded = ground(program, &mut bounds, &is_stopped)?;
        let is_of_runs =
            open_properties(task).iter().any(|property| property.form().linear().is_some());
        let fairness = &if is_of_runs { grounded.add_fairness() } else { Vec::new() };
        let attempt =
            Attempt { task, seat, program, grounded: &grounded, fairness, escape: OnceLock::new() };
        if let Err(error) = seat
            .side_by_side(&attempt, &[&[&Probes], &[&Whole]])
            .into_iter()
            .collect::<Result<(), _>>()
        {
            return Ok(Err(error));
        }
        let Some((escape, run)) = attempt.escape.into_inner() else { return Ok(Ok(None)) };
        if !widen(program, &grounded, &mut bounds, (escape, run.as_ref()), &is_stopped) {
            let limit = run.and_then(|run| limit_at_end(program, &grounded, &run.inputs));
            task.report(
                seat,
                Known { limit: limit.map(|limit| (limit, None)), ..Known::default() },
            );
            return Ok(Ok(Some("a rule may have no result".into())));
        }
    }
}

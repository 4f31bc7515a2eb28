//! Where the whole fleet is too much, the largest part of it that is not.

use std::sync::Mutex;
use std::time::Duration;

use vgoal_budget::scheduler::{self, Method, Seat};
use vgoal_semantics::Program;
use vgoal_syntax::Rational;

use super::enumeration::Enumeration;
use super::known::Known;
use super::results::SmallerFleet;
use super::schedule::{Work, side_by_side};
use super::task::Task;
use crate::error::VerifyError;

/// If all methods give up early, the smaller fleets get at most so long.
const MOST_TIME: Duration = Duration::from_secs(20);

fn resized(program: &Program, constant: &str, size: usize) -> Option<Program> {
    program.vary(|scenario| scenario.set(constant, Rational::from_integer(size.into()))).ok()
}

/// The one const on which the number of agents depends, and its value.
fn size_of_fleet(program: &Program, seat: &Seat<'_>) -> Option<(String, usize)> {
    let whole =
        program.consts().filter_map(|(name, value)| Some((name, value.to_string().parse().ok()?)));
    let mut sizes =
        whole.take_while(|_| !seat.is_stopped()).filter(|&(name, size): &(&str, usize)| {
            let other = size.checked_sub(1).and_then(|less| resized(program, name, less));
            let other = other.or_else(|| resized(program, name, size.checked_add(1)?));
            other.is_some_and(|other| other.agents().len() != program.agents().len())
        });
    let (name, size) = sizes.next()?;
    sizes.next().is_none().then(|| (name.to_owned(), size))
}

/// It joins in for the last quarter of the time, and ends if the whole is decided after all.
pub(super) struct SmallerFleets {
    timeout: Duration,
    /// The size to try next.
    next: Mutex<usize>,
}

impl Method<Task<'_>> for SmallerFleets {
    type Output = Result<(), VerifyError>;

    fn name(&self) -> &'static str {
        "smaller fleets"
    }

    fn weight(&self) -> u32 {
        40
    }

    fn delay(&self) -> Duration {
        // No clock reaches as far as some timeouts do.
        (self.timeout / 4 * 3).min(Duration::from_hours(24 * 365))
    }

    /// Nobody would wait for it, once the others have given up.
    fn is_optional(&self) -> bool {
        true
    }

    fn run(&self, task: &Task<'_>, seat: &Seat<'_>) -> Self::Output {
        let Some((constant, whole)) = size_of_fleet(task.program, seat) else { return Ok(()) };
        let next = &mut *self.next.lock().expect("one thread has it");
        let options = task.options.aside(task.budget.time_left().unwrap_or(self.timeout), 0);
        let mut names = Vec::from_iter(task.open().into_iter().map(|property| &*property.name));
        *next = (*next).max(if whole > 2 { 2 } else { 1 });
        while *next < whole && !names.is_empty() && !seat.is_stopped() {
            let size = *next;
            if let Some(program) = resized(task.program, &constant, size) {
                tracing::info!("trying {constant} = {size}");
                let smaller = Task::aside(&program, &names, &options);
                side_by_side(seat, &smaller, false, [&Enumeration::default() as Work<'_, '_>])?;
                let mut found = Known::default();
                for property in &smaller.properties {
                    let Some(holds) = smaller.known().verdict(property) else {
                        names.retain(|name| *name != property.name);
                        continue;
                    };
                    found.smaller.insert(
                        property.name.clone(),
                        SmallerFleet { constant: constant.clone(), size, holds },
                    );
                }
                task.enter(found);
            }
            if !seat.is_stopped() {
                *next += size.div_ceil(3);
            }
        }
        Ok(())
    }
}

impl SmallerFleets {
    pub(super) fn new(timeout: Duration) -> Self {
        Self { timeout, next: Mutex::new(0) }
    }

    /// Goes on alone, if something is open and time is left.
    pub(super) fn finish(&self, task: &Task<'_>) -> Result<(), VerifyError> {
        let time = task.budget.time_left().unwrap_or_default().min(MOST_TIME);
        if task.is_finished() || task.open().is_empty() || time.is_zero() {
            return Ok(());
        }
        scheduler::run(&task.options.aside(time, 0).solver_budget(), |seat| self.run(task, seat)).0
    }
}

//! What the estimates need to know of one run.

use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::{Program, Runner, State};

use crate::Ending;
use crate::long_run::Quarters;
use crate::monitor::{Monitor, Settled};
use crate::traps::{KnownTraps, TrapSearch};
use crate::waits::{Stopwatch, Waits};
use crate::walk::{Interruption, Walker};

pub(crate) struct Summary {
    pub(crate) ending: Ending,
    pub(crate) cycles: usize,
    pub(crate) error: bool,
    pub(crate) halted: bool,
    pub(crate) crash: bool,
    pub(crate) is_unsafe: bool,
    /// For each watched property.
    pub(crate) own: Vec<Settled>,
    pub(crate) quarters: Vec<Quarters>,
    /// For each instance of each response.
    pub(crate) waits: Vec<Waits>,
    /// For each property in LTL, whether it breaks that.
    pub(crate) breaks: Vec<bool>,
    /// For each reward, the most that one step earned.
    pub(crate) richest_step: Vec<f64>,
    /// The last state, if the run was cut off and may be stuck there.
    suspect: Option<State>,
}

pub(crate) fn summarise(
    walker: &mut Walker<'_>,
    monitor: &Monitor<'_>,
    seed: u64,
    limit: usize,
) -> Result<Summary, Interruption> {
    let mut run = Summary {
        ending: Ending::CutOff,
        cycles: 0,
        error: false,
        halted: false,
        crash: false,
        is_unsafe: false,
        own: Vec::new(),
        quarters: Vec::new(),
        waits: Vec::new(),
        breaks: Vec::new(),
        richest_step: Vec::new(),
        suspect: None,
    };
    let (mut so_far, mut linear) = (monitor.start(limit), monitor.linear.start());
    run.ending = walker.walk(seed, limit, &mut |arrival| {
        let status = arrival.status;
        run.cycles += usize::from(!status.is_final());
        run.error |= status.is_error();
        run.halted |= status.is_halted();
        run.crash |= status.is_crash();
        run.is_unsafe |= !status.is_safe();
        raise(&mut run.richest_step, arrival.earned);
        monitor.linear.visit(&mut linear, arrival)?;
        monitor.visit(&mut so_far, arrival)
    })?;
    if run.ending != Ending::CutOff && so_far.is_open() {
        let mut lap = Vec::new();
        walker.lap(&mut |arrival| {
            raise(&mut run.richest_step, arrival.earned);
            lap.push(monitor.sight(arrival)?);
            Ok(())
        })?;
        monitor.finish(&mut so_far, &lap, run.ending == Ending::Final);
    }
    if run.ending != Ending::CutOff {
        monitor.linear.finish(&mut linear, walker)?;
    }
    run.breaks = linear.breaches.iter().map(Option::is_some).collect();
    let suspect = walker.suspect().filter(|_| run.ending == Ending::CutOff);
    let waits = so_far.stopwatches.into_iter().map(Stopwatch::into_waits).collect();
    Ok(Summary { own: so_far.settled, quarters: so_far.quarters, waits, suspect, ..run })
}

pub(crate) fn raise(most: &mut Vec<f64>, others: &[f64]) {
    most.resize(others.len(), 0.0);
    most.iter_mut().zip(others).for_each(|(most, &other)| *most = most.max(other));
}

/// Finds out which runs that were cut off are stuck. It takes them in order, on one thread, so that
/// what it has work left for does not depend on the number of threads.
pub(crate) struct SecondLook<'p> {
    monitor: &'p Monitor<'p>,
    runner: Runner<'p>,
    search: TrapSearch<'p>,
    /// With each, whether the goal of each watched property can be met in it.
    known: KnownTraps<Vec<bool>>,
}

impl<'p> SecondLook<'p> {
    pub(crate) fn new(program: &'p Program, monitor: &'p Monitor<'p>, budget: &'p Budget) -> Self {
        let search = TrapSearch::new(program, budget);
        Self { monitor, runner: Runner::new(program), search, known: KnownTraps::new() }
    }

    pub(crate) fn at(&mut self, mut run: Summary) -> Result<Summary, Exhausted> {
        self.search.allow_for(run.cycles);
        let Some(last) = run.suspect.take() else { return Ok(run) };
        if self.known.get(&last).is_none()
            && let Some(trap) = self.search.around(&last)?
        {
            let can_be_met = self.monitor.goals_among(&mut self.runner, &trap);
            self.known.add(trap, can_be_met);
        }
        if let Some(can_be_met) = self.known.get(&last) {
            self.monitor.give_up(&mut run.own, can_be_met, run.cycles as u64);
            run.ending = Ending::Stuck(run.cycles);
        }
        Ok(run)
    }
}

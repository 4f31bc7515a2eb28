//! Shows that a run is stuck although hiccups vary it, by listing all states that can follow.
//!
//! Where those are too many, nothing is claimed.

use fasthash::FxHashSet;
use vgoal_budget::{Budget, Exhausted};
use vgoal_semantics::{Program, Runner, State};
use vgoal_syntax::ast::Hiccup;

/// The most work of one search, in successors times agents. It takes under a second.
const MOST_WORK: usize = 1_000_000;
/// The most states that are held, times agents. They take about ten megabytes.
const MOST_HELD: usize = 40_000;
/// The most messages in one step that may be late or lost. Each doubles the ways to take it.
const MOST_MESSAGES: usize = 14;

/// States that no step leaves. None is final, and in an endless system some goal is in all.
pub(crate) type Trap = FxHashSet<State>;

pub(crate) struct TrapSearch<'p> {
    program: &'p Program,
    runner: Runner<'p>,
    budget: &'p Budget,
    /// The work that is left for all searches, so that they never take much longer than the runs.
    allowance: usize,
}

impl<'p> TrapSearch<'p> {
    pub(crate) fn new(program: &'p Program, budget: &'p Budget) -> Self {
        Self { program, runner: Runner::new(program), budget, allowance: MOST_WORK }
    }

    /// Allows more work, for a run of so many cycles that has been made.
    pub(crate) fn allow_for(&mut self, cycles: usize) {
        let work = cycles.saturating_mul(self.program.agents().len());
        self.allowance = self.allowance.saturating_add(work).min(MOST_WORK);
    }

    /// All states that can follow this one, if they are a trap.
    pub(crate) fn around(&mut self, start: &State) -> Result<Option<Trap>, Exhausted> {
        let trap = self.search(start);
        if trap.is_none() {
            self.budget.check()?;
        }
        Ok(trap)
    }

    fn search(&mut self, start: &State) -> Option<Trap> {
        let agents = start.agents.len();
        let is_halted = self.runner.status(start).ok()?.is_halted();
        let mut lasting = Vec::from_iter(start.agents.iter().map(|agent| agent.mind.goals.clone()));
        let mut trap = Trap::from_iter([start.clone()]);
        let mut pending = vec![start.clone()];
        while let Some(state) = pending.pop() {
            self.budget.check().ok()?;
            for (goals, agent) in lasting.iter_mut().zip(&state.agents) {
                goals.retain(|goal| agent.mind.goals.contains(goal));
            }
            let status = self.runner.status(&state).ok()?;
            let can_end = status.is_final()
                || status.is_crashing()
                || self.program.is_endless() && lasting.iter().all(Vec::is_empty);
            // A stuck run counts as one that will not halt later.
            if can_end || status.is_halted() != is_halted {
                return None;
            }
            // The successor with the fewest hiccups is followed first, as the likeliest way out.
            for next in self.successors(&state)?.into_iter().rev() {
                if !trap.contains(&next) {
                    trap.insert(next.clone());
                    pending.push(next);
                }
            }
            (trap.len() * agents <= MOST_HELD).then_some(())?;
        }
        Some(trap)
    }

    /// Under all timings and choices, unless that is too much work.
    fn successors(&mut self, state: &State) -> Option<Vec<State>> {
        let mut messages = 0;
        let mut count_messages = |chance: vgoal_semantics::Chance| {
            messages += usize::from(chance.hiccup != Hiccup::Wait);
            false
        };
        self.runner.step_with(state, &mut count_messages).ok()?;
        (messages <= MOST_MESSAGES).then_some(())?;
        self.allowance = self.allowance.checked_sub(1 << messages)?;

        let step = self.runner.step(state).ok()?;
        let moves = Vec::from_iter(step.cycles().iter().map(|cycle| cycle.outcomes.len()));
        let count = moves.iter().copied().fold(1, usize::saturating_mul);
        let work = Some(count.saturating_mul(moves.len())).filter(|&work| work <= MOST_HELD)?;
        self.allowance = self.allowance.checked_sub(work)?;
        let successor = |mut number: usize| {
            let pick = |&count: &usize| {
                let pick = number % count;
                number /= count;
                pick
            };
            step.successor(&Vec::from_iter(moves.iter().map(pick)))
        };
        Some((0..count).map(successor).collect())
    }
}

/// The traps that earlier runs have ended in, each with what was worked out about it.
pub(crate) struct KnownTraps<T>(Vec<(Trap, T)>);

impl<T> KnownTraps<T> {
    pub(crate) fn new() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn get(&self, state: &State) -> Option<&T> {
        self.0.iter().find(|(trap, _)| trap.contains(state)).map(|(_, facts)| facts)
    }

    /// Forgets the oldest, if they have become too many.
    pub(crate) fn add(&mut self, trap: Trap, facts: T) {
        const MOST_TRAPS: usize = 256;
        let size =
            |trap: &Trap| trap.len() * trap.iter().next().map_or(0, |agent| agent.agents.len());
        self.0.push((trap, facts));
        while self.0.len() > MOST_TRAPS
            || self.0.iter().map(|(trap, _)| size(trap)).sum::<usize>() > 2 * MOST_HELD
        {
            self.0.remove(0);
        }
    }
}

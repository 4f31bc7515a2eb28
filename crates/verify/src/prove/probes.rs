//! What random runs settle without all reachable states: that something is possible, and traps.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use vgoal_answers::Evidence;
use vgoal_budget::scheduler::{Method, Seat};
use vgoal_prover::diagrams::{Setback, System, with_model};
use vgoal_semantics::Property;
use vgoal_semantics::trace::TraceError;
use vgoal_syntax::formula::{
    Binary, Comparison, Extreme, Formula, Measure, Path, Temporal, Window,
};

use super::attempt::{Attempt, Failure, formula_of, unless_cut_short};
use super::known::Known;
use super::replay::replay;
use super::results::Basis;
use super::stories::{Teller, always};

const MOST_ATTEMPTS: u64 = 31;
/// What can follow a trap is soon found. Each suspect that takes longer doubles this.
const FIRST_PATIENCE: Duration = Duration::from_secs(8);

fn conjuncts(formula: &Formula) -> Vec<&Formula> {
    match formula {
        Formula::And(all) => all.iter().flat_map(conjuncts).collect(),
        other => vec![other],
    }
}

/// If a formula says just that a path is possible, or else that it is certain, then that path.
fn path_of(formula: &Formula, is_certain: bool, has_choices: bool) -> Option<Path> {
    match (formula, formula.as_comparison()) {
        (Formula::Exists(path), _) if !is_certain => Some((**path).clone()),
        (Formula::All(path), _) if is_certain => Some((**path).clone()),
        (_, Some((bound, extreme, Measure::Probability(path)))) => {
            let is_zero = *bound.threshold.value() == Default::default();
            let (comparison, needed) = if is_certain {
                (Comparison::AtLeast, Extreme::Min)
            } else {
                (Comparison::Above, Extreme::Max)
            };
            let is_about_some_run =
                !has_choices || extreme.unwrap_or(bound.decisive_extreme()) == needed;
            (bound.comparison == comparison && is_zero != is_certain && is_about_some_run)
                .then_some(path)
        }
        _ => None,
    }
}

/// The operands of an until without a bound, if they are about one state.
fn plain_until(path: &Path) -> Option<(Formula, Formula)> {
    let Binary { left, operator, right, window } = path.to_binary();
    let is_plain = operator == Temporal::Until && window == Window::default();
    (is_plain && left.is_local() && right.is_local()).then_some((left, right))
}

/// What a formula asks to come about, at once or later.
fn wishes(formula: &Formula) -> Vec<Formula> {
    let path = [false, true].into_iter().find_map(|is_certain| path_of(formula, is_certain, false));
    match path.as_ref().and_then(plain_until) {
        Some((_, goal)) => vec![goal],
        None => formula.operands().into_iter().flat_map(wishes).collect(),
    }
}

/// What is left to try for one property.
struct Probe<'p> {
    property: &'p Property,
    /// If it holds as soon as runs like these are found, those that are not yet.
    untils: Option<Vec<(Formula, Formula)>>,
    /// What it asks of every state.
    everywhere: Formula,
    patience: Duration,
}

/// A reachable state that is proved to break a property.
struct Trap {
    /// The inputs of a run to it, unless time ran out.
    way: Option<Vec<Vec<bool>>>,
}

pub(super) struct Probes;

impl Method<Attempt<'_>> for Probes {
    type Output = Result<(), TraceError>;

    fn name(&self) -> &'static str {
        "probes"
    }

    fn weight(&self) -> u32 {
        15
    }

    fn run(&self, attempt: &Attempt<'_>, seat: &Seat<'_>) -> Self::Output {
        let result =
            if attempt.task.options.allows(self.name()) { search(attempt, seat) } else { Ok(()) };
        attempt.conclude(seat, result)
    }
}

fn search(attempt: &Attempt<'_>, seat: &Seat<'_>) -> Result<(), Failure> {
    let is_stopped = || seat.is_stopped();
    let system = attempt.system(&is_stopped);
    let mut probes =
        Vec::from_iter(attempt.open().into_iter().map(|property| Probe::new(property, &system)));
    for number in 1..=MOST_ATTEMPTS {
        for probe in &mut probes {
            if attempt.task.known().verdict(probe.property).is_some() {
                continue;
            }
            let (mut known, name) = (Known::default(), probe.property.name.clone());
            if probe.finds_all_runs(attempt, &system, number)? {
                known.holding.insert(name, Basis::Runs);
            } else if let Some(trap) = probe.finds_trap(&system, number)? {
                let lead_in = trap.way.as_deref().filter(|_| attempt.task.is_told);
                known.broken.insert(
                    name,
                    lead_in
                        .map(|way| probe.story(attempt, &system, way))
                        .transpose()?
                        .unwrap_or_default(),
                );
            } else {
                continue;
            }
            attempt.report(seat, known);
        }
    }
    Ok(())
}

impl<'p> Probe<'p> {
    fn new(property: &'p Property, system: &System<'_>) -> Self {
        let parts = conjuncts(formula_of(property));
        let until = |part: &&Formula| plain_until(&path_of(part, false, system.has_choices)?);
        // Runs cover neither all ways to start, nor premises that are never met.
        let can_be_shown = !system.skips_first_state && property.premises().is_empty();
        let operand = |part: &&Formula| match path_of(part, true, system.has_choices)? {
            Path::Always(operand, None) => Some(operand),
            _ => None,
        };
        Self {
            property,
            untils: parts
                .iter()
                .map(until)
                .collect::<Option<_>>()
                .filter(|_| can_be_shown && !property.asks_of_each_goal()),
            everywhere: Formula::And(parts.iter().filter_map(operand).collect()),
            patience: FIRST_PATIENCE,
        }
    }

    fn finds_all_runs(
        &mut self,
        attempt: &Attempt<'_>,
        system: &System<'_>,
        number: u64,
    ) -> Result<bool, Failure> {
        let Some(untils) = &mut self.untils else { return Ok(false) };
        let runs = system.try_untils(untils, number)?;
        for inputs in runs.iter().flatten() {
            replay(attempt.program, attempt.grounded, inputs, &mut |_, _| {})?;
        }
        let mut runs = runs.iter();
        untils.retain(|_| runs.next().is_some_and(Option::is_none));
        Ok(untils.is_empty())
    }

    fn finds_trap(&mut self, system: &System<'_>, number: u64) -> Result<Option<Trap>, Setback> {
        let wishes = wishes(&self.everywhere);
        if wishes.is_empty() {
            return Ok(None);
        }
        let Some(lead_in) = system.try_for_trap(&wishes, number)? else { return Ok(None) };
        tracing::debug!("probes: a run of {} steps may have led into a trap", lead_in.len());
        let end = Instant::now() + self.patience;
        let is_proved = AtomicBool::new(false);
        let is_stopped =
            || (system.is_stopped)() || !is_proved.load(Ordering::Relaxed) && Instant::now() > end;
        let mut suspect = after(system, &lead_in);
        suspect.is_stopped = &is_stopped;
        let invariably = always(self.everywhere.clone());
        let found = with_model(&suspect, |model| {
            if model.holds(&invariably)? {
                return Ok(None);
            }
            is_proved.store(true, Ordering::Relaxed);
            Ok(Some(Trap { way: model.way_to_failure(&self.everywhere).ok().flatten() }))
        });
        if matches!(found, Err(Setback::Stopped | Setback::TooLarge)) {
            self.patience = self.patience.saturating_mul(2);
            return Ok(None);
        }
        found
    }

    fn story(
        &self,
        attempt: &Attempt<'_>,
        system: &System<'_>,
        way: &[Vec<bool>],
    ) -> Result<Evidence, TraceError> {
        let told = with_model(&after(system, way), |model| {
            Ok(Teller { attempt, model, property: self.property }.of_formula(&self.everywhere))
        });
        unless_cut_short(told.map_err(Failure::from).flatten())
    }
}

/// The system of what can follow some steps.
fn after<'s>(system: &System<'s>, lead_in: &'s [Vec<bool>]) -> System<'s> {
    let mut rest = system.clone();
    (rest.lead_in, rest.skips_first_state) = (lead_in, false);
    rest
}

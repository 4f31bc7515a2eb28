//! Decides properties on a decision diagram of all reachable states.

use vgoal_answers::{Evidence, Seen};
use vgoal_budget::scheduler::{Method, Seat};
use vgoal_prover::diagrams::{Model, Setback, with_model};
use vgoal_semantics::Property;
use vgoal_semantics::trace::TraceError;
use vgoal_syntax::formula::{Formula, Prefix, Query};

use super::attempt::{Attempt, Failure, formula_of, unless_cut_short};
use super::known::Known;
use super::results::Basis;
use super::stories::{Teller, always};

pub(super) struct Whole;

impl Method<Attempt<'_>> for Whole {
    type Output = Result<(), TraceError>;

    fn name(&self) -> &'static str {
        "diagrams"
    }

    fn weight(&self) -> u32 {
        30
    }

    fn run(&self, attempt: &Attempt<'_>, seat: &Seat<'_>) -> Self::Output {
        if !attempt.task.options.allows(self.name()) {
            return Ok(());
        }
        let is_stopped = || seat.is_stopped();
        let result = with_model(&attempt.system(&is_stopped), |model| {
            attempt.task.show(|progress| progress.nodes = Some(model.size()));
            // LTL takes longest.
            let mut open = attempt.open();
            open.sort_by_key(|property| property.form().linear().is_some());
            let mut first_failure = Ok(());
            for property in open {
                match check(attempt, model, property) {
                    Ok(found) => attempt.report(seat, found),
                    Err(failure @ Failure::Trace(_)) => return Ok(Err(failure)),
                    Err(failure) => first_failure = first_failure.and(Err(failure)),
                }
            }
            Ok(first_failure)
        });
        let result = result.map_err(Failure::from).flatten();
        let obstacle = match result {
            Err(Failure::Setback(Setback::TooLarge)) => {
                Some("the decision diagrams grew too large")
            }
            Err(Failure::Setback(Setback::Unsupported)) => Some("its automaton is too large"),
            _ => None,
        };
        attempt
            .task
            .enter(Known { temporal_obstacle: obstacle.map(String::from), ..Known::default() });
        attempt.conclude(seat, result)
    }
}

fn check(attempt: &Attempt<'_>, model: &Model<'_>, property: &Property) -> Result<Known, Failure> {
    let (formula, teller) = (formula_of(property), Teller { attempt, model, property });
    let is_told = attempt.task.is_told;
    let evidence = match formula.is_linear() {
        true => model
            .fair_failure(formula)?
            .map(|failure| is_told.then(|| teller.of_fair_run(&failure))),
        false => (!model.holds(formula)?).then(|| is_told.then(|| teller.of_formula(formula))),
    };
    let (mut known, name) = (Known::default(), property.name.clone());
    match evidence {
        Some(evidence) => {
            _ = known
                .broken
                .insert(name, unless_cut_short(evidence.unwrap_or(Ok(Evidence::default())))?)
        }
        None => {
            known.holding.insert(name, Basis::Diagram { nodes: model.size() });
            if is_told {
                // What is not found in time is not remarked on.
                _ = note_vacuity(attempt, model, property, &mut known.seen);
            }
        }
    }
    Ok(known)
}

/// Finds what never happens, and so may make a property hold for no good reason.
fn note_vacuity(
    attempt: &Attempt<'_>,
    model: &Model<'_>,
    property: &Property,
    seen: &mut Seen,
) -> Result<(), Setback> {
    seen.has_no_goals = !model.can_be_set(attempt.grounded.has_goals)?;
    for name in property.form().query.atoms() {
        if let Some(&label) = attempt.grounded.step_labels.get(name) {
            seen.never_done.extend((!model.can_be_set(label)?).then(|| name.clone()));
        }
    }
    for (index, premise) in property.premises().iter().enumerate() {
        let Query::Holds(formula) = &premise.query else { continue };
        let (unmet, at_start) =
            (Formula::Not(Box::new(formula.clone())), index == 0 && property.has_assumption());
        let is_unmet = match (formula.is_linear(), at_start) {
            (true, true) => model.fair_failure(&unmet)?.is_none(),
            (true, false) => model.fair_failure(&Prefix::Always.of(unmet))?.is_none(),
            (false, true) => model.holds(&unmet)?,
            (false, false) => model.holds(&always(unmet))?,
        };
        seen.unmet_premises.extend(is_unmet.then(|| (property.name.clone(), index)));
    }
    Ok(())
}

//! LTL on an explored system: verdicts, their stories, and premises that are never met.

use vgoal_answers::{Counterexample, Evidence, FairLoop, Value};
use vgoal_checker::{CheckError, Checker, FairRun};
use vgoal_explorer::{StateSpace, Stopped};
use vgoal_graph::Turns;
use vgoal_semantics::trace::{AgentFrame, Trace, TraceError};
use vgoal_semantics::{Breach, Property};
use vgoal_syntax::formula::{Condition, Formula, Prefix};

/// The turns of a state space, if one of the properties needs them.
pub(crate) fn turns_for<'p>(
    space: &StateSpace,
    mut properties: impl Iterator<Item = &'p Property>,
) -> Result<Option<Turns>, Stopped> {
    properties.any(|property| property.form().linear().is_some()).then(|| space.turns()).transpose()
}

/// The value of any property, with a fair run if it is in LTL and false.
pub(crate) fn check(
    checker: &Checker<'_>,
    turns: Option<&Turns>,
    property: &Property,
) -> Result<(Value, Option<FairRun>), CheckError> {
    let Some((formula, turns)) = property.form().linear().zip(turns) else {
        return Ok((checker.check(&property.form().query)?, None));
    };
    let run = checker.run_against(formula, turns)?;
    Ok((Value::Verdict(run.is_none()), run))
}

/// Whether no fair run meets a formula: at its start, or else at any position.
pub(crate) fn is_never_met(
    checker: &Checker<'_>,
    turns: &Turns,
    formula: &Formula,
    at_start: bool,
) -> bool {
    let unmet = Formula::Not(Box::new(formula.clone()));
    let claim = if at_start { unmet } else { Prefix::Always.of(unmet) };
    matches!(checker.run_against(&claim, turns), Ok(None))
}

/// Replays a fair run, and works out what it shows.
pub(crate) fn evidence(
    space: &StateSpace,
    property: &Property,
    found: &FairRun,
) -> Result<Evidence, TraceError> {
    let trace = space.trace_turns(&found.run, &found.turns)?;
    Ok(told(trace, property, &found.instance, &found.lasting))
}

/// What a fair run shows that breaks this instance of a property, and in whose loop these last.
pub(crate) fn told(
    trace: Trace,
    property: &Property,
    instance: &Formula,
    lasting: &[(Condition, bool)],
) -> Evidence {
    let loop_start = trace.loop_back.as_ref().map(|(index, _)| *index);
    let last = trace.frame_count() - 1;
    let mut counterexample = Counterexample::new(trace);
    if loop_start.is_some() {
        let mut fair_loop = FairLoop::default();
        // The labels of a default property are no part of the language.
        if property.builtin.is_none() {
            fair_loop.lasting.extend(lasting.iter().map(|(condition, value)| {
                let text = match condition {
                    Condition::State(formula) => formula.to_string(),
                    Condition::Step(label) => label.clone(),
                };
                (text, *value)
            }));
        }
        fair_loop.add_lap(&counterexample.trace);
        // No finite list gives a run that takes up goals for ever.
        let takes_goals =
            |agent: &AgentFrame| agent.turn.as_ref().is_some_and(|turn| turn.base.is_some());
        if counterexample.trace.lap().any(|step| step.agents.iter().any(takes_goals)) {
            counterexample.trace.goal_lists.clear();
        }
        counterexample.fair_loop = Some(fair_loop);
    }
    let is_part = property.builtin.is_none() && property.form().linear() != Some(instance);
    let breach = is_part.then(|| {
        let mut breach = Breach::default();
        breach.step = loop_start.unwrap_or(last);
        breach.clause = Some(instance.to_string());
        breach
    });
    Evidence { counterexample: Some(counterexample), breach }
}

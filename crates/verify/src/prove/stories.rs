//! Turns the runs that the diagrams find into counterexamples.

use vgoal_answers::{Counterexample, Evidence};
use vgoal_prover::diagrams::{FairFailure, Model, Witness};
use vgoal_semantics::trace::{Trace, TraceError};
use vgoal_semantics::{Breach, Builtin, Label, Property, State};
use vgoal_syntax::formula::{Formula, Path};

use super::attempt::{Attempt, Failure};
use super::replay::replay;
use crate::linear;

/// A story goes on to where the system is stuck, if that takes at most so many cycles.
const MOST_CALM_STEPS: usize = 300;

pub(super) struct Teller<'a, 'm> {
    pub(super) attempt: &'a Attempt<'a>,
    pub(super) model: &'a Model<'m>,
    pub(super) property: &'a Property,
}

/// `AG formula`
pub(super) fn always(formula: Formula) -> Formula {
    Formula::All(Box::new(Path::Always(formula, None)))
}

impl Teller<'_, '_> {
    /// The circuit takes a step to choose the first goals, which is none of the program's.
    fn extra_steps(&self) -> usize {
        usize::from(self.attempt.program.has_any_goals())
    }

    fn replay(&self, run: &Witness) -> Result<(Trace, Vec<State>), TraceError> {
        let (Attempt { task, program, grounded, .. }, mut states) = (self.attempt, Vec::new());
        let taken = replay(program, grounded, &run.inputs, &mut |state, _| states.push(state))?;
        states.truncate(states.len() - usize::from(run.loop_start.is_some()));
        let loop_start = run.loop_start.map(|index| index - self.extra_steps());
        Ok((taken.finish(loop_start, task.options.short_traces)?, states))
    }

    pub(super) fn of_fair_run(&self, failure: &FairFailure<'_, '_>) -> Result<Evidence, Failure> {
        let found = failure.witness()?;
        let (trace, _) = self.replay(&found.run)?;
        Ok(linear::told(trace, self.property, &found.instance, &found.lasting))
    }

    /// `formula` is the property's, or else a part that is false after the model's lead-in.
    pub(super) fn of_formula(&self, formula: &Formula) -> Result<Evidence, Failure> {
        let (model, builtin) = (self.model, self.property.builtin);
        let is_example = builtin == Some(Builtin::CanSucceed);
        let no_error = always(Formula::Not(Box::new(Formula::Atom("error".into()))));
        let found = model.refutation(if is_example { &no_error } else { formula })?;
        let (mut run, shown, unshown) = match found {
            Some(found) => (found.run, found.shown, found.unshown),
            None if is_example || model.has_lead_in() => {
                (model.start_without(formula)?, None, Vec::new())
            }
            None => {
                let run = model.start_without(formula)?;
                return Ok(Evidence {
                    counterexample: None,
                    breach: self.breach(&run, &self.replay(&run)?.1),
                });
            }
        };
        let (mut point_of_no_return, mut stuck_goals) = (None, Vec::new());
        if builtin == Some(Builtin::NoTrap) && run.loop_start.is_none() {
            point_of_no_return = Some(run.inputs.len() - self.extra_steps());
            stuck_goals = self.goals_that_stay(&run)?;
        }
        if point_of_no_return.is_some() || is_example && model.holds(&no_error)? {
            run.go_on_calmly(&self.attempt.grounded.circuit, MOST_CALM_STEPS);
        }
        let (mut trace, mut states) = self.replay(&run)?;
        let mut rests_on_endless_hiccups = false;
        if self.may_rest_on_hiccups(&trace) {
            let fair = formula.fair();
            rests_on_endless_hiccups = model.holds(&fair)?;
            // Where it fails anyway, the run should show the real cause.
            let real = model
                .refutation(&fair)?
                .filter(|real| real.unshown.is_empty() && real.run.loop_start.is_none());
            if let Some(mut real) = real.filter(|_| unshown.is_empty()) {
                real.run.go_on_calmly(&self.attempt.grounded.circuit, MOST_CALM_STEPS);
                run = real.run;
                (trace, states) = self.replay(&run)?;
            }
        }
        let mut counterexample = Counterexample::new(trace);
        counterexample.rests_on_endless_hiccups = rests_on_endless_hiccups;
        counterexample.point_of_no_return = point_of_no_return;
        counterexample.stuck_goals = stuck_goals;
        counterexample.is_example = is_example;
        (counterexample.shown, counterexample.unshown) = (shown, unshown);
        Ok(Evidence { counterexample: Some(counterexample), breach: self.breach(&run, &states) })
    }

    fn may_rest_on_hiccups(&self, trace: &Trace) -> bool {
        self.property.builtin.is_none()
            && !self.attempt.program.has_free_choices()
            && !self.model.has_lead_in()
            && trace.lap().any(|step| step.has_hiccup())
    }

    fn breach(&self, run: &Witness, states: &[State]) -> Option<Breach> {
        // Before the model begins, nothing is known to fail.
        let values = |formula: &Formula| {
            let values = self.model.values(formula, run).ok()?.into_iter().skip(self.extra_steps());
            Some(values.take(states.len()).map(|value| value.unwrap_or(true)).collect())
        };
        self.attempt.program.breach(self.property, &|index| states[index].clone(), &values)
    }

    fn goals_that_stay(&self, run: &Witness) -> Result<Vec<(String, String)>, Failure> {
        let (program, mut staying) = (self.attempt.program, Vec::new());
        for (name, label) in program.labels() {
            let Label::Goal(position, goal) = label else { continue };
            if self.model.values(&always(Formula::Atom(name.to_owned())), run)?.last()
                == Some(&Some(true))
            {
                staying.push((program.agents()[position].name().to_owned(), program.text(goal)));
            }
        }
        Ok(staying)
    }
}

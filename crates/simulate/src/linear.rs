//! Follows LTL properties along a run, by the states that their automata can be in.

use vgoal_answers::Question;
use vgoal_semantics::labelling::{Labelling, Lit};
use vgoal_semantics::{Breach, LimitError, Program, Property};
use vgoal_syntax::formula::{Automaton, Condition, Formula};

use crate::walk::{Arrival, Interruption, Walker};

/// Where the value of a condition comes from.
#[derive(Clone, Copy)]
enum Source {
    /// The index of a lit.
    State(usize),
    /// The index of a label of steps.
    Step(usize),
}

/// An instance of a property.
struct Instance {
    /// The index of the property.
    property: usize,
    /// Its text, if the property has others.
    text: Option<String>,
    /// It accepts the runs that break the instance.
    automaton: Automaton,
    sources: Vec<Source>,
}

/// The lits in a state, and the labels of the step to it.
#[derive(Default)]
struct Sighting {
    values: Vec<bool>,
    labels: Vec<usize>,
}

pub(crate) struct LinearMonitor<'p> {
    labelling: Labelling,
    lits: Vec<Lit>,
    pub(crate) properties: Vec<&'p Property>,
    instances: Vec<Instance>,
}

pub(crate) struct LinearRun {
    /// For each instance, the states that its automaton can be in.
    states: Vec<Vec<usize>>,
    last: Option<Sighting>,
    length: usize,
    /// For each property, how the run breaks it, if it has.
    pub(crate) breaches: Vec<Option<Breach>>,
}

/// Whether the formula's automata are within their limits.
pub(crate) fn can_follow(formula: &Formula) -> bool {
    formula.instances().iter().all(|instance| Automaton::against(instance).is_ok())
}

impl Instance {
    fn asks_about_steps(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Step(_)))
    }

    /// The conditions of the position to read when `now` is sighted. If they ask about steps, that
    /// is the position before, and at the start there is none.
    fn conditions<'s>(
        &'s self,
        before: Option<&'s Sighting>,
        now: &'s Sighting,
    ) -> Option<impl Fn(usize) -> bool> {
        let state = if self.asks_about_steps() { before? } else { now };
        Some(move |condition: usize| match self.sources[condition] {
            Source::State(lit) => state.values[lit],
            Source::Step(label) => now.labels.contains(&label),
        })
    }

    fn breach(&self, step: usize) -> Breach {
        let mut breach = Breach::default();
        (breach.step, breach.clause) = (step, self.text.clone());
        breach
    }
}

impl<'p> LinearMonitor<'p> {
    pub(crate) fn new(program: &'p Program, questions: &[Question<'p>]) -> Self {
        let labelling = program.labelling().clone();
        let mut monitor = Self { labelling, lits: vec![], properties: vec![], instances: vec![] };
        for question in questions {
            let Some(all) = question.form.linear().map(Formula::instances) else { continue };
            for instance in &all {
                let automaton = Automaton::against(instance).expect("it can be followed");
                let conditions = automaton.conditions().iter();
                let sources = conditions.map(|asked| monitor.source(program, asked)).collect();
                let text = (all.len() > 1).then(|| instance.to_string());
                let property = monitor.properties.len();
                monitor.instances.push(Instance { property, text, automaton, sources });
            }
            monitor.properties.push(question.property);
        }
        monitor
    }

    fn source(&mut self, program: &Program, condition: &Condition) -> Source {
        match condition {
            Condition::State(formula) => {
                self.lits.push(self.labelling.add(formula).expect("it is about one state"));
                Source::State(self.lits.len() - 1)
            }
            Condition::Step(name) => {
                let index = program.step_labels().position(|(known, _)| known == name);
                Source::Step(index.expect("the program has the labels of its properties"))
            }
        }
    }

    pub(crate) fn start(&self) -> LinearRun {
        let states = vec![vec![0]; self.instances.len()];
        LinearRun { states, last: None, length: 0, breaches: vec![None; self.properties.len()] }
    }

    fn sight(&self, arrival: &mut Arrival<'_, '_>) -> Result<Sighting, LimitError> {
        let values = arrival.values(&self.labelling, &self.lits)?;
        Ok(Sighting { values, labels: arrival.labels.to_vec() })
    }

    pub(crate) fn visit(
        &self,
        run: &mut LinearRun,
        arrival: &mut Arrival<'_, '_>,
    ) -> Result<(), LimitError> {
        if run.breaches.iter().all(Option::is_some) {
            return Ok(());
        }
        let now = self.sight(arrival)?;
        for (instance, states) in self.instances.iter().zip(&mut run.states) {
            let Some(holds) = instance.conditions(run.last.as_ref(), &now) else { continue };
            *states = instance.automaton.after(states, holds);
            if states.iter().any(|&state| instance.automaton.is_done(state)) {
                run.breaches[instance.property].get_or_insert_with(|| instance.breach(run.length));
            }
        }
        run.last = Some(now);
        run.length += 1;
        Ok(())
    }

    /// Settles what is open after a walk that was not cut off, and so goes on in one way for ever.
    pub(crate) fn finish(
        &self,
        run: &mut LinearRun,
        walker: &mut Walker<'_>,
    ) -> Result<(), Interruption> {
        if run.breaches.iter().all(Option::is_some) {
            return Ok(());
        }
        let (mut lap, mut has_rivals) = (Vec::new(), false);
        walker.lap(&mut |arrival| {
            has_rivals |= arrival.had_rivals;
            lap.push(self.sight(arrival)?);
            Ok(())
        })?;
        for (instance, states) in self.instances.iter().zip(&run.states) {
            // Of several actions with one result, a fair run would not always take the first.
            if has_rivals && instance.asks_about_steps() {
                continue;
            }
            let holds = |position: usize, condition| {
                let before = &lap[(position + lap.len() - 1) % lap.len()];
                instance.conditions(Some(before), &lap[position]).is_some_and(|all| all(condition))
            };
            if instance.automaton.accepts_for_ever(states, lap.len(), holds) {
                let breach = instance.breach(run.length - 1);
                run.breaches[instance.property].get_or_insert(breach);
            }
        }
        Ok(())
    }
}

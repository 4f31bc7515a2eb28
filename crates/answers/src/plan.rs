//! Which properties are checked, by whom, and why the others are not.

use std::collections::HashSet;

use vgoal_checker::Value;
use vgoal_semantics::{Form, Program, Property};

use crate::remarks::holds_anyway;
use crate::{Engine, Evidence, Method, PropertyResult, Remarks, Seen, Shortfall, Unanswered};

/// A selected name is no property's.
#[derive(Clone, Debug, thiserror::Error)]
#[error("there is no property `{name}`")]
#[non_exhaustive]
pub struct UnknownProperty {
    /// The name.
    pub name: String,
    /// The names that there are.
    pub known: Vec<String>,
}

/// A property that a method has accepted.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Question<'p> {
    /// The property.
    pub property: &'p Property,
    /// The form in which it is asked.
    pub form: &'p Form,
    /// Its place among the results.
    pub index: usize,
}

/// The properties of one command, on their way to their results.
pub struct Plan<'p> {
    program: &'p Program,
    selected: Vec<&'p Property>,
    /// One for each of those, and then those that were left out.
    results: Vec<PropertyResult>,
}

impl<'p> Plan<'p> {
    /// Selects the properties with these names, or all if there is no name.
    pub fn new(program: &'p Program, only: &[String]) -> Result<Self, UnknownProperty> {
        check_names(program, only)?;
        Ok(Self::of_known(program, only))
    }

    /// Selects all properties.
    pub fn of_all(program: &'p Program) -> Self {
        Self::of_known(program, &[])
    }

    fn of_known(program: &'p Program, only: &[String]) -> Self {
        let named: HashSet<&String> = only.iter().collect();
        let is_selected = |property: &Property| named.is_empty() || named.contains(&property.name);
        let pending = |property: &Property| {
            PropertyResult::pending(property, property.is_added || named.contains(&property.name))
        };
        let selected: Vec<_> =
            program.properties().filter(|property| is_selected(property)).collect();
        let mut results: Vec<_> = selected.iter().map(|property| pending(property)).collect();

        // A user expects an answer to these too, so each gets its reason.
        let skipped = program.skipped().filter(|(property, _)| is_selected(property));
        let skipped = skipped.map(|(property, reason)| (property, Unanswered::Skipped(reason)));
        let unselected =
            program.own_properties().filter(|property| property.is_added && !is_selected(property));
        let unselected = unselected.map(|property| (property, Unanswered::NotSelected));
        for (property, reason) in skipped.chain(unselected) {
            let mut result = pending(property);
            result.add_reason(reason);
            results.push(result);
        }
        Self { program, selected, results }
    }

    /// The properties that are selected and apply to the scenario.
    pub fn selected(&self) -> &[&'p Property] {
        &self.selected
    }

    /// The results so far: those of [`Self::selected`] in that order, and then those left out.
    pub fn results(&self) -> &[PropertyResult] {
        &self.results
    }

    /// What a method is to answer. Each property that it refuses gets the reason.
    pub fn assign(&mut self, method: &dyn Method) -> Vec<Question<'p>> {
        let mut questions = Vec::new();
        for (index, &property) in self.selected.iter().enumerate() {
            match method.accept(self.program, property) {
                Ok(form) => questions.push(Question { property, form, index }),
                Err(reason) => self.results[index].add_reason(reason),
            }
        }
        questions
    }

    /// Answers those questions that hold whatever the system does, and gives the others back.
    pub fn settle_trivial(&mut self, mut questions: Vec<Question<'p>>) -> Vec<Question<'p>> {
        questions.retain(|question| {
            let is_trivial = holds_anyway(self.program, question.property);
            if is_trivial {
                self.answer(question, Engine::Builtin, Value::Verdict(true), Evidence::default());
            }
            !is_trivial
        });
        questions
    }

    /// Enters an engine's answer.
    pub fn answer(
        &mut self,
        question: &Question<'_>,
        engine: Engine,
        value: Value,
        evidence: Evidence,
    ) {
        self.results[question.index].add_answer(engine, question.form, value, evidence);
    }

    /// Enters the number that was found where a bound fails, unless one has been.
    pub fn add_shortfall(&mut self, question: &Question<'_>, shortfall: Shortfall) {
        self.results[question.index].shortfall.get_or_insert(shortfall);
    }

    /// Enters why a method has no answer after all.
    pub fn give_up(&mut self, question: &Question<'_>, reason: Unanswered) {
        self.results[question.index].add_reason(reason);
    }

    /// The results with their remarks, given what the methods have seen of the system.
    pub fn finish(mut self, seen: &Seen) -> Vec<PropertyResult> {
        for result in &mut self.results {
            let value = match &result.unanswered {
                _ if result.is_false() => Value::Verdict(false),
                // To have passed a test is as trivial as to hold.
                Some(Unanswered::NotRefuted) => Value::Verdict(true),
                _ => match result.value() {
                    Some(value) => value,
                    None => continue,
                },
            };
            result.remarks = Remarks::of(self.program, &result.property, value, seen);
        }
        self.results
    }

    /// The same for work that did not finish. What has no answer and is not trivial gets the reason.
    pub fn finish_early(mut self, reason: Unanswered) -> Vec<PropertyResult> {
        let open = self.selected.iter().enumerate();
        let open = open.filter(|&(index, _)| self.results[index].answers.is_empty());
        let open =
            open.map(|(index, &property)| Question { property, form: property.form(), index });
        for question in self.settle_trivial(open.collect()) {
            self.give_up(&question, reason.clone());
        }
        self.finish(&Seen::default())
    }
}

/// A misspelt name must not pass as "nothing is false".
fn check_names(program: &Program, only: &[String]) -> Result<(), UnknownProperty> {
    let defaults = program.properties().filter(|property| property.builtin.is_some());
    let known = defaults.chain(program.own_properties()).map(|property| &property.name);
    let known: Vec<&String> = known.collect();
    let is_known: HashSet<&String> = known.iter().copied().collect();
    match only.iter().find(|name| !is_known.contains(name)) {
        Some(name) => {
            Err(UnknownProperty { name: name.clone(), known: known.into_iter().cloned().collect() })
        }
        None => Ok(()),
    }
}

//! All that is known of one property.

use vgoal_checker::Value;
use vgoal_semantics::{Breach, Form, Property};

use crate::{Caveat, Counterexample, Engine, Evidence, Remarks, Shortfall, Unanswered};

/// One engine's answer to one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Who gave it.
    pub engine: Engine,
    /// The form of the property that it was asked.
    pub formula: String,
    /// The verdict or number.
    pub value: Value,
    /// For a false verdict, where a path can show it.
    pub counterexample: Option<Counterexample>,
    /// For a false verdict, the instance or clause that breaks on that path, or else at the start.
    pub breach: Option<Breach>,
}

/// All that is known of one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PropertyResult {
    /// The property.
    pub property: Property,
    /// The answers, in the order of the engines.
    pub answers: Vec<Answer>,
    /// If there is no answer, why not.
    pub unanswered: Option<Unanswered>,
    /// The same in words.
    pub not_checked: Option<String>,
    /// Whether it was asked for by name, or added to the specification's own.
    pub is_requested: bool,
    /// What makes the answer trivial, or say less than its name.
    pub remarks: Remarks,
    /// For a false verdict, the number that was found where a bound fails.
    pub shortfall: Option<Shortfall>,
    /// Whether [`Caveat::FailsInLockstep`] is among those.
    pub fails_in_lockstep: bool,
    /// Whether the engines' answers differ by more than their precision allows.
    pub disagreement: bool,
}

impl PropertyResult {
    /// One without an answer yet.
    pub fn pending(property: &Property, is_requested: bool) -> Self {
        Self {
            property: property.clone(),
            answers: Vec::new(),
            unanswered: None,
            not_checked: None,
            is_requested,
            remarks: Remarks::default(),
            shortfall: None,
            fails_in_lockstep: false,
            disagreement: false,
        }
    }

    /// Enters what an engine says of one form. One answer makes up for all engines that have none.
    pub fn add_answer(&mut self, engine: Engine, form: &Form, value: Value, evidence: Evidence) {
        let Evidence { counterexample, breach } = evidence;
        let formula = form.text.clone();
        self.answers.push(Answer { engine, formula, value, counterexample, breach });
        self.unanswered = None;
        self.not_checked = None;
    }

    /// Enters a caveat that only further work has shown.
    pub fn add_caveat(&mut self, caveat: Caveat) {
        self.fails_in_lockstep |= caveat == Caveat::FailsInLockstep;
        self.remarks.caveats.push(caveat);
    }

    /// The first reason stands, unless a later engine has tried and failed.
    pub fn add_reason(&mut self, reason: Unanswered) {
        let has_tried = matches!(reason, Unanswered::Undecided(_));
        if self.answers.is_empty() && (self.unanswered.is_none() || has_tried) {
            self.not_checked = Some(reason.to_string());
            self.unanswered = Some(reason);
        }
    }

    /// For one of the user's properties that nobody has looked at, its name and the reason.
    pub fn omission(&self) -> Option<(String, String)> {
        let is_omitted =
            self.property.builtin.is_none() && self.unanswered != Some(Unanswered::NotRefuted);
        Some((self.property.name.clone(), self.not_checked.clone().filter(|_| is_omitted)?))
    }

    /// Whether it was asked for by name, and has no answer.
    pub fn is_unanswered_request(&self) -> bool {
        self.is_requested && self.answers.is_empty()
    }

    /// The first engine's value.
    pub fn value(&self) -> Option<Value> {
        self.answers.first().map(|answer| answer.value)
    }

    /// Whether some engine says that the property is false.
    pub fn is_false(&self) -> bool {
        self.answers.iter().any(|answer| answer.value == Value::Verdict(false))
    }

    /// Whether it is false, and that says something of the system that was asked about.
    pub fn is_failure(&self) -> bool {
        self.is_false() && !self.remarks.caveats.contains(&Caveat::HoldsInWholeSystem)
    }

    /// What breaks in [`Self::counterexample`], or without one at the start.
    pub fn breach(&self) -> Option<&Breach> {
        let with_run = self.answers.iter().find(|answer| answer.counterexample.is_some());
        with_run.or(self.answers.first())?.breach.as_ref()
    }

    /// The first counterexample that an engine gave.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        self.answers.iter().find_map(|answer| answer.counterexample.as_ref())
    }
}

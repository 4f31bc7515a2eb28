//! What a verification finds.

use std::time::Duration;

use vgoal_blame::{ExtremeCase, FaultAnalysis};
use vgoal_checker::{Claim, Value};
use vgoal_explorer::{Counts, StopReason};
use vgoal_semantics::trace::Trace;
use vgoal_semantics::{Breach, Observations, Program, Property};
use vgoal_syntax::Diagnostic;

use crate::counterexample::Evidence;
use crate::unanswered::Unanswered;

/// Who answers a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Our own checker: CTL and PCTL.
    Builtin,
    /// NuSMV: CTL.
    Nusmv,
    /// Storm: PCTL.
    Storm,
}

impl Engine {
    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Builtin => "builtin",
            Self::Nusmv => "nusmv",
            Self::Storm => "storm",
        }
    }
}

/// A run that shows a property to be false.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The run.
    pub trace: Trace,
    /// For `no_trap`, the index of the first frame from which the system cannot finish. The trace
    /// goes on from there to where the system is stuck.
    pub point_of_no_return: Option<usize>,
    /// For `no_trap` in an endless system: the goals that stay for ever from that point, each after
    /// the name of its agent.
    pub stuck_goals: Vec<(String, String)>,
    /// For `can_succeed`: no one run shows that all fail, so this is just one of them.
    pub is_example: bool,
    /// Whether the run's loop needs hiccups to go on, and the formula holds if paths of probability
    /// 0 do not count.
    pub rests_on_endless_hiccups: bool,
    /// Where the verdict rests on several parts of the formula, the one that the run shows.
    pub shown: Option<Claim>,
    /// What else it rests on, which only other runs could show.
    pub unshown: Vec<Claim>,
    /// In a large system, the names of the agents that its story can do without.
    pub bystanders: Vec<String>,
}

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
    /// Under any timing: whether it holds there, and yet fails in lockstep.
    pub fails_in_lockstep: bool,
    /// Whether the engines' answers differ by more than their precision allows.
    pub disagreement: bool,
}

impl PropertyResult {
    pub(crate) fn pending(property: &Property, is_requested: bool) -> Self {
        Self {
            property: property.clone(),
            answers: Vec::new(),
            unanswered: None,
            not_checked: None,
            is_requested,
            fails_in_lockstep: false,
            disagreement: false,
        }
    }

    /// One engine's answer makes up for all that have none.
    pub(crate) fn add_answer(&mut self, answer: Answer) {
        self.answers.push(answer);
        self.unanswered = None;
        self.not_checked = None;
    }

    /// Enters a verdict of our own.
    pub(crate) fn add_verdict(
        &mut self,
        holds: bool,
        Evidence { counterexample, breach }: Evidence,
    ) {
        let formula = self.property.form().text.clone();
        self.add_answer(Answer {
            engine: Engine::Builtin,
            formula,
            value: Value::Verdict(holds),
            counterexample,
            breach,
        });
    }

    /// The first reason stands, unless a later engine has tried and failed.
    pub(crate) fn add_reason(&mut self, reason: Unanswered) {
        let has_tried = matches!(reason, Unanswered::Undecided(_));
        if self.answers.is_empty() && (self.unanswered.is_none() || has_tried) {
            self.not_checked = Some(reason.to_string());
            self.unanswered = Some(reason);
        }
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

/// The results for one program.
#[derive(Clone)]
#[non_exhaustive]
pub struct Verification {
    /// The program.
    pub program: Program,
    /// The size of what was explored.
    pub counts: Counts,
    /// Whether that is the whole state space. If not, the only answers are false ones.
    pub complete: bool,
    /// The limit that ended the exploration after it had found something false.
    pub stopped: Option<StopReason>,
    /// The number of states by beliefs and goals alone, if it was asked for.
    pub mental_states: Option<usize>,
    /// The engines that were asked.
    pub engines: Vec<Engine>,
    /// The relative error that numbers are within.
    pub precision: f64,
    /// One entry for each property, answered or not.
    pub results: Vec<PropertyResult>,
    /// What keeps this from being a verdict: a precision out of reach, or engines that disagree.
    pub problems: Vec<String>,
    /// The warnings that exploring gave.
    pub warnings: Vec<Diagnostic>,
    /// After a complete exploration, what the rules did.
    pub observations: Observations,
    /// How crashes and halts come about, if that was asked for and they can happen.
    pub faults: Vec<FaultAnalysis>,
    /// Under free choices, in their place: how the worst cases come about, and those that the user's
    /// properties ask for.
    pub extremes: Vec<ExtremeCase>,
    /// The time spent exploring.
    pub explore_time: Duration,
    /// The time spent checking.
    pub check_time: Duration,
}

impl Verification {
    /// The result with this name.
    pub fn result(&self, name: &str) -> Option<&PropertyResult> {
        self.results.iter().find(|result| result.property.name == name)
    }

    /// The properties that were asked for by name and have no answer. With one of those, finding
    /// nothing false is no success.
    pub fn unanswered_requests(&self) -> impl Iterator<Item = &PropertyResult> {
        self.results.iter().filter(|result| result.is_unanswered_request())
    }

    /// Whether some result is false.
    pub fn has_false_result(&self) -> bool {
        self.results.iter().any(PropertyResult::is_false)
    }
}

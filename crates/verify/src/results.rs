//! What a verification finds.

use std::time::Duration;

use vgoal_answers::{Engine, Findings, Obstacle, PropertyResult};
use vgoal_blame::{ExtremeCase, FaultAnalysis};
use vgoal_explorer::{Counts, StopReason};
use vgoal_semantics::{Observations, Program};
use vgoal_syntax::Diagnostic;

/// The results for one program.
#[derive(Clone)]
#[non_exhaustive]
pub struct Verification {
    /// The program.
    pub program: Program,
    /// The size of what was explored.
    pub counts: Counts,
    /// Whether that is the whole state space. If not, the only answers are false or trivial ones.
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
    pub obstacles: Vec<Obstacle>,
    /// The same in words.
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

impl Findings for Verification {
    fn results(&self) -> impl Iterator<Item = &PropertyResult> {
        self.results.iter()
    }

    fn obstacles(&self) -> Vec<Obstacle> {
        self.obstacles.clone()
    }
}

pub(crate) fn in_words(obstacles: &[Obstacle]) -> Vec<String> {
    obstacles.iter().map(Obstacle::to_string).collect()
}

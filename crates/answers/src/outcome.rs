//! From the results of a command to its exit status. Only this file decides that.

use vgoal_budget::Exhausted;
use vgoal_checker::Value;

use crate::{Engine, PropertyResult};

/// What keeps results from being a verdict.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// The engines' answers differ.
    #[error("THE ENGINES DISAGREE on `{name}`: {}", listed(claims))]
    Disagreement {
        /// The property.
        name: String,
        /// What each says.
        claims: Vec<(Engine, Value)>,
    },
    /// An engine that should always have an answer gave up.
    #[error("{engine} has no answer to `{name}`: {reason}")]
    NoAnswer {
        /// The property.
        name: String,
        /// What a sentence calls the engine.
        engine: &'static str,
        /// Why.
        reason: String,
    },
    /// A cell of a sweep is empty.
    #[error("`{name}` has no answer at {setting}: {reason}")]
    NoAnswerAt {
        /// The property.
        name: String,
        /// The point.
        setting: String,
        /// Why.
        reason: String,
    },
    /// A sweep met a limit.
    #[error("the sweep stopped at {setting}: {reason}")]
    SweepStopped {
        /// The point.
        setting: String,
        /// The limit.
        reason: String,
    },
    /// The second check, in lockstep, has no answer, for this reason.
    #[error("there is no answer in lockstep: {0}")]
    Lockstep(String),
    /// A proof was not finished.
    #[error("`{name}` is undecided: {reason}")]
    Undecided {
        /// The property.
        name: String,
        /// Why.
        reason: String,
    },
    /// One method has proved this property, and another has broken it.
    #[error("the methods disagree about `{0}`, which is a fault of vgoal")]
    MethodsDisagree(String),
    /// A certificate was wanted, and is missing for this reason.
    #[error("there is no certificate: {0}")]
    NoCertificate(String),
    /// A quick search ended early.
    #[error("sub-scenario {number} gave no results: {reason}")]
    SubScenario {
        /// The sub-scenario.
        number: u128,
        /// Why.
        reason: String,
    },
    /// A simulation met a limit.
    #[error("{0}: this is not all")]
    Exhausted(Exhausted),
    /// These properties were asked for by name, and nobody answers them.
    #[error("no verdict: there is no answer to `{}`", .0.join("`, `"))]
    Requests(Vec<String>),
}

fn listed(claims: &[(Engine, Value)]) -> String {
    let claim = |&(engine, value): &(Engine, Value)| match value {
        Value::Verdict(holds) => format!("{} says {holds}", engine.name()),
        Value::Number(number) => format!("{} says {number}", engine.name()),
        Value::Range { min, max } => format!("{} says {min} to {max}", engine.name()),
        unknown => format!("{} says {unknown:?}", engine.name()),
    };
    claims.iter().map(claim).collect::<Vec<_>>().join(", ")
}

impl Obstacle {
    /// The disagreement within a result, if it has one.
    pub fn of_disagreement(result: &PropertyResult) -> Option<Self> {
        let claims = result.answers.iter().map(|answer| (answer.engine, answer.value));
        result.disagreement.then(|| Self::Disagreement {
            name: result.property.name.clone(),
            claims: claims.collect(),
        })
    }

    /// A search that never promised to finish has done its job once it has found a failure.
    fn yields_to_a_failure(&self) -> bool {
        match self {
            Self::Undecided { .. }
            | Self::NoCertificate(_)
            | Self::SubScenario { .. }
            | Self::Requests(_) => true,
            Self::Disagreement { .. }
            | Self::NoAnswer { .. }
            | Self::NoAnswerAt { .. }
            | Self::SweepStopped { .. }
            | Self::Lockstep(_)
            | Self::Exhausted(_)
            | Self::MethodsDisagree(_) => false,
        }
    }
}

/// What a script needs to know. Each has the number of its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No result is false.
    NothingFalse = 0,
    /// Some result is false.
    SomethingFalse = 1,
    /// There is no verdict.
    NoVerdict = 3,
}

/// How a command ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The status.
    pub status: Status,
    /// What to tell the user. Without a verdict, there is at least one.
    pub obstacles: Vec<Obstacle>,
}

/// What any command has found.
pub trait Findings {
    /// Whether the results count for the status. Those of a simulation are only shown.
    const ARE_VERDICTS: bool = true;

    /// The results, answered or not.
    fn results(&self) -> impl Iterator<Item = &PropertyResult>;

    /// What has gone wrong on the way.
    fn obstacles(&self) -> Vec<Obstacle>;

    /// What all that comes to.
    fn outcome(&self) -> Outcome {
        let mut obstacles = self.obstacles();
        let verdicts = || self.results().filter(|_| Self::ARE_VERDICTS);
        let has_failure = verdicts().any(PropertyResult::is_failure);
        if obstacles.is_empty() && !has_failure {
            let unanswered = verdicts().filter(|result| result.is_unanswered_request());
            let names: Vec<_> = unanswered.map(|result| result.property.name.clone()).collect();
            obstacles.extend((!names.is_empty()).then_some(Obstacle::Requests(names)));
        }
        let status = if has_failure && obstacles.iter().all(Obstacle::yields_to_a_failure) {
            Status::SomethingFalse
        } else if obstacles.is_empty() {
            Status::NothingFalse
        } else {
            Status::NoVerdict
        };
        Outcome { status, obstacles }
    }
}

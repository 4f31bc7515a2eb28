//! The one trait that every engine implements, and what passes through it.

use std::time::Duration;

use vgoal_checker::{Checker, FairRun, Value};
use vgoal_explorer::{Counts, Explorer, StateSpace};
use vgoal_graph::{DecisionProcess, Run, Turns};
use vgoal_semantics::{Observations, Program, Property, State};

use crate::budget::MemoryBudget;
use crate::error::VerifyError;
use crate::options::Options;
use vgoal_answers::{Method, Seen};

/// A way to answer properties.
pub(crate) trait DecisionProcedure: Method {
    /// What a sentence calls it.
    fn title(&self) -> &'static str;

    /// Finds what it needs, so as to fail before a long exploration rather than after it.
    fn prepare(&self, _options: &Options<'_>) -> Result<(), VerifyError> {
        Ok(())
    }

    /// What it works on, and how.
    fn work(&self) -> Work;
}

/// Takes one or more accepted properties, and gives a reply to each, in their order.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// Needs no graph. If all engines are of this kind, none is built.
    OnProgram(fn(&EngineContext<'_>, &[&Property]) -> Result<ProgramReplies, VerifyError>),
    /// Needs the whole graph, which all engines of this kind share.
    OnGraph(
        fn(&EngineContext<'_>, &Explored<'_>, &[&Property]) -> Result<GraphReplies, VerifyError>,
    ),
}

/// What every engine is given.
pub(crate) struct EngineContext<'a> {
    pub(crate) program: &'a Program,
    pub(crate) explorer: &'a Explorer,
    pub(crate) options: &'a Options<'a>,
}

impl EngineContext<'_> {
    /// Whether to log the steps of this verification. One that reuses cycles is a sub-scenario among
    /// thousands, and its caller logs those in batches.
    pub(crate) fn is_logged(&self) -> bool {
        !self.options.explore.reuse_cycles
    }
}

/// The finished graph, with one checker for all who need it, since that remembers its searches.
pub(crate) struct Explored<'s> {
    pub(crate) space: &'s StateSpace,
    /// If there are free choices, and some engine needs their numbers.
    pub(crate) process: Option<&'s DecisionProcess>,
    /// If some engine is asked about LTL.
    pub(crate) turns: Option<Turns>,
    pub(crate) checker: Checker<'s>,
    pub(crate) budget: MemoryBudget,
}

impl<'s> Explored<'s> {
    pub(crate) fn new(
        space: &'s StateSpace,
        process: Option<&'s DecisionProcess>,
        options: &Options<'_>,
    ) -> Self {
        let budget = MemoryBudget::for_checking(space.graph(), options);
        Self {
            space,
            process,
            turns: None,
            checker: budget.checker(space.graph(), process),
            budget,
        }
    }
}

/// What comes of one property. `R` is the engine's kind of run.
pub(crate) enum Reply<R> {
    /// With a false verdict, a run may show it.
    Decided { value: Value, run: Option<R> },
    /// The engine gave up, for this reason.
    Undecided(String),
}

/// A run in the graph.
pub(crate) enum GraphRun {
    States(Run),
    Fair(Box<FairRun>),
}

pub(crate) type GraphReplies = Vec<Reply<GraphRun>>;

pub(crate) struct ProgramReplies {
    pub(crate) replies: Vec<Reply<Vec<State>>>,
    /// If the engine enumerated states itself.
    pub(crate) exploration: Option<Exploration>,
    pub(crate) seen: Seen,
}

/// What an enumeration of states has seen. By default that is nothing.
#[derive(Default)]
pub(crate) struct Exploration {
    pub(crate) counts: Counts,
    /// What the rules did, if all states were seen.
    pub(crate) observations: Option<Observations>,
    pub(crate) time: Duration,
}

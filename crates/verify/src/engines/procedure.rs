//! The one trait that every engine implements, and what passes through it.

use std::time::Duration;

use vgoal_checker::{Checker, Value};
use vgoal_explorer::{Counts, Explorer, StateSpace};
use vgoal_graph::{DecisionProcess, Run};
use vgoal_semantics::{Form, Observations, Program, Property, State};

use crate::budget::MemoryBudget;
use crate::error::VerifyError;
use crate::options::Options;
use crate::unanswered::Unanswered;

/// A way to answer properties.
pub(crate) trait DecisionProcedure: Sync {
    /// What a sentence calls it.
    fn title(&self) -> &'static str;

    /// The form of the property that it would answer, or why it cannot be asked.
    fn accept<'p>(&self, program: &Program, property: &'p Property)
    -> Result<&'p Form, Unanswered>;

    /// Finds what it needs, so as to fail before a long exploration rather than after it.
    fn prepare(&self, _options: &Options<'_>) -> Result<(), VerifyError> {
        Ok(())
    }

    /// What it works on, and how.
    fn method(&self) -> Method;
}

/// Takes one or more accepted properties, and gives a reply to each, in their order.
#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// Needs no graph. If all engines are of this kind, none is built.
    OnProgram(fn(&Task<'_>, &[&Property]) -> Result<ProgramReplies, VerifyError>),
    /// Needs the whole graph, which all engines of this kind share.
    OnGraph(fn(&Task<'_>, &Explored<'_>, &[&Property]) -> Result<GraphReplies, VerifyError>),
}

/// What every engine is given.
pub(crate) struct Task<'a> {
    pub(crate) program: &'a Program,
    pub(crate) explorer: &'a Explorer,
    pub(crate) options: &'a Options<'a>,
}

/// The finished graph, with one checker for all who need it, since that remembers its searches.
pub(crate) struct Explored<'s> {
    pub(crate) space: &'s StateSpace,
    /// If there are free choices, and some engine needs their numbers.
    pub(crate) process: Option<&'s DecisionProcess>,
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
        Self { space, process, checker: budget.checker(space.graph(), process), budget }
    }
}

/// What comes of one property. `R` is the engine's kind of run.
pub(crate) enum Reply<R> {
    /// With a false verdict, a run may show it.
    Decided { value: Value, run: Option<R> },
    /// The engine gave up, for this reason.
    Undecided(String),
}

pub(crate) type GraphReplies = Vec<Reply<Run>>;

pub(crate) struct ProgramReplies {
    pub(crate) replies: Vec<Reply<Vec<State>>>,
    /// If the engine enumerated states itself.
    pub(crate) exploration: Option<Exploration>,
    pub(crate) vacuity_warnings: Vec<vgoal_syntax::Diagnostic>,
}

/// What an enumeration of states has seen.
pub(crate) struct Exploration {
    pub(crate) counts: Counts,
    /// What the rules did, if all states were seen.
    pub(crate) observations: Option<Observations>,
    pub(crate) time: Duration,
}

/// The form, unless its answer depends on probabilities that the program lacks. Under free choices
/// the graph alone does not say what is chance, so it decides only what is CTL in disguise.
pub(crate) fn answerable<'p>(
    program: &Program,
    property: &Property,
    form: &'p Form,
) -> Result<&'p Form, Unanswered> {
    let is_ctl = property.builtin.is_some()
        || property.invariant().is_some()
        || form.query.measures().next().is_none();
    if program.has_numbers() {
        Ok(form)
    } else if !form.query.is_qualitative() {
        Err(Unanswered::open_params(program))
    } else if is_ctl || !program.has_free_choices() {
        Ok(form)
    } else {
        Err(Unanswered::Unsupported(
            "with free actions, PCTL needs values for the timing and all params; CTL does not",
        ))
    }
}

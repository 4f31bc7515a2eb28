//! The course of a verification: explore if some engine needs the graph, ask all, and compare.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use vgoal_blame::{ExtremeCase, FaultAnalysis};
use vgoal_checker::Value;
use vgoal_explorer::StateSpace;
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Form, Program, Property};
use vgoal_syntax::Diagnostic;

use crate::counterexample::Evidence;
use crate::engines::procedure::{
    DecisionProcedure, Exploration, Explored, GraphReplies, Method, ProgramReplies, Reply, Task,
};
use crate::error::VerifyError;
use crate::results::{Answer, Engine, PropertyResult};
use crate::selection::Selection;
use crate::unanswered::Unanswered;
use crate::{agreement, counterexample, vacuity};

/// What the engines found, with or without a graph.
#[derive(Default)]
pub(crate) struct Findings {
    /// Those of the selected properties come first, in their order.
    pub(crate) results: Vec<PropertyResult>,
    pub(crate) problems: Vec<String>,
    /// The program as the state space has it, if there is one.
    pub(crate) explored_program: Option<Program>,
    /// There is none if no engine enumerates states.
    pub(crate) exploration: Option<Exploration>,
    pub(crate) mental_states: Option<usize>,
    pub(crate) vacuity_warnings: Vec<Diagnostic>,
    pub(crate) faults: Vec<FaultAnalysis>,
    pub(crate) extremes: Vec<ExtremeCase>,
    pub(crate) check_time: Duration,
}

/// An engine, and what it is asked.
pub(crate) struct Assignment<'a> {
    engine: Engine,
    procedure: &'a dyn DecisionProcedure,
    /// For each selected property, the form that it is asked, or why it is not.
    forms: Vec<Result<&'a Form, Unanswered>>,
    accepted: Vec<&'a Property>,
}

enum Replies<'a> {
    NotAsked,
    OnProgram(ProgramReplies),
    OnGraph(GraphReplies, &'a Explored<'a>),
}

impl<'a> Assignment<'a> {
    pub(crate) fn new(
        engine: Engine,
        procedure: &'a dyn DecisionProcedure,
        task: &Task<'_>,
        selection: &Selection<'a>,
    ) -> Self {
        let mut forms = Vec::new();
        let mut accepted = Vec::new();
        for &property in &selection.properties {
            let form = procedure.accept(task.program, property);
            if form.is_ok() {
                accepted.push(property);
            }
            forms.push(form);
        }
        Self { engine, procedure, forms, accepted }
    }

    /// The same for the same selection from another program.
    fn again<'b>(&self, task: &Task<'_>, selection: &Selection<'b>) -> Assignment<'b>
    where
        'a: 'b,
    {
        Assignment::new(self.engine, self.procedure, task, selection)
    }

    fn is_asked(&self) -> bool {
        !self.accepted.is_empty()
    }

    fn needs_graph(&self) -> bool {
        self.is_asked() && matches!(self.procedure.method(), Method::OnGraph(_))
    }

    fn ask<'e>(
        &self,
        task: &Task<'_>,
        explored: Option<&'e Explored<'e>>,
    ) -> Result<Replies<'e>, VerifyError> {
        if !self.is_asked() {
            return Ok(Replies::NotAsked);
        }
        match self.procedure.method() {
            Method::OnProgram(answer) => Ok(Replies::OnProgram(answer(task, &self.accepted)?)),
            Method::OnGraph(answer) => {
                let explored = explored.expect("the graph is built if an engine needs it");
                Ok(Replies::OnGraph(answer(task, explored, &self.accepted)?, explored))
            }
        }
    }
}

/// Fails before a long exploration rather than after it.
pub(crate) fn prepare(task: &Task<'_>, assignments: &[Assignment<'_>]) -> Result<(), VerifyError> {
    if !assignments.iter().any(Assignment::is_asked) {
        let mut forms = assignments.iter().flat_map(|assignment| &assignment.forms);
        return Err(match forms.find_map(|form| form.as_ref().err()) {
            Some(reason) => reason.clone().into(),
            None => VerifyError::NothingToCheck("no property is selected".into()),
        });
    }
    for assignment in assignments.iter().filter(|assignment| assignment.is_asked()) {
        assignment.procedure.prepare(task.options)?;
    }
    Ok(())
}

/// Comes after [`prepare`]. At a limit it fills `part` with what can be searched for traps.
pub(crate) fn run(
    task: &Task<'_>,
    assignments: &[Assignment<'_>],
    part: Option<&mut Option<StateSpace>>,
) -> Result<Findings, VerifyError> {
    let mut findings = Findings::default();
    let started = Instant::now();
    let mut space = None;
    if assignments.iter().any(Assignment::needs_graph) {
        let space = space.insert(task.explorer.explore_leaving(
            task.program,
            &task.options.explore,
            part,
        )?);
        findings.exploration = Some(Exploration {
            counts: space.counts(),
            observations: Some(space.observations().clone()),
            time: started.elapsed(),
        });
        if task.options.count_mental_states {
            findings.mental_states = Some(space.mental_state_count());
        }
    }
    // Choices can take far more memory than the graph, and CTL needs none of them.
    let mut asked = assignments.iter().flat_map(|own| own.forms.iter().flatten());
    let needs_choices = asked.any(|form| form.query.measures().next().is_some());
    let process = match space.as_ref().filter(|_| needs_choices) {
        Some(space) => space.process(task.program)?,
        None => None,
    };
    let explored = space.as_ref().map(|space| Explored::new(space, process.as_ref(), task.options));
    // The exploration completes the properties of an endless system.
    findings.explored_program = space.as_ref().map(|space| space.program().clone());
    let program = space.as_ref().map_or(task.program, |space| space.program());
    let task = &Task { program, ..*task };
    let selection = Selection::new(program, &task.options.only)?;
    let assignments: Vec<_> = assignments.iter().map(|own| own.again(task, &selection)).collect();
    findings.results = selection.pending_results();
    findings.ask_engines(task, explored.as_ref(), &assignments)?;
    if let Some(explored @ Explored { space, checker, .. }) = &explored {
        for property in &selection.properties {
            findings.vacuity_warnings.extend(vacuity::warnings(checker, property));
        }
        if task.options.analyse_faults {
            findings.faults = vgoal_blame::analyse(space, checker)?;
            findings.extremes = crate::extremes::cases(explored, &findings.results)?;
        }
    }
    let explore_time = findings.exploration.as_ref().map_or(Duration::ZERO, |done| done.time);
    findings.check_time = started.elapsed().saturating_sub(explore_time);
    Ok(findings)
}

impl Findings {
    fn ask_engines<'e>(
        &mut self,
        task: &Task<'_>,
        explored: Option<&'e Explored<'e>>,
        assignments: &[Assignment<'_>],
    ) -> Result<(), VerifyError> {
        let ask = |assignment: &Assignment<'_>| assignment.ask(task, explored);
        let by_engine: Vec<_> = assignments.par_iter().with_max_len(1).map(ask).collect();
        // Runs become counterexamples one at a time, since that may need the checker's memory.
        for (assignment, replies) in assignments.iter().zip(by_engine) {
            match replies? {
                Replies::NotAsked => self.record_refusals(assignment),
                Replies::OnProgram(ProgramReplies { replies, exploration, vacuity_warnings }) => {
                    self.vacuity_warnings.extend(vacuity_warnings);
                    self.exploration = self.exploration.take().or(exploration);
                    self.record(assignment, replies, |property, run| {
                        run.map_or(Ok(Evidence::default()), |states| {
                            counterexample::of_states(task.program, property, &states)
                        })
                    })?;
                }
                Replies::OnGraph(replies, Explored { space, checker, .. }) => {
                    self.record(assignment, replies, |property, run| {
                        counterexample::in_graph(space, checker, property, run)
                    })?;
                }
            }
        }
        for result in &mut self.results {
            self.problems.extend(agreement::compare(result, task.options.precision));
        }
        Ok(())
    }

    fn record_refusals(&mut self, assignment: &Assignment<'_>) {
        for (result, form) in self.results.iter_mut().zip(&assignment.forms) {
            if let Err(reason) = form {
                result.add_reason(reason.clone());
            }
        }
    }

    fn record<R>(
        &mut self,
        assignment: &Assignment<'_>,
        replies: Vec<Reply<R>>,
        explain: impl Fn(&Property, Option<R>) -> Result<Evidence, TraceError>,
    ) -> Result<(), TraceError> {
        self.record_refusals(assignment);
        let mut replies = replies.into_iter();
        for (result, form) in self.results.iter_mut().zip(&assignment.forms) {
            let Ok(form) = form else { continue };
            match replies.next().expect("one reply for each accepted property") {
                Reply::Decided { value, run } => {
                    let Evidence { counterexample, breach } = match value {
                        Value::Verdict(false) => explain(&result.property, run)?,
                        _ => Evidence::default(),
                    };
                    result.add_answer(Answer {
                        engine: assignment.engine,
                        formula: form.text.clone(),
                        value,
                        counterexample,
                        breach,
                    });
                }
                Reply::Undecided(reason) => {
                    let engine = assignment.procedure.title();
                    let name = &result.property.name;
                    self.problems.push(format!("{engine} has no answer to `{name}`: {reason}"));
                    result.add_reason(Unanswered::Undecided(reason));
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use vgoal_explorer::Explorer;

    use super::*;
    use crate::options::Options;

    struct GivesUp;

    impl DecisionProcedure for GivesUp {
        fn title(&self) -> &'static str {
            "the prover"
        }

        fn accept<'p>(&self, _: &Program, property: &'p Property) -> Result<&'p Form, Unanswered> {
            Ok(property.form())
        }

        fn method(&self) -> Method {
            Method::OnProgram(|_, properties| {
                let replies = properties.iter().map(|_| Reply::Undecided("time ran out".into()));
                Ok(ProgramReplies {
                    replies: replies.collect(),
                    exploration: None,
                    vacuity_warnings: Vec::new(),
                })
            })
        }
    }

    #[test]
    fn an_engine_that_takes_the_program_needs_no_exploration_and_may_give_up() {
        let program = Program::from_text("agent A { goals [done]; }").unwrap();
        let options = Options { only: vec!["no_trap".into()], ..Options::default() };
        let task =
            Task { program: &program, explorer: &Explorer::new(&program), options: &options };
        let selection = Selection::new(&program, &options.only).unwrap();
        let assignment = Assignment::new(Engine::Builtin, &GivesUp, &task, &selection);

        let findings = run(&task, &[assignment], None).unwrap();

        assert!(findings.exploration.is_none());
        assert_eq!(findings.problems, ["the prover has no answer to `no_trap`: time ran out"]);
        let undecided = Unanswered::Undecided("time ran out".into());
        assert_eq!(findings.results[0].unanswered, Some(undecided));
    }
}

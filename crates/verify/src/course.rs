//! The course of a verification: explore if some engine needs the graph, ask all, and compare.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use vgoal_answers::{
    Engine, Evidence, Obstacle, Plan, PropertyResult, Question, Seen, Shortfall, Unanswered,
};
use vgoal_blame::{ExtremeCase, FaultAnalysis};
use vgoal_checker::Value;
use vgoal_explorer::StateSpace;
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Program, Property};
use vgoal_syntax::formula::Query;

use crate::engines::procedure::{
    DecisionProcedure, EngineContext, Exploration, Explored, GraphReplies, GraphRun,
    ProgramReplies, Reply, Work,
};
use crate::error::VerifyError;
use crate::{counterexample, linear, vacuity};

/// What the engines found, with or without a graph.
#[derive(Default)]
pub(crate) struct Course {
    pub(crate) results: Vec<PropertyResult>,
    pub(crate) obstacles: Vec<Obstacle>,
    /// The program as the state space has it, if there is one.
    pub(crate) explored_program: Option<Program>,
    /// There is none if no engine enumerates states.
    pub(crate) exploration: Option<Exploration>,
    pub(crate) mental_states: Option<usize>,
    pub(crate) faults: Vec<FaultAnalysis>,
    pub(crate) extremes: Vec<ExtremeCase>,
    pub(crate) check_time: Duration,
    pub(crate) seen: Seen,
}

/// An engine, and the one or more questions that it is asked.
pub(crate) struct Assignment<'a> {
    pub(crate) engine: Engine,
    pub(crate) procedure: &'a dyn DecisionProcedure,
    pub(crate) questions: Vec<Question<'a>>,
}

enum Replies<'a> {
    OnProgram(ProgramReplies),
    OnGraph(GraphReplies, &'a Explored<'a>),
}

/// Only the state space knows the goals that `no_trap` and `no_starvation` ask about in an endless system.
pub(crate) fn as_explored<'a>(space: &'a StateSpace, property: &'a Property) -> &'a Property {
    if !property.asks_of_each_goal() {
        return property;
    }
    let mut explored = space.program().properties();
    explored.find(|other| other.builtin == property.builtin).unwrap_or(property)
}

impl Assignment<'_> {
    pub(crate) fn needs_graph(&self) -> bool {
        matches!(self.procedure.work(), Work::OnGraph(_))
    }

    fn ask<'e>(
        &self,
        context: &EngineContext<'_>,
        explored: Option<&'e Explored<'e>>,
    ) -> Result<Replies<'e>, VerifyError> {
        if context.is_logged() {
            tracing::info!(
                "{} is asked {} properties",
                self.procedure.title(),
                self.questions.len()
            );
        }
        let properties = self.questions.iter().map(|question| question.property);
        match self.procedure.work() {
            Work::OnProgram(answer) => {
                Ok(Replies::OnProgram(answer(context, &properties.collect::<Vec<_>>())?))
            }
            Work::OnGraph(answer) => {
                let explored = explored.expect("the graph is built if an engine needs it");
                let properties = properties.map(|property| as_explored(explored.space, property));
                let replies = answer(context, explored, &properties.collect::<Vec<_>>())?;
                Ok(Replies::OnGraph(replies, explored))
            }
        }
    }
}

/// `space` is the graph, if some engine needs it.
pub(crate) fn run(
    context: &EngineContext<'_>,
    mut plan: Plan<'_>,
    assignments: &[Assignment<'_>],
    space: Option<&StateSpace>,
) -> Result<Course, VerifyError> {
    let started = Instant::now();
    let mut course = Course::default();
    // Choices can take far more memory than the graph, and CTL needs none of them.
    let mut questions = assignments.iter().flat_map(|assignment| &assignment.questions);
    let needs_choices = questions.any(|question| question.form.query.measures().next().is_some());
    let process = match space.filter(|_| needs_choices) {
        Some(space) => space.process(context.program)?,
        None => None,
    };
    let questions = assignments.iter().flat_map(|assignment| &assignment.questions);
    let turns = match space {
        Some(space) => linear::turns_for(space, questions.map(|question| question.property))?,
        None => None,
    };
    let explored = space
        .map(|space| Explored { turns, ..Explored::new(space, process.as_ref(), context.options) });
    course.ask_engines(context, &mut plan, explored.as_ref(), assignments)?;
    if let Some(Explored { space, checker, turns, .. }) = &explored {
        let selected = plan.selected().iter().copied();
        course.seen = vacuity::seen_in_graph(space, checker, turns.as_ref(), selected);
    }
    course.results = plan.finish(&course.seen);
    for result in &mut course.results {
        result.compare_answers(context.options.precision);
        course.obstacles.extend(Obstacle::of_disagreement(result));
    }
    if let Some(explored) = &explored {
        course.look_further(context, explored)?;
    }
    let explore_time = course.exploration.as_ref().map_or(Duration::ZERO, |done| done.time);
    course.check_time = started.elapsed().saturating_sub(explore_time);
    Ok(course)
}

/// The number that a false bound was compared with. The verdict stands without it.
fn shortfall(
    explored: &Explored<'_>,
    property: &Property,
    reply: &Reply<GraphRun>,
) -> Option<Shortfall> {
    let (Reply::Decided { value: Value::Verdict(false), .. }, None, Query::Holds(formula)) =
        (reply, property.builtin, &property.form().query)
    else {
        return None;
    };
    let Explored { space, checker, .. } = explored;
    (space.program().has_numbers() && property.form().query.measures().next().is_some())
        .then_some(())?;
    let run = checker.refutation(formula).ok()?.map(|refutation| refutation.run.states);
    let run = run.as_deref().unwrap_or(&space.graph().initial()[..1]);
    let (bound, step, value) = checker.failed_bound(formula, run).ok()??;
    Some(Shortfall::new(bound, step, value))
}

/// For a false verdict of any engine on the graph.
fn evidence_on_graph(
    Explored { space, checker, turns, .. }: &Explored<'_>,
    property: &Property,
    run: Option<GraphRun>,
) -> Result<Evidence, TraceError> {
    let fair_run = match run {
        Some(GraphRun::States(run)) => {
            return counterexample::in_graph(space, checker, property, Some(run));
        }
        Some(GraphRun::Fair(run)) => Some(*run),
        None if property.form().linear().is_none() => {
            return counterexample::in_graph(space, checker, property, None);
        }
        None => linear::check(checker, turns.as_ref(), property).ok().and_then(|(_, run)| run),
    };
    let evidence = fair_run.map(|run| linear::evidence(space, property, &run));
    counterexample::unless_out_of_time(evidence.unwrap_or(Ok(Evidence::default())))
}

impl Course {
    fn ask_engines<'e>(
        &mut self,
        context: &EngineContext<'_>,
        plan: &mut Plan<'_>,
        explored: Option<&'e Explored<'e>>,
        assignments: &[Assignment<'_>],
    ) -> Result<(), VerifyError> {
        let ask = |assignment: &Assignment<'_>| assignment.ask(context, explored);
        let by_engine: Vec<_> = assignments.par_iter().with_max_len(1).map(ask).collect();
        // Runs become counterexamples one at a time, since that may need the checker's memory.
        for (assignment, replies) in assignments.iter().zip(by_engine) {
            match replies? {
                Replies::OnProgram(ProgramReplies { replies, exploration, seen }) => {
                    self.seen = seen;
                    self.exploration = self.exploration.take().or(exploration);
                    self.record(plan, assignment, replies, |property, run| {
                        run.map_or(Ok(Evidence::default()), |states| {
                            counterexample::of_states(
                                context.program,
                                property,
                                &states,
                                &context.options.explore,
                            )
                        })
                    })?;
                }
                Replies::OnGraph(replies, explored) => {
                    for (question, reply) in assignment.questions.iter().zip(&replies) {
                        if let Some(found) = shortfall(explored, question.property, reply) {
                            plan.add_shortfall(question, found);
                        }
                    }
                    self.record(plan, assignment, replies, |property, run| {
                        evidence_on_graph(explored, as_explored(explored.space, property), run)
                    })?;
                }
            }
        }
        Ok(())
    }

    fn record<R>(
        &mut self,
        plan: &mut Plan<'_>,
        assignment: &Assignment<'_>,
        replies: Vec<Reply<R>>,
        explain: impl Fn(&Property, Option<R>) -> Result<Evidence, TraceError>,
    ) -> Result<(), TraceError> {
        assert_eq!(replies.len(), assignment.questions.len(), "each question has one reply");
        for (question, reply) in assignment.questions.iter().zip(replies) {
            match reply {
                Reply::Decided { value, run } => {
                    let evidence = match value {
                        Value::Verdict(false) => explain(question.property, run)?,
                        _ => Evidence::default(),
                    };
                    plan.answer(question, assignment.engine, value, evidence);
                }
                Reply::Undecided(reason) => {
                    self.obstacles.push(Obstacle::NoAnswer {
                        name: question.property.name.clone(),
                        engine: assignment.procedure.title(),
                        reason: reason.clone(),
                    });
                    plan.give_up(question, Unanswered::Undecided(reason));
                }
            }
        }
        Ok(())
    }

    /// What the options ask of the graph beside the answers.
    fn look_further(
        &mut self,
        context: &EngineContext<'_>,
        explored: &Explored<'_>,
    ) -> Result<(), VerifyError> {
        let Explored { space, checker, .. } = explored;
        self.explored_program = Some(space.program().clone());
        for result in &mut self.results {
            if result.property.asks_of_each_goal() {
                result.property = as_explored(space, &result.property).clone();
            }
        }
        if context.options.count_mental_states {
            self.mental_states = Some(space.mental_state_count());
        }
        if context.options.analyse_faults {
            self.faults = vgoal_blame::analyse(space, checker)?;
            self.extremes = crate::extremes::cases(explored, &self.results)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use vgoal_answers::Method;
    use vgoal_explorer::Explorer;
    use vgoal_semantics::Form;

    use super::*;
    use crate::options::Options;

    struct GivesUp;

    impl Method for GivesUp {
        fn accept<'p>(&self, _: &Program, property: &'p Property) -> Result<&'p Form, Unanswered> {
            Ok(property.form())
        }
    }

    impl DecisionProcedure for GivesUp {
        fn title(&self) -> &'static str {
            "the prover"
        }

        fn work(&self) -> Work {
            Work::OnProgram(|_, properties| {
                let replies = properties.iter().map(|_| Reply::Undecided("time ran out".into()));
                let replies = replies.collect();
                Ok(ProgramReplies { replies, exploration: None, seen: Seen::default() })
            })
        }
    }

    #[test]
    fn an_engine_that_takes_the_program_needs_no_exploration_and_may_give_up() {
        let program = Program::from_text("agent A { goals [done]; }").unwrap();
        let options = Options { only: vec!["no_trap".into()], ..Options::default() };
        let context = EngineContext {
            program: &program,
            explorer: &Explorer::new(&program),
            options: &options,
        };
        let mut plan = Plan::new(&program, &options.only).unwrap();
        let questions = plan.assign(&GivesUp);
        let assignment = Assignment { engine: Engine::Builtin, procedure: &GivesUp, questions };

        let course = run(&context, plan, &[assignment], None).unwrap();

        assert!(course.exploration.is_none());
        assert_eq!(
            crate::results::in_words(&course.obstacles),
            ["the prover has no answer to `no_trap`: time ran out"]
        );
        let undecided = Unanswered::Undecided("time ran out".into());
        assert_eq!(course.results[0].unanswered, Some(undecided));
    }
}

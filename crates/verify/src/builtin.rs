//! Answers properties with our own checker, and turns any engine's runs into counterexamples.

use vgoal_checker::{CheckError, Checker, Value};
use vgoal_explorer::StateSpace;
use vgoal_graph::Run;
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Builtin, Property};
use vgoal_syntax::formula::Query;

use crate::room::Room;
use crate::{Counterexample, Options};

pub(crate) type Checked = Result<(Value, Option<Run>), CheckError>;

pub(crate) struct OwnChecker<'s> {
    space: &'s StateSpace,
    pub(crate) checker: Checker<'s>,
    room: Room,
}

impl<'s> OwnChecker<'s> {
    pub(crate) fn new(space: &'s StateSpace, options: &Options<'_>) -> Self {
        let room = Room::for_checking(space.graph(), options);
        Self { space, checker: room.checker(space.graph()), room }
    }

    pub(crate) fn check_all(&self, properties: &[&Property]) -> Vec<Checked> {
        self.room.map(properties, |property| {
            let query = &property.form().query;
            let value = self.checker.check(query)?;
            match (query, value) {
                (_, Value::Verdict(false)) if property.builtin == Some(Builtin::CanSucceed) => {
                    Ok((value, self.failing_run()))
                }
                (Query::Holds(formula), Value::Verdict(false)) => {
                    Ok((value, self.checker.counterexample(formula)?))
                }
                _ => Ok((value, None)),
            }
        })
    }

    /// A shortest run to an error or, if there is none, a run that never ends.
    fn failing_run(&self) -> Option<Run> {
        let graph = self.space.graph();
        let errors = graph.label("error")?;
        graph
            .shortest_run(graph.initial(), &!errors, errors)
            .or_else(|| Some(self.checker.run_to_dead_end(graph.initial()[0])))
    }

    pub(crate) fn counterexample(
        &self,
        property: &Property,
        mut run: Run,
    ) -> Result<Counterexample, TraceError> {
        let mut parts = None;
        if let Query::Holds(formula) = &property.form().query {
            // NuSMV starts in any initial state, and does not say which part of a formula it shows.
            let must_be_shortest =
                matches!(property.builtin, Some(Builtin::Safety | Builtin::NoTrap))
                    && self.space.graph().initial().len() > 1;
            if (must_be_shortest || property.builtin.is_none())
                && let Ok(Some(own)) = self.checker.refutation(formula)
                && (!own.unshown.is_empty()
                    || must_be_shortest && own.run.states.len() < run.states.len())
            {
                run = own.run;
                parts = Some((own.shown, own.unshown));
            }
        }
        let (shown, unshown) = parts.unwrap_or_default();
        let is_trap = property.builtin == Some(Builtin::NoTrap) && run.loop_start.is_none();
        let is_example = property.builtin == Some(Builtin::CanSucceed);
        let point_of_no_return = is_trap.then(|| run.states.len() - 1);
        if is_trap {
            let rest = self.checker.run_to_dead_end(run.end());
            run = run.then(rest);
        }
        Ok(Counterexample {
            trace: self.space.trace(&run)?,
            point_of_no_return,
            is_example,
            shown,
            unshown,
        })
    }
}

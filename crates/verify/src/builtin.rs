//! Answers properties with our own checker, and turns any engine's runs into counterexamples.

use rayon::prelude::*;
use vgoal_checker::{BYTES_PER_STATE, CheckError, Checker, Value};
use vgoal_explorer::{StateSpace, memory};
use vgoal_graph::{Graph, Run};
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Builtin, Property};
use vgoal_syntax::formula::Query;

use crate::{Counterexample, Options};

pub(crate) type Checked = Result<(Value, Option<Run>), CheckError>;

/// How many queries the memory allows at once, and how much each may take.
pub(crate) struct Room {
    in_parallel: bool,
    spare_bytes: usize,
    precision: f64,
}

impl Room {
    pub(crate) fn for_checking(graph: &Graph, options: &Options<'_>) -> Self {
        let threads = rayon::current_num_threads();
        let free = options.explore.max_bytes.map_or(usize::MAX, |limit| {
            limit.saturating_sub(memory::in_use() + size_of::<u32>() * graph.transition_count())
        });
        // Exploring has made sure of room for one query. Several at once need room to spare.
        let one_query = BYTES_PER_STATE * graph.state_count();
        let in_parallel = free / threads > 4 * one_query + (256 << 20);
        let spare_bytes = if in_parallel { free / threads } else { free }.saturating_sub(one_query);
        Self { in_parallel, spare_bytes, precision: options.precision }
    }

    pub(crate) fn checker<'g>(&self, graph: &'g Graph) -> Checker<'g> {
        Checker::new(graph).with_precision(self.precision).with_spare_memory(self.spare_bytes)
    }

    pub(crate) fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync + Send,
    ) -> Vec<R> {
        match self.in_parallel {
            true => items.par_iter().with_max_len(1).map(work).collect(),
            false => items.iter().map(work).collect(),
        }
    }
}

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
        // With several initial states NuSMV starts in any, but these two traces must be shortest.
        if let (Some(Builtin::Safety | Builtin::NoTrap), Query::Holds(formula), [_, _, ..]) =
            (property.builtin, &property.form().query, self.space.graph().initial())
            && let Ok(Some(own)) = self.checker.counterexample(formula)
            && own.states.len() < run.states.len()
        {
            run = own;
        }
        let is_trap = property.builtin == Some(Builtin::NoTrap) && run.loop_start.is_none();
        let is_example = property.builtin == Some(Builtin::CanSucceed);
        let point_of_no_return = is_trap.then(|| run.states.len() - 1);
        if is_trap {
            let rest = self.checker.run_to_dead_end(run.end());
            run = run.then(rest);
        }
        Ok(Counterexample { trace: self.space.trace(&run)?, point_of_no_return, is_example })
    }
}

//! Answers properties with our own checker, and turns any engine's runs into counterexamples.

use rayon::prelude::*;
use vgoal_checker::{BYTES_PER_STATE, CheckError, Checker, Value};
use vgoal_explorer::{StateSpace, memory};
use vgoal_graph::Run;
use vgoal_semantics::trace::TraceError;
use vgoal_semantics::{Builtin, Property};
use vgoal_syntax::formula::Query;

use crate::{Counterexample, Options};

pub(crate) type Checked = Result<(Value, Option<Run>), CheckError>;

pub(crate) struct OwnChecker<'s> {
    space: &'s StateSpace,
    pub(crate) checker: Checker<'s>,
    in_parallel: bool,
}

impl<'s> OwnChecker<'s> {
    pub(crate) fn new(space: &'s StateSpace, options: &Options<'_>) -> Self {
        let (graph, threads) = (space.graph(), rayon::current_num_threads());
        let free = options.explore.max_bytes.map_or(usize::MAX, |limit| {
            limit.saturating_sub(memory::in_use() + size_of::<u32>() * graph.transition_count())
        });
        // Exploring has made sure of room for one query. Several at once need room to spare.
        let one_query = BYTES_PER_STATE * graph.state_count();
        let in_parallel = free / threads > 4 * one_query + (256 << 20);
        let spare = if in_parallel { free / threads } else { free }.saturating_sub(one_query);
        let checker =
            Checker::new(graph).with_precision(options.precision).with_spare_memory(spare);
        Self { space, checker, in_parallel }
    }

    pub(crate) fn check_all(&self, properties: &[&Property]) -> Vec<Checked> {
        let check = |property: &&Property| {
            let query = &property.form().query;
            let value = self.checker.check(query)?;
            match (query, value) {
                (Query::Holds(formula), Value::Verdict(false)) => {
                    Ok((value, self.checker.counterexample(formula)?))
                }
                _ => Ok((value, None)),
            }
        };
        match self.in_parallel {
            true => properties.par_iter().with_max_len(1).map(check).collect(),
            false => properties.iter().map(check).collect(),
        }
    }

    pub(crate) fn counterexample(
        &self,
        property: &Property,
        mut run: Run,
    ) -> Result<Counterexample, TraceError> {
        let is_trap = property.builtin == Some(Builtin::NoTrap) && run.loop_start.is_none();
        let point_of_no_return = is_trap.then(|| run.states.len() - 1);
        if is_trap {
            let rest = self.checker.run_to_dead_end(run.end());
            run = run.then(rest);
        }
        Ok(Counterexample { trace: self.space.trace(&run)?, point_of_no_return })
    }
}

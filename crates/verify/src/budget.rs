//! Fits the built-in checker into the memory that exploring has left.

use rayon::prelude::*;
use vgoal_budget::Budget;
use vgoal_checker::{BYTES_PER_STATE, Checker};
use vgoal_explorer::memory;
use vgoal_graph::{DecisionProcess, Graph, StateId};

use crate::options::Options;

/// How many queries the memory allows at once, and how much each may take.
pub(crate) struct MemoryBudget {
    in_parallel: bool,
    spare_bytes: usize,
    precision: f64,
    budget: Budget,
}

impl MemoryBudget {
    pub(crate) fn for_checking(graph: &Graph, options: &Options<'_>) -> Self {
        let predecessor_bytes = size_of::<StateId>() * graph.transition_count();
        let budget = options.explore.whole_budget();
        let free_bytes = match budget.max_bytes() {
            Some(limit) => limit.saturating_sub(memory::in_use() + predecessor_bytes),
            None => usize::MAX,
        };
        // In a sweep each query has probabilities of its own.
        let probability_bytes = graph.probabilities().map_or(0, |all| all.bytes());
        let query_bytes = BYTES_PER_STATE * graph.state_count() + probability_bytes;
        // Exploring has left enough for one query. Several at once need a wide margin.
        let thread_bytes = free_bytes / rayon::current_num_threads();
        let in_parallel = thread_bytes > 4 * query_bytes + (256 << 20);
        let available_bytes = if in_parallel { thread_bytes } else { free_bytes };
        let spare_bytes = available_bytes.saturating_sub(query_bytes);
        Self { in_parallel, spare_bytes, precision: options.precision, budget }
    }

    pub(crate) fn checker<'g>(
        &self,
        graph: &'g Graph,
        process: Option<&'g DecisionProcess>,
    ) -> Checker<'g> {
        let checker = process.map_or_else(|| Checker::new(graph), Checker::for_process);
        checker
            .with_precision(self.precision)
            .with_spare_memory(self.spare_bytes)
            .with_budget(self.budget.clone())
    }

    pub(crate) fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> R + Sync + Send,
    ) -> Vec<R> {
        if self.in_parallel {
            // Each thread takes the next item, so the long ones can be put first.
            let mut done: Vec<_> = items
                .iter()
                .enumerate()
                .par_bridge()
                .map(|(index, item)| (index, work(item)))
                .collect();
            done.sort_by_key(|&(index, _)| index);
            done.into_iter().map(|(_, result)| result).collect()
        } else {
            items.iter().map(work).collect()
        }
    }
}

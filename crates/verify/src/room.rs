//! Fits the built-in checker into the memory that exploring has left.

use rayon::prelude::*;
use vgoal_checker::{BYTES_PER_STATE, Checker};
use vgoal_explorer::memory;
use vgoal_graph::Graph;

use crate::Options;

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
        // In a sweep each has probabilities of its own.
        let probabilities = graph.probabilities().map_or(0, |all| all.bytes());
        let one_query = BYTES_PER_STATE * graph.state_count() + probabilities;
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

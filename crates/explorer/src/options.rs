//! What the caller may set for an exploration.

use vgoal_budget::Budget;

/// Limits of an exploration. By default there are none.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The time and memory for the exploration, and for later work on its
    /// [`StateSpace`](crate::StateSpace).
    pub budget: &'a Budget,
    /// The most states.
    pub max_states: Option<usize>,
    /// The most memory for the whole process; see [`memory::limit`](crate::memory::limit).
    pub max_bytes: Option<usize>,
    /// What must stay free within `max_bytes` for each state, to do something with the graph.
    pub reserve_per_state: usize,
    /// Hears the numbers of states and transitions, now and then, in a large exploration.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
    /// Whether to spare the cycles that the explorer has run before. The observations then lack
    /// what the rules did in those, and make sense only together with all earlier ones.
    pub reuse_cycles: bool,
    /// Is asked often, and ends the exploration by saying yes.
    pub is_cancelled: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// Whether the trace of a long run holds only its first and last frame, and so takes little
    /// memory. [`Trace::frames_from`](vgoal_semantics::trace::Trace::frames_from) gives the others.
    pub short_traces: bool,
    /// Is called now and then once a search for violations has found one, and goes on for others.
    #[doc(hidden)]
    pub on_violation: Option<&'a (dyn Fn() + Sync)>,
}

impl Options<'_> {
    /// The budget, within `max_bytes`.
    #[doc(hidden)]
    pub fn whole_budget(&self) -> Budget {
        self.budget.within_memory(self.max_bytes)
    }
}

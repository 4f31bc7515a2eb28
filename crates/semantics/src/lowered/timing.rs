//! The entries of `timing`, and which of them counts for whom.

use vgoal_syntax::Span;
use vgoal_syntax::ast::Hiccup;

use super::Arithmetic;
use crate::index::TimingId;

pub(crate) struct TimingEntry {
    pub(crate) hiccup: Hiccup,
    /// As they are written. Without any, it is for everybody.
    pub(crate) agents: Vec<String>,
    /// `None` if it is open.
    pub(crate) value: Option<Arithmetic>,
    pub(crate) span: Span,
}

#[derive(Default)]
pub(crate) struct Timing {
    /// Only those that count for somebody.
    pub(crate) entries: Vec<TimingEntry>,
    /// For each kind, by agent id: the first entry that names the agent.
    pub(crate) wait: Vec<Option<TimingId>>,
    pub(crate) delay: Vec<Option<TimingId>>,
    pub(crate) lose: Vec<Option<TimingId>>,
}

/// The entry for a message: the first that names its sender or its receiver.
fn first_of_pair(by_agent: &[Option<TimingId>], pair: [usize; 2]) -> Option<TimingId> {
    pair.into_iter().filter_map(|id| by_agent[id]).min()
}

impl Timing {
    pub(crate) fn delay_between(&self, sender: usize, receiver: usize) -> Option<TimingId> {
        first_of_pair(&self.delay, [sender, receiver])
    }

    pub(crate) fn loss_between(&self, sender: usize, receiver: usize) -> Option<TimingId> {
        first_of_pair(&self.lose, [sender, receiver])
    }
}

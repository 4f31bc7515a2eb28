//! What one agent does in one step.

use crate::rules::facts::difference;
use crate::{Atom, Message};

/// What one agent does in one step. The turns of all agents decide the next state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Turn {
    /// Whether it does nothing, and keeps its inbox.
    pub waits: bool,
    /// If it does not wait, the messages that it leaves in its inbox.
    pub late: Vec<Message>,
    /// The outcome of an action that it takes.
    pub deed: Option<Deed>,
    /// The messages that it sends and that are lost, each with the [id](crate::Agent::id) of its
    /// receiver: by receiver, then in the order sent.
    pub lost: Vec<(usize, Message)>,
    /// The index in its [list](crate::Agent::goals) of the goal base that it takes up.
    pub base: Option<usize>,
}

/// One outcome of a ground action.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Deed {
    /// The ground action.
    pub action: Atom,
    /// What it adds to the beliefs that the events have left, as a sorted set.
    pub adds: Vec<Atom>,
    /// What it takes from those.
    pub removes: Vec<Atom>,
}

impl Deed {
    /// The deed that leads from some beliefs to others. Both are sorted sets.
    pub fn between(action: Atom, before: &[Atom], after: &[Atom]) -> Self {
        Self { action, adds: difference(after, before), removes: difference(before, after) }
    }
}

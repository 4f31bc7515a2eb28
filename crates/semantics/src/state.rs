//! A state of the system, and its parts.

use vgoal_syntax::ast::Mood;

use crate::Atom;

/// What an agent believes and wants.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Mind {
    /// Its beliefs, shared ones included, as a sorted set.
    pub beliefs: Vec<Atom>,
    /// What is left of its current goal base, as a sorted set.
    pub goals: Vec<Atom>,
}

/// A message as its receiver sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Message {
    /// The [`Agent::id`](crate::Agent::id) of the sender.
    pub sender: usize,
    /// Its mood.
    pub mood: Mood,
    /// Its content.
    pub atom: Atom,
}

/// One agent's part of a [`State`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct AgentState {
    /// Its beliefs and goals.
    pub mind: Mind,
    /// How many goal bases, from the end of its list, are still to come.
    pub queued: usize,
    /// The messages that it has not yet read, by sender and then in the order sent.
    pub inbox: Vec<Message>,
}

impl AgentState {
    #[doc(hidden)]
    pub fn new(mind: Mind, queued: usize, inbox: Vec<Message>) -> Self {
        Self { mind, queued, inbox }
    }
}

/// A state of the system.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct State {
    /// One entry for each of [`Program::agents`](crate::Program::agents).
    pub agents: Vec<AgentState>,
}

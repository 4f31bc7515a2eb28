//! The step of the whole system. This is its only definition.
//!
//! First each agent's [`Alternatives`] are listed, from the present state alone. Then chance picks
//! one [`Move`] of each agent: mail is delivered, and the shared beliefs are merged.
//!
//! The step does not know how states are held. [`plain`] runs it on values, for simulation and
//! replay, and the explorer on numbers, with each operation memoised. These items are public for
//! the explorer's sake, and are no part of the stable interface.

mod alternatives;
mod chance;
pub mod mail;
pub(crate) mod plain;
pub(crate) mod shared;

pub use self::alternatives::{Alternatives, Move};
use crate::LimitError;

/// How the parts of a state are held.
pub trait Parts {
    /// An agent's beliefs and goals.
    type Mind: Clone;
    /// What one sender has for one receiver.
    type Parcel;
    /// Parcels, each with the id of its receiver.
    type Outbox: Clone + Default + AsRef<[(usize, Self::Parcel)]>;
    /// A set of shared beliefs.
    type Shared: Clone + PartialEq;

    /// Whether a mind has no goals.
    fn is_idle(mind: &Self::Mind) -> bool;
}

/// What a cycle does, whatever its outcome.
pub struct Turn<P: Parts> {
    /// The messages that it sends.
    pub outbox: P::Outbox,
    /// Whether the agent gives up the goal bases still to come.
    pub clears_queue: bool,
}

/// The state that a step leaves. Agents are given by their position in the program.
pub trait Origin<P: Parts> {
    /// How many goal bases the agent has still to come.
    fn queued(&self, position: usize) -> usize;

    /// Runs the agent's cycle, and appends the mind of each outcome.
    fn cycle(&mut self, position: usize, minds: &mut Vec<P::Mind>) -> Result<Turn<P>, LimitError>;

    /// The agent's mind in the crash state.
    fn after_crash(&mut self, position: usize) -> Result<P::Mind, LimitError>;

    /// A mind with the goal base that has this index in the agent's list.
    fn with_goals(
        &mut self,
        position: usize,
        mind: &P::Mind,
        base: usize,
    ) -> Result<P::Mind, LimitError>;
}

/// The successors in the making, each given by its index.
pub trait Successors<P: Parts> {
    /// Why a successor cannot be held.
    type Error: From<LimitError>;

    /// Makes the state that is left its own only successor.
    fn stay(&mut self);

    /// Begins one successor, with empty inboxes.
    fn begin(&mut self);

    /// How many there are.
    fn count(&self) -> usize;

    /// Repeats all successors so far, one after another, once for each move of an agent.
    fn fork(&mut self, position: usize, moves: usize);

    /// Gives an agent its mind and the length of its queue.
    fn enter(
        &mut self,
        index: usize,
        position: usize,
        mind: &P::Mind,
        queued: usize,
    ) -> Result<(), Self::Error>;

    /// Puts a parcel at the end of an agent's inbox.
    fn deliver(
        &mut self,
        index: usize,
        position: usize,
        parcel: &P::Parcel,
    ) -> Result<(), Self::Error>;

    /// Whether all agents are idle.
    fn is_idle(&self, index: usize) -> bool;

    /// Empties all inboxes.
    fn discard_mail(&mut self, index: usize);

    /// The shared beliefs of an agent in the state that is left.
    fn shared_before(&self, position: usize) -> P::Shared;

    /// Those that it has in a successor.
    fn shared(&self, index: usize, position: usize) -> P::Shared;

    /// See [`merge_shared`](crate::merge_shared).
    fn merge_shared(
        &mut self,
        before: &P::Shared,
        merged: &P::Shared,
        own: &P::Shared,
    ) -> P::Shared;

    /// Gives these shared beliefs to all who have a part in them.
    fn set_shared(&mut self, index: usize, shared: &P::Shared) -> Result<(), Self::Error>;

    /// Keeps the first of equal successors, with their probabilities added up.
    fn merge_equal(&mut self);
}

//! The step of the whole system. Only `vgoal-circuit` says it again, in gates.
//!
//! First each agent's [`Alternatives`] are listed, from the present state alone: the outcomes of
//! its cycle, under each [`timing`] that is possible. Then chance picks
//! one [`Move`] of each agent: mail is delivered, and the shared beliefs are merged.
//!
//! The step does not know how states are held. `plain` runs it on values, and the explorer and the
//! simulator on numbers, with each operation memoised. These items are public for their sake, and
//! are no part of the stable interface.

mod alternatives;
mod chance;
pub mod mail;
pub(crate) mod plain;
pub(crate) mod shared;
pub mod timing;
pub(crate) mod turn;

use std::ops::Range;

pub use self::alternatives::{Alternatives, Move};
pub use self::plain::drawn::{DrawnTurn, DrawnTurns};
use crate::LimitError;

/// How the parts of a state are held.
pub trait Parts {
    /// An agent's beliefs and goals.
    type Mind: Clone;
    /// What one sender has for one receiver.
    type Parcel;
    /// Messages for one receiver. By default there are none.
    type Inbox: Clone + Default;
    /// Parcels, each with the id of its receiver.
    type Outbox: Clone + Default + AsRef<[(usize, Self::Parcel)]>;
    /// A set of shared beliefs.
    type Shared: Clone + PartialEq;

    /// Whether a mind has no goals.
    fn is_idle(mind: &Self::Mind) -> bool;
}

/// One way in which an agent's part of a step can go, before it turns to its queue.
pub struct TurnResult<P: Parts> {
    /// With only the agent's own changes to the shared beliefs.
    pub mind: P::Mind,
    /// The messages that stay in its inbox.
    pub kept: P::Inbox,
    /// The messages from it that arrive. In lockstep, all its turns have the same.
    pub outbox: P::Outbox,
    /// Whether the agent gives up the goal bases still to come.
    pub clears_queue: bool,
}

/// The state that a step leaves. Agents are given by their position in the program.
pub trait Origin<P: Parts> {
    /// Why a move cannot be listed.
    type Error;

    /// How many goal bases the agent has still to come.
    fn queued(&self, position: usize) -> usize;

    /// Tells `add` the agent's turns, all different. In lockstep they are the outcomes of its
    /// cycle, and otherwise those of [`timing::turns`].
    fn turns(&mut self, position: usize, add: impl FnMut(TurnResult<P>))
    -> Result<(), Self::Error>;

    /// The agent's mind in the crash state.
    fn after_crash(&mut self, position: usize) -> Result<P::Mind, Self::Error>;

    /// A mind with the goal base that has this index in the agent's list.
    fn with_goals(
        &mut self,
        position: usize,
        mind: &P::Mind,
        base: usize,
    ) -> Result<P::Mind, Self::Error>;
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
    fn fork(&mut self, position: usize, moves: usize) -> Result<(), Self::Error>;

    /// Gives an agent its mind and the length of its queue, in some successors. It comes just once
    /// for each agent and successor.
    fn enter(
        &mut self,
        indexes: Range<usize>,
        position: usize,
        mind: &P::Mind,
        queued: usize,
    ) -> Result<(), Self::Error>;

    /// [Joins](mail::join) what stays in an agent's inbox, and what has been delivered to it so far.
    fn keep(&mut self, index: usize, position: usize, kept: &P::Inbox) -> Result<(), Self::Error>;

    /// [Joins](mail::join) an agent's inbox and a parcel.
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

    /// The shared beliefs of an agent in a successor.
    fn shared(&self, index: usize, position: usize) -> P::Shared;

    /// See [`merge_shared`](crate::merge_shared).
    fn merge_shared(
        &mut self,
        before: &P::Shared,
        merged: &P::Shared,
        outcome: &P::Shared,
    ) -> P::Shared;

    /// Gives these shared beliefs to all who have a part in them.
    fn set_shared(&mut self, index: usize, shared: &P::Shared) -> Result<(), Self::Error>;

    /// Keeps the first of equal successors, with their probabilities added up.
    fn merge_equal(&mut self);
}

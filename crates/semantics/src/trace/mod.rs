//! A run in words: what each agent did in each cycle, what changed, and which rule caused it.

pub(crate) mod breach;
mod frames;
mod narrator;
mod recording;
mod replay;

use std::borrow::Cow;
use std::sync::Arc;

use vgoal_budget::Exhausted;
use vgoal_syntax::Span;
use vgoal_syntax::ast::{Fault, Mood};

#[doc(hidden)]
pub use self::recording::{Decisions, Recording};
pub use self::replay::Replay;
use crate::{LimitError, Status, Turn};

/// A run of the system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// The states in order, each with the step that led to it. A trace that was asked to be
    /// short may have only the first and the last here; [`Self::frames_from`] always has all.
    pub frames: Vec<Frame>,
    /// For an endless run, the index of the frame that it returns to, and the step back there.
    pub loop_back: Option<(usize, Frame)>,
    /// When the program stands for every goal list: for each agent, the list that this run took.
    pub goal_lists: Vec<(String, Vec<String>)>,
    /// How many steps came before the first frame. It is 0 unless just the end of a run is told.
    pub earlier_steps: usize,
    /// If `frames` has only the ends, what the others are told from.
    recording: Option<Arc<Recording>>,
}

impl Trace {
    /// The number of states in the run.
    pub fn frame_count(&self) -> usize {
        self.recording.as_ref().map_or(self.frames.len(), |recording| recording.state_count())
    }

    /// The frames from this index on. A short trace runs the rules again for them, one at a time.
    pub fn frames_from(&self, first: usize) -> Box<dyn Iterator<Item = Cow<'_, Frame>> + '_> {
        let Some(recording) = &self.recording else {
            return Box::new(self.frames.iter().skip(first).map(Cow::Borrowed));
        };
        let last = recording.state_count() - 1;
        let start = self.frames.first().filter(|_| first == 0).map(Cow::Borrowed);
        let middle = recording.frames(first.max(1)..last).map(Cow::Owned);
        let end = self.frames.last().filter(|_| first <= last).map(Cow::Borrowed);
        Box::new(start.into_iter().chain(middle).chain(end))
    }

    /// The same, followed by the step that closes the loop, if there is one.
    pub fn steps_from(&self, first: usize) -> impl Iterator<Item = Cow<'_, Frame>> {
        let closing = self.loop_back.iter().filter(move |_| first <= self.frame_count());
        self.frames_from(first).chain(closing.map(|(_, step)| Cow::Borrowed(step)))
    }

    /// The steps that an endless run repeats.
    pub fn lap(&self) -> impl Iterator<Item = Cow<'_, Frame>> {
        self.loop_back.iter().flat_map(|(start, _)| self.steps_from(start + 1))
    }
}

/// The first and the last few steps of a run that may be very long.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Excerpt {
    /// Each frame with its index in the run.
    pub frames: Vec<(usize, Frame)>,
}

impl Frame {
    /// Whether somebody was slow on the way here, or a message was late or lost.
    pub fn has_hiccup(&self) -> bool {
        self.agents.iter().any(|agent| {
            agent.is_slow || !agent.unread.is_empty() || agent.sent.iter().any(|mail| mail.is_lost)
        })
    }
}

/// A state, and the step that led to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The labels of the state.
    pub status: Status,
    /// One entry for each agent.
    pub agents: Vec<AgentFrame>,
}

/// One agent's part of a [`Frame`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AgentFrame {
    /// Its name.
    pub name: String,
    /// What it believes.
    pub beliefs: Vec<String>,
    /// What is left of its current goal base.
    pub goals: Vec<String>,
    /// How many goal bases are still to come, unless it may choose them.
    pub queued: Option<usize>,
    /// The messages that it has yet to read.
    pub inbox: Vec<Mail>,
    /// The safety atoms that it lacks, where that makes the state unsafe.
    pub lacks: Vec<String>,
    /// The fault atoms that it believes.
    pub faults: Vec<(Fault, String)>,
    /// The turn that it took on the way here. There is none at the start, in a final state, or in
    /// the step into a crash.
    pub turn: Option<Turn>,
    /// Whether it did nothing on the way here, where running its cycle would have led elsewhere.
    pub is_slow: bool,
    /// The messages that it left in its inbox on the way here: late ones, or all if it was slow.
    pub unread: Vec<Mail>,
    /// The action that it took on the way here.
    pub action: Option<Action>,
    /// The messages that it sent on the way here.
    pub sent: Vec<Mail>,
    /// How its beliefs and goals differ from the frame before.
    pub changes: Vec<Change>,
    /// The rules that fired on the way here, in order, each with what it concluded.
    pub fired: Vec<(Span, Vec<String>)>,
    /// How many of those, at the front, are knowledge.
    pub knowledge_fired: usize,
}

/// An action that was taken.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Action {
    /// The ground action.
    pub text: String,
    /// The probability of this outcome, if there were others and their weights are known.
    pub probability: Option<f64>,
    /// The rule that enabled it.
    pub rule: Option<Span>,
    /// Whether it is a free action, which was chosen among alternatives and not left to chance.
    pub is_chosen: bool,
}

/// A message.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mail {
    /// Its sender.
    pub from: String,
    /// Its receiver.
    pub to: String,
    /// Its mood.
    pub mood: Mood,
    /// Its content.
    pub atom: String,
    /// In a list of sent messages, the rule that sent it.
    pub rule: Option<Span>,
    /// In such a list, whether it never arrived.
    pub is_lost: bool,
}

/// A belief or a goal that came or went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    /// What happened.
    pub kind: ChangeKind,
    /// To which atom.
    pub atom: String,
    /// Whether this is a shared belief that only another agent changed.
    pub by_other: bool,
    /// The rule that did it, if one did.
    pub rule: Option<Span>,
}

/// What happened to a belief or a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It is now believed.
    Gained,
    /// It is no longer believed.
    Lost,
    /// It is now a goal.
    Adopted,
    /// The goal was reached.
    Achieved,
    /// The goal was given up.
    Dropped,
}

/// Why states do not make a [`Trace`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// A step is too large to compute.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The state with this index does not follow from the one before, or is not initial.
    #[error("state {0} of the trace does not follow from the rules")]
    NotARun(usize),
    /// The budget ended before a long run had been replayed.
    #[error(transparent)]
    Exhausted(Exhausted),
}

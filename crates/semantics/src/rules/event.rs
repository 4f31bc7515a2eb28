//! An event in its compiled form, and the ground lists of conclusions that its matches give.

use std::cmp::Ordering;

use vgoal_syntax::ast::Mood;

use super::plan::{Given, Plan};
use super::planner::Planner;
use crate::index::{RuleId, Symbol};
use crate::lowered::{Literal, Revision};
use crate::vocabulary::{Atom, Vocabulary};

/// What an event does, without its atom.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the variants are the language's own words")]
pub enum Verb {
    Send(Mood),
    Revise(Edit),
    DeleteAll,
    DropAll,
    DropAllGoals,
}

/// What an event does with one belief or goal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the variants are the language's own words")]
pub enum Edit {
    Insert,
    Delete,
    Adopt,
    Drop,
}

impl Verb {
    fn of(revision: &Revision) -> Self {
        match revision {
            Revision::Send(message) => Self::Send(message.mood),
            Revision::Insert(_) => Self::Revise(Edit::Insert),
            Revision::Delete(_) => Self::Revise(Edit::Delete),
            Revision::Adopt(_) => Self::Revise(Edit::Adopt),
            Revision::Drop(_) => Self::Revise(Edit::Drop),
            Revision::DeleteAll => Self::DeleteAll,
            Revision::DropAll => Self::DropAll,
            Revision::DropAllGoals => Self::DropAllGoals,
        }
    }

    /// How many outputs of a match are its own. Those of a send are the receiver and the atom.
    fn width(self) -> usize {
        match self {
            Self::Send(_) => 2,
            Self::Revise(_) => 1,
            Self::DeleteAll | Self::DropAll | Self::DropAllGoals => 0,
        }
    }
}

/// A rule of the `events` section. The outputs of one match are a ground list of its conclusions.
pub struct Event {
    /// The mood of the message that it waits for.
    pub trigger: Option<Mood>,
    /// What it does, in the order written.
    pub verbs: Vec<Verb>,
    pub(crate) plan: Plan,
    /// The rule seeded with a list, where carrying one list out can undo another.
    pub(crate) recheck: Option<Plan>,
}

/// Whether carrying the revision out can change what the literal finds.
fn affects(revision: &Revision, literal: &Literal) -> bool {
    match revision {
        Revision::Insert(atom) | Revision::Delete(atom) | Revision::Adopt(atom) => {
            atom.predicate == literal.atom.predicate
        }
        Revision::DropAll => literal.wanted,
        Revision::Send(_) | Revision::Drop(_) | Revision::DeleteAll | Revision::DropAllGoals => {
            false
        }
    }
}

impl Event {
    pub(super) fn compile(planner: &mut Planner<'_>, id: RuleId) -> Self {
        let rule = &planner.model.rules[id];
        let concluded = rule.concluded();
        let is_read = |revision| rule.read_literals().any(|literal| affects(revision, literal));
        let may_undo = !concluded.is_empty() && rule.revisions().iter().any(is_read);
        Self {
            trigger: rule.trigger().map(|message| message.mood),
            verbs: rule.revisions().iter().map(Verb::of).collect(),
            plan: planner.plan(id, &[], &concluded),
            recheck: may_undo.then(|| planner.plan(id, &concluded, &[])),
        }
    }

    /// Whether a deletion or a drop also undoes what this cycle has inserted or adopted.
    pub fn takes_back(&self) -> bool {
        self.verbs.len() > 1
    }

    /// Each verb with its outputs in a list.
    pub fn parts<'l>(&self, mut list: &'l [Atom]) -> impl Iterator<Item = (Verb, &'l [Atom])> {
        self.verbs.iter().map(move |&verb| {
            let (own, rest) = list.split_at(verb.width());
            list = rest;
            (verb, own)
        })
    }

    /// What the recheck is given of a list.
    pub fn seeds(&self, list: &[Atom]) -> impl Iterator<Item = Given> {
        self.parts(list).filter_map(|(_, outputs)| match *outputs {
            [receiver, atom] => Some(Given { sender: Symbol(receiver.0 as u32), atom }),
            [atom] => Some(atom.into()),
            _ => None,
        })
    }

    /// The text order of two lists: by their first conclusions, then by the second, and so on.
    pub(crate) fn order(&self, vocabulary: &Vocabulary, a: &[Atom], b: &[Atom]) -> Ordering {
        let order = |(a, b): (Given, Given)| {
            let by_receiver = match a.sender == b.sender {
                true => Ordering::Equal,
                false => vocabulary.symbol_text(a.sender).cmp(&vocabulary.symbol_text(b.sender)),
            };
            by_receiver.then_with(|| vocabulary.text_order(a.atom, b.atom))
        };
        let mut orders = self.seeds(a).zip(self.seeds(b)).map(order);
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

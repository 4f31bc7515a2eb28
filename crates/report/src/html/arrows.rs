//! Sorts the messages of one step into arrows, by their receiver and by what becomes of them.

use std::borrow::Cow;

use vgoal_semantics::trace::{Frame, Mail};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    OnTime,
    /// It is read in the cycle with this index, and not in the next.
    Late(usize),
    /// It is still in the inbox after the last cycle, which has this index.
    Unread(usize),
    Lost,
}

/// Messages between the lanes with these indexes.
pub(super) struct Arrow<'f> {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) fate: Fate,
    pub(super) mails: &'f [Mail],
}

fn fate<'l>(
    later: impl Iterator<Item = Cow<'l, Frame>>,
    sent_in: usize,
    receiver: usize,
    mail: &Mail,
) -> Fate {
    if mail.is_lost {
        return Fate::Lost;
    }
    let is_it = |other: &Mail| {
        (&other.from, other.mood, &other.atom) == (&mail.from, mail.mood, &mail.atom)
    };
    let mut last_unread = sent_in;
    for frame in later {
        if !frame.agents[receiver].unread.iter().any(is_it) {
            return if last_unread == sent_in { Fate::OnTime } else { Fate::Late(last_unread + 1) };
        }
        last_unread += 1;
    }
    if last_unread == sent_in { Fate::OnTime } else { Fate::Unread(last_unread) }
}

/// Those of the frame with this index, given the frames after it. A message to its own sender has none.
pub(super) fn arrows<'f, 'l, Later: Iterator<Item = Cow<'l, Frame>>>(
    frame: &'f Frame,
    index: usize,
    later: impl Fn() -> Later,
) -> Vec<Arrow<'f>> {
    let agents = &frame.agents;
    let mut arrows = Vec::new();
    for (from, sender) in agents.iter().enumerate() {
        for parcel in sender.sent.chunk_by(|a, b| a.to == b.to) {
            let to = agents.iter().position(|agent| agent.name == parcel[0].to);
            let Some(to) = to.filter(|&to| to != from) else { continue };
            let fate = |mail: &Mail| fate(later(), index, to, mail);
            let alike = parcel.chunk_by(|a, b| fate(a) == fate(b));
            arrows.extend(alike.map(|mails| Arrow { from, to, fate: fate(&mails[0]), mails }));
        }
    }
    arrows
}

//! Sorts the messages of one step into arrows, by their receiver and by what becomes of them.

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

fn fate(frames: &[&Frame], sent_in: usize, receiver: usize, mail: &Mail) -> Fate {
    let is_it = |other: &Mail| {
        (&other.from, other.mood, &other.atom) == (&mail.from, mail.mood, &mail.atom)
    };
    let stays = |frame: &&&Frame| frame.agents[receiver].unread.iter().any(is_it);
    let last_unread = sent_in + frames[sent_in + 1..].iter().take_while(stays).count();
    match last_unread {
        _ if mail.is_lost => Fate::Lost,
        _ if last_unread == sent_in => Fate::OnTime,
        _ if last_unread + 1 == frames.len() => Fate::Unread(last_unread),
        _ => Fate::Late(last_unread + 1),
    }
}

/// Those of the frame with this index. A message to its own sender has none.
pub(super) fn arrows<'f>(frames: &[&'f Frame], index: usize) -> Vec<Arrow<'f>> {
    let agents = &frames[index].agents;
    let mut arrows = Vec::new();
    for (from, sender) in agents.iter().enumerate() {
        for parcel in sender.sent.chunk_by(|a, b| a.to == b.to) {
            let to = agents.iter().position(|agent| agent.name == parcel[0].to);
            let Some(to) = to.filter(|&to| to != from) else { continue };
            let fate = |mail: &Mail| fate(frames, index, to, mail);
            let alike = parcel.chunk_by(|a, b| fate(a) == fate(b));
            arrows.extend(alike.map(|mails| Arrow { from, to, fate: fate(&mails[0]), mails }));
        }
    }
    arrows
}

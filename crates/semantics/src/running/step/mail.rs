//! The delivery of mail. What is not lost arrives in the next state.

use super::{Parts, Successors};
use crate::{Message, Program};

/// The messages of a [`Cycle`](crate::Cycle) as parcels, each with the id of its receiver.
pub fn parcels(sent: &[(usize, Message)]) -> impl Iterator<Item = (usize, Vec<Message>)> {
    debug_assert!(sent.is_sorted_by_key(|(receiver, _)| receiver), "mail is ordered by receiver");
    sent.chunk_by(|(a, _), (b, _)| a == b).map(|mail| {
        let (receiver, _) = mail[0];
        (receiver, mail.iter().map(|&(_, message)| message).collect())
    })
}

/// Two inboxes as one: by sender, and then those of `earlier` first. A later message that equals
/// an earlier one is dropped, which keeps inboxes finite.
pub fn join(earlier: &[Message], later: &[Message]) -> Vec<Message> {
    debug_assert!(
        earlier.is_sorted_by_key(|message| message.sender),
        "an inbox is ordered by sender"
    );
    let from = |sender| {
        let start = earlier.partition_point(|message| message.sender < sender);
        earlier[start..].iter().take_while(move |message| message.sender == sender)
    };
    let new = later.iter().filter(|message| from(message.sender).all(|other| other != *message));
    let mut joined: Vec<Message> = earlier.iter().chain(new).copied().collect();
    joined.sort_by_key(|message| message.sender);
    joined
}

/// Delivers one sender's parcels. Mail to an agent that is left out is lost.
#[inline(always)]
pub(super) fn post<P: Parts, S: Successors<P>>(
    program: &Program,
    outbox: &P::Outbox,
    index: usize,
    out: &mut S,
) -> Result<(), S::Error> {
    for (receiver, parcel) in outbox.as_ref() {
        if let Some(position) = program.position_of(*receiver) {
            out.deliver(index, position, parcel)?;
        }
    }
    Ok(())
}

/// Where all agents are idle, nobody will read any mail.
#[inline]
pub(super) fn discard_where_idle<P: Parts>(out: &mut impl Successors<P>) {
    for index in 0..out.count() {
        if out.is_idle(index) {
            out.discard_mail(index);
        }
    }
}

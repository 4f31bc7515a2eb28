//! The delivery of mail: every message arrives in the next state, and lasts one cycle.

use super::{Parts, Successors};
use crate::{Message, Program};

/// The messages of a [`Cycle`](crate::Cycle) as parcels, each with the id of its receiver.
pub fn parcels(sent: &[(usize, Message)]) -> impl Iterator<Item = (usize, Vec<Message>)> {
    sent.chunk_by(|(a, _), (b, _)| a == b).map(|mail| {
        let (receiver, _) = mail[0];
        (receiver, mail.iter().map(|&(_, message)| message).collect())
    })
}

/// Delivers one sender's parcels. Mail to an agent that is left out is lost.
#[inline]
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

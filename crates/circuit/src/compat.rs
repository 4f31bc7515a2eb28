//! Released forms that labelled turns have replaced.

use vgoal_semantics::{Chance, State};
use vgoal_syntax::ast::Hiccup;

use crate::Grounded;
use crate::bits::Link;
use crate::builder::Mishap;

impl Grounded {
    /// The index of the input that decides a hiccup in the step from `before`, if one does.
    #[deprecated = "use `turns`"]
    pub fn input_for(&self, before: &State, chance: Chance) -> Option<usize> {
        let position = |id| self.program.agents().partition_point(|agent| agent.id() < id);
        let to = position(chance.agent);
        let mishap = match (chance.hiccup, chance.message) {
            (Hiccup::Wait, _) => Mishap::Wait(to),
            (Hiccup::Delay, Some(message)) => {
                let mut from_sender =
                    before.agents[to].inbox.iter().filter(|other| other.sender == message.sender);
                Mishap::Late(
                    Link { to, from: position(message.sender) },
                    from_sender.position(|other| *other == message)?,
                )
            }
            (Hiccup::Lose, Some(message)) => Mishap::Lost(
                Link { to, from: position(message.sender) },
                (message.mood, message.atom),
            ),
            _ => return None,
        };
        self.mishaps.get(&mishap).copied()
    }
}

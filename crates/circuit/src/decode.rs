//! The way back from a circuit's bits to states and hiccups.

use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{AgentState, Chance, State};
use vgoal_syntax::ast::Hiccup;

use crate::Grounded;
use crate::bits::{Bit, Link};
use crate::builder::Mishap;

impl Grounded {
    /// The state that the latches stand for. With chosen goals, the circuit's first stands for none.
    pub fn state(&self, latch: impl Fn(usize) -> bool) -> Option<State> {
        let set = self
            .meanings
            .iter()
            .enumerate()
            .filter(|&(index, (_, is_negated))| latch(index) != *is_negated);
        let mut bits: Vec<Bit> = set.map(|(_, &(bit, _))| bit).collect();
        if !bits.contains(&Bit::Crashed) {
            bits.extend(&self.constants);
        }
        let agents = self.program.agents();
        let mut state = State::default();
        state.agents = vec![AgentState::default(); agents.len()];
        for bit in bits {
            match bit {
                Bit::Starting => return None,
                Bit::Crashed | Bit::Idle => {}
                Bit::Shared(atom) => {
                    let sharing = state
                        .agents
                        .iter_mut()
                        .zip(agents)
                        .filter(|(_, agent)| !agent.is_service());
                    sharing.for_each(|(own, _)| own.mind.beliefs.push(atom));
                }
                Bit::Belief(position, atom) => state.agents[position].mind.beliefs.push(atom),
                Bit::Goal(position, atom) => state.agents[position].mind.goals.push(atom),
                Bit::Queued(position, count) => state.agents[position].queued = count,
                Bit::Mail(link, _, (mood, atom)) => {
                    state.agents[link.to].inbox.push(Symbolic::message(
                        agents[link.from].id(),
                        mood,
                        atom,
                    ));
                }
            }
        }
        for own in &mut state.agents {
            own.mind.beliefs.sort_unstable();
            own.mind.goals.sort_unstable();
        }
        Some(state)
    }

    /// The index of the input that decides a hiccup in the step from `before`, if one does.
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

//! The way back from a circuit's bits to states and turns.

use fasthash::FxHashMap;
use vgoal_aig::{Lit, Simulator};
use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{AgentState, State, Turn};

use crate::Grounded;
use crate::bits::Bit;
use crate::turns::TurnLits;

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
                    sharing.for_each(|(local, _)| local.mind.beliefs.push(atom));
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
        for local in &mut state.agents {
            local.mind.beliefs.sort_unstable();
            local.mind.goals.sort_unstable();
        }
        Some(state)
    }

    /// The literals that [`Self::turns`] may ask about, perhaps with repeats.
    pub fn turn_lits(&self) -> Vec<Lit> {
        self.turns.iter().flat_map(TurnLits::all).chain([self.has_turns]).collect()
    }

    /// The turns of a step in which the literals have these values, as
    /// [`Step::commit`](vgoal_semantics::Step::commit) takes them.
    pub fn turns(&self, holds: &dyn Fn(Lit) -> bool) -> Vec<Turn> {
        let agents = self.turns.iter().enumerate().filter(|_| holds(self.has_turns));
        agents.map(|(position, lits)| lits.turn(&self.program, position, holds)).collect()
    }

    /// Runs the circuit on the inputs of some steps. It gives the state that each step leaves, and
    /// its turns, but for a first step that only chooses goals.
    pub fn run<'a>(
        &'a self,
        inputs: &'a [Vec<bool>],
    ) -> impl Iterator<Item = (State, Vec<Turn>)> + 'a {
        let lits = self.turn_lits();
        let mut simulator = Simulator::new(&self.circuit, &lits);
        let places: FxHashMap<Lit, usize> = lits.into_iter().zip(0..).collect();
        inputs.iter().filter_map(move |inputs| {
            let state = self.state(|latch| simulator.latches()[latch] & 1 == 1);
            let values = simulator.step(&Vec::from_iter(inputs.iter().map(|&bit| u64::from(bit))));
            Some((state?, self.turns(&|lit| values[places[&lit]] & 1 == 1)))
        })
    }
}

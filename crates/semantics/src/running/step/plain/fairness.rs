//! What a fair run owes to each turn of an agent.

use super::super::timing::Luck;
use super::ways::Way;
use crate::weights::Likelihood;
use crate::{Agent, AgentState, Cycle, Deed, LimitError, Message, Program, Runner, Turn};

/// What happens endlessly often in a fair run, if it is possible endlessly often. Agents are given
/// by their [ids](Agent::id).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fairness {
    /// The agent does not wait.
    Turn(usize),
    /// The receiver reads at least one message from the sender.
    Reading {
        /// Who reads.
        receiver: usize,
        /// Whose mail.
        sender: usize,
    },
    /// A message to this receiver is not lost.
    Arrival(usize, Message),
    /// The agent takes this outcome of an action.
    Outcome(usize, Deed),
}

/// A turn, with what it means for fairness.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FairTurn {
    /// The turn.
    pub turn: Turn,
    /// What is possible in a step with this turn.
    pub possible: Vec<Fairness>,
    /// What of that happens.
    pub happening: Vec<Fairness>,
    /// The index of its move. Turns with the same move do the same to the next state.
    pub move_index: usize,
}

impl FairTurn {
    fn add(&mut self, fairness: Fairness, happens: bool) {
        self.happening.extend(happens.then(|| fairness.clone()));
        self.possible.push(fairness);
    }
}

impl Runner<'_> {
    /// The turns of the agent at a position, where that is in this state and the agents
    /// [take turns](crate::Step::has_turns). They are those of [`crate::Step::turns`], in that order.
    pub fn fair_turns(
        &mut self,
        position: usize,
        local: &AgentState,
    ) -> Result<Vec<FairTurn>, LimitError> {
        let program = self.program;
        let step = self.step_of_some(&[(position, local)], Luck::Both)?;
        let agent = &program.agents[position];
        let mut all = Vec::new();
        for move_index in 0..step.moves(position).len() {
            for way in step.ways(position, move_index) {
                let turn = way.turn(program);
                let mut fair = FairTurn { turn, possible: vec![], happening: vec![], move_index };
                add_timing(program, agent, local, &way, &mut fair);
                add_outcomes(program, agent, &way, &mut fair);
                all.push(fair);
            }
        }
        Ok(all)
    }
}

/// What can never fail to happen, or never happen, needs no fairness.
fn add_timing(
    program: &Program,
    agent: &Agent,
    local: &AgentState,
    way: &Way<'_>,
    fair: &mut FairTurn,
) {
    let timing = &program.compiled.timing;
    let is_open = |entry| matches!(program.weights.likelihood(entry), Likelihood::Sometimes);
    if is_open(timing.wait[agent.id]) {
        fair.add(Fairness::Turn(agent.id), !fair.turn.waits);
    }
    let Some((cycle, _)) = way.cycle else { return };
    for mail in local.inbox.chunk_by(|a, b| a.sender == b.sender) {
        let sender = mail[0].sender;
        if is_open(timing.delay_between(sender, agent.id)) {
            let reading = Fairness::Reading { receiver: agent.id, sender };
            fair.add(reading, !fair.turn.late.contains(&mail[0]));
        }
    }
    for &(receiver, message) in &cycle.sent {
        if program.position_of(receiver).is_some()
            && is_open(timing.loss_between(agent.id, receiver))
        {
            let arrives = !fair.turn.lost.contains(&(receiver, message));
            fair.add(Fairness::Arrival(receiver, message), arrives);
        }
    }
}

/// Each free action is an alternative, and so are all others together.
fn add_outcomes(program: &Program, agent: &Agent, way: &Way<'_>, fair: &mut FairTurn) {
    let (Some((cycle, _)), Some(taken)) = (way.cycle, fair.turn.deed.clone()) else { return };
    let Cycle { causes, revised, outcomes, .. } = cycle;
    let alternative = |action| program.is_free(action).then_some(action);
    for (cause, outcome) in causes {
        let rival = cause.filter(|cause| alternative(cause.action) == alternative(taken.action));
        if let Some(rival) = rival {
            let after = &outcomes[*outcome as usize].mind.beliefs;
            let deed = Deed::between(rival.action, revised, after);
            let happens = deed == taken;
            fair.add(Fairness::Outcome(agent.id, deed), happens);
        }
    }
}

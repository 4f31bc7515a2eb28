//! One agent's turns under one timing. They depend on its own part of the state alone, so a
//! simulation can remember them.

use super::super::timing::{Chance, Luck};
use crate::{AgentState, LimitError, Message, Mind, Odds, Runner};

/// One outcome of an agent's cycle, or its waiting.
pub struct DrawnTurn {
    /// With only the agent's own changes to the shared beliefs.
    pub mind: Mind,
    /// The indices of the labels of steps that it makes true.
    pub labels: Vec<usize>,
}

/// What an agent can do, once its hiccups have been drawn.
pub struct DrawnTurns {
    /// There is at least one.
    pub turns: Vec<DrawnTurn>,
    /// How likely they are.
    pub odds: Odds,
    /// The messages that stay in its inbox.
    pub kept: Vec<Message>,
    /// The parcels that arrive, each with the id of its receiver.
    pub outbox: Vec<(usize, Vec<Message>)>,
    /// Whether it gives up the goal bases still to come.
    pub clears_queue: bool,
    /// Whether they depend on [`Runner::choose`].
    pub has_chosen: bool,
    /// If the program has labels of steps: whether there are several ways to act.
    pub has_rivals: bool,
}

impl Runner<'_> {
    /// The part of [`Self::step_with`] that the agent at a position has, before it turns to its queue.
    #[doc(hidden)]
    pub fn drawn_turns(
        &mut self,
        position: usize,
        mind: Mind,
        inbox: Vec<Message>,
        draw: &mut dyn FnMut(Chance) -> bool,
    ) -> Result<DrawnTurns, LimitError> {
        let program = self.program;
        let local = AgentState { mind, queued: 0, inbox };
        let step = self.step_of_some(&[(position, &local)], Luck::Drawn(draw))?;
        let (cycle, moves) = (&step.cycles[position], step.moves(position));
        let has_labels = program.step_labels().next().is_some();
        let turn = |index: usize| {
            let turn = has_labels.then(|| step.first_turn(position, index)).flatten();
            let labels = turn.iter().flat_map(|turn| program.labels_of_turn(position, turn));
            DrawnTurn { mind: moves[index].mind.clone(), labels: labels.collect() }
        };
        Ok(DrawnTurns {
            turns: (0..moves.len()).map(turn).collect(),
            odds: cycle.odds.clone(),
            kept: moves[0].kept.clone(),
            outbox: moves[0].outbox.to_vec(),
            clears_queue: cycle.clears_queue,
            has_chosen: cycle.has_chosen,
            has_rivals: has_labels && step.turns(position).nth(1).is_some(),
        })
    }
}

//! One agent's turns under one timing. They depend on its own part of the state alone, so a
//! simulation can remember them.

use super::super::mail;
use super::super::timing::{self, Before, Chance, Luck, Ran};
use crate::{LimitError, Message, Mind, Odds, Outcome, Runner};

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
    /// Whether there are several ways to act.
    pub has_rivals: bool,
}

impl Runner<'_> {
    /// The part of [`Self::step_with`] that the agent at a position has, before it turns to its queue.
    #[doc(hidden)]
    pub fn drawn_turns(
        &mut self,
        position: usize,
        mind: &Mind,
        inbox: &[Message],
        draw: &mut dyn FnMut(Chance) -> bool,
    ) -> Result<DrawnTurns, LimitError> {
        let (program, mut ran) = (self.program, None);
        let agent = &program.agents[position];
        // One timing has at most one cycle, and the hiccups do the same to all its outcomes.
        let before = Before { agent, mind: (), is_idle: mind.goals.is_empty(), inbox };
        let mut timed = timing::turns(program, before, &mut Luck::Drawn(draw), false, |taken| {
            let cycle = ran.insert(self.cycle(agent, mind, taken)?);
            let (sent, clears_queue) = (std::mem::take(&mut cycle.sent), cycle.clears_queue);
            Ok(Ran { minds: vec![()], odds: Odds::default(), sent, clears_queue })
        })?;
        let (change, _) = timed.all.swap_remove(0);
        let mut cycle = ran.unwrap_or_default();
        let outcomes = std::mem::take(&mut cycle.outcomes).into_iter().enumerate();
        let turn = |(index, outcome): (usize, Outcome)| {
            let action = cycle.causes_of(index).next().flatten().map(|cause| cause.action);
            let labels = program.step_labels_where(position, action, false).collect();
            DrawnTurn { mind: outcome.mind, labels }
        };
        let mut turns: Vec<DrawnTurn> = outcomes.map(turn).collect();
        if turns.is_empty() {
            turns.push(DrawnTurn { mind: mind.clone(), labels: Vec::new() });
        }
        Ok(DrawnTurns {
            has_rivals: turns.len() > 1 || cycle.causes.len() > 1,
            turns,
            odds: cycle.odds,
            kept: change.kept,
            outbox: mail::parcels(&change.arriving).collect(),
            clears_queue: change.clears_queue,
            has_chosen: cycle.has_chosen,
        })
    }
}

//! The label `deadlock`.

use crate::running::step::mail;
use crate::{Agent, Cycle, LimitError, Message, Mind, Runner, State};

impl Runner<'_> {
    /// The agent's cycle on all its mail, if that enables no action and leaves its mind as it is.
    /// In a deadlock, every agent has one.
    #[doc(hidden)]
    pub fn still_cycle(
        &mut self,
        agent: &Agent,
        mind: &Mind,
        inbox: &[Message],
    ) -> Result<Option<Cycle>, LimitError> {
        let cycle = self.cycle(agent, mind, inbox)?;
        Ok(Some(cycle).filter(|cycle| !cycle.has_enabled_action && cycle.outcomes[0].mind == *mind))
    }

    /// Whether somebody has a goal, nobody believes a crash atom or has an enabled action, and a
    /// step in lockstep leads back to this state.
    pub fn is_deadlock(&mut self, state: &State) -> Result<bool, LimitError> {
        let status = self.status(state)?;
        if !status.is_busy() || status.is_crashing() {
            return Ok(false);
        }
        let program = self.program;
        let mut inboxes = vec![Vec::new(); state.agents.len()];
        // An agent whose goals stay does not turn to its queue, and one without goals has none.
        for (agent, local) in program.agents.iter().zip(&state.agents) {
            let Some(cycle) = self.still_cycle(agent, &local.mind, &local.inbox)? else {
                return Ok(false);
            };
            for (receiver, parcel) in mail::parcels(&cycle.sent) {
                if let Some(position) = program.position_of(receiver) {
                    inboxes[position].extend(parcel);
                }
            }
        }
        Ok(state.agents.iter().zip(inboxes).all(|(local, inbox)| local.inbox == inbox))
    }
}

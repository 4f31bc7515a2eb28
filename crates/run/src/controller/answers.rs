//! Takes in what the adapter says of an offer.

use super::{Controller, Flow, OpenTurn, Progress};
use crate::log::Record;
use crate::protocol::{self, FromAdapter};
use crate::{Ending, RunError};

/// Of an action that an adapter has made up, a message shows so many characters.
const LONGEST_SHOWN: usize = 200;

impl Controller<'_> {
    pub(crate) fn hear(&mut self, line: FromAdapter) -> Flow {
        match line {
            FromAdapter::Done { id, action, outcome } => self.done(id, &action, outcome),
            FromAdapter::Pass { id } => self.pass(id),
            FromAdapter::Stop => self.stop(),
        }
    }

    /// The position of the agent whose open offer has this id.
    fn awaiting(&self, id: u64) -> Flow<usize> {
        let has_id = |turn: &OpenTurn| turn.unanswered_id() == Some(id);
        self.open.iter().position(|turn| turn.as_ref().is_some_and(has_id)).ok_or_else(|| {
            let reason = match (1..self.next_id).contains(&id) {
                true => "it has been answered already",
                false => "no offer has had that id",
            };
            let message = format!("the adapter answered offer {id}, which is not open: {reason}");
            Ending::Error(RunError::Adapter(message))
        })
    }

    pub(super) fn done(&mut self, id: u64, action: &str, outcome: Option<usize>) -> Flow {
        let position = self.awaiting(id)?;
        let agent = self.name(position);
        let turn = self.open[position].as_mut().expect("it awaits an answer");
        let action: String = action.split_whitespace().collect();
        let outcomes = protocol::turns_with(self.program, &turn.offer, &action);
        let index = outcome.or((outcomes.len() == 1).then_some(0));
        let Some((outcome, &chosen)) = index.and_then(|at| Some((at, outcomes.get(at)?))) else {
            let shown: String = action.chars().take(LONGEST_SHOWN).collect();
            let what = match (outcomes.len(), outcome) {
                (0, _) => {
                    let options = protocol::actions(self.program, &turn.offer).join(", ");
                    format!("{shown}, but offer {id} has only {options}")
                }
                (1, Some(at)) => format!("{shown} with outcome {at}, but offer {id} has only 0"),
                (count, Some(at)) => {
                    format!("{shown} with outcome {at}, but offer {id} has 0 to {}", count - 1)
                }
                (count, None) => {
                    format!("{shown}, but not which of the {count} outcomes in offer {id} it had")
                }
            };
            return Err(Ending::Divergence(format!("the adapter says that {agent} did {what}")));
        };
        turn.progress = Progress::Finished(chosen);
        tracing::debug!("{agent} did {action}");
        self.records.push(Record::Done { id, action, outcome });
        self.pacer.note_action(if self.speeds.is_some() { position } else { 0 });
        Ok(())
    }

    pub(super) fn pass(&mut self, id: u64) -> Flow {
        let position = self.awaiting(id)?;
        if !self.program.may_wait(position) {
            let agent = self.name(position);
            return Err(Ending::Divergence(format!(
                "the adapter passed offer {id}, but the timing does not let {agent} wait"
            )));
        }
        self.records.push(Record::Pass { id });
        match self.speeds {
            Some(_) => self.close_passed(position),
            None => {
                self.open[position].as_mut().expect("it awaits an answer").progress =
                    Progress::Passed;
                self.pacer.note_pass(0, None);
            }
        }
        Ok(())
    }
}

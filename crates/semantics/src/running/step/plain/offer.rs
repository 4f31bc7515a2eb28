//! What is on offer to one agent by itself.

use super::super::Move;
use super::super::timing::Luck;
use super::Values;
use crate::rules::facts::difference;
use crate::{AgentState, Atom, LimitError, Message, Runner, Turn};

/// The turns of an agent that does not wait, reads all its mail, and loses none of what it sends.
///
/// Two offers are equal if their turns make the same changes. So an offer stays equal when another
/// agent changes a shared belief on which it does not depend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offer {
    turns: Vec<Turn>,
    /// One for each turn.
    changes: Vec<Change>,
    sent: Vec<(usize, Message)>,
    changes_nothing: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Change {
    gained: Vec<Atom>,
    lost: Vec<Atom>,
    is_shared: bool,
    goals: Vec<Atom>,
    queued: usize,
}

impl Offer {
    /// At least one. They are in the text order of their actions, and then of what those add and
    /// remove. One without an action comes first.
    pub fn turns(&self) -> &[Turn] {
        &self.turns
    }

    /// Whether some turn takes an action.
    pub fn has_actions(&self) -> bool {
        self.turns.iter().any(|turn| turn.deed.is_some())
    }

    /// Whether the turn with this index changes a shared belief.
    pub fn changes_shared_beliefs(&self, turn: usize) -> bool {
        self.changes[turn].is_shared
    }

    /// Whether there is no action, no mail to read or to send, and nothing to revise.
    pub fn changes_nothing(&self) -> bool {
        self.changes_nothing
    }
}

impl Runner<'_> {
    /// What is on offer to the agent at a position, where that is in this state and the agents
    /// [take turns](crate::Step::has_turns).
    pub fn offer(&mut self, position: usize, local: &AgentState) -> Result<Offer, LimitError> {
        let program = self.program;
        let agent = &program.agents[position];
        let step = self.step_of_some(&[(position, local)], Luck::Drawn(&mut |_| false))?;
        let mut all = Vec::new();
        let mut sent = Vec::new();
        for (index, made) in step.moves(position).iter().enumerate() {
            let gained = difference(&made.mind.beliefs, &local.mind.beliefs);
            let lost = difference(&local.mind.beliefs, &made.mind.beliefs);
            let is_shared = gained.iter().chain(&lost).any(|&atom| program.shares(agent, atom));
            let goals = made.mind.goals.clone();
            let change = Change { gained, lost, is_shared, goals, queued: made.queued };
            for way in step.ways(position, index) {
                all.push((way.turn(program), change.clone()));
                if let Some((cycle, _)) = way.cycle {
                    sent.clone_from(&cycle.sent);
                }
            }
        }
        all.sort_by_cached_key(|(turn, _)| {
            let deed = turn.deed.as_ref()?;
            Some((
                program.text(deed.action),
                program.texts(&deed.adds),
                program.texts(&deed.removes),
            ))
        });
        let is_still = |made: &Move<Values>| made.mind == local.mind && made.queued == local.queued;
        let changes_nothing = local.inbox.is_empty()
            && sent.is_empty()
            && all.iter().all(|(turn, _)| turn.deed.is_none())
            && step.moves(position).iter().all(is_still);
        let (turns, changes) = all.into_iter().unzip();
        Ok(Offer { turns, changes, sent, changes_nothing })
    }
}

//! The agents of a program, and their goal lists.

use std::sync::Arc;

use crate::Atom;
use crate::hashing::Set;
use crate::lowered::AgentKind;

/// Ground atoms that are all wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GoalBase {
    pub(crate) text: Arc<str>,
    pub(crate) atoms: Arc<[Atom]>,
}

impl GoalBase {
    /// Its name, or else its atoms in square brackets, as a goal list has it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its atoms, as a sorted set.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }
}

/// An agent, a service or an environment of a [`Program`](crate::Program).
#[derive(Clone, Debug)]
pub struct Agent {
    pub(crate) id: usize,
    pub(crate) name: String,
    pub(crate) kind: AgentKind,
    pub(crate) beliefs: Vec<Atom>,
    pub(crate) safety: Vec<Atom>,
    pub(crate) goals: Vec<GoalBase>,
    /// Whether `goals` is a menu to choose from for ever, rather than a list.
    pub(crate) chooses: bool,
}

impl Agent {
    /// Its place among all declared agents. It stays the same when others are left out.
    pub fn id(&self) -> usize {
        self.id
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a service.
    #[inline]
    pub fn is_service(&self) -> bool {
        self.kind == AgentKind::Service
    }

    /// Whether it is an environment.
    pub fn is_environment(&self) -> bool {
        self.kind == AgentKind::Environment
    }

    /// Whether it is an `agent`: neither a service nor an environment.
    #[inline]
    pub fn can_have_goals(&self) -> bool {
        self.kind == AgentKind::Agent
    }

    /// The atoms that it must always hold.
    pub fn safety_atoms(&self) -> &[Atom] {
        &self.safety
    }

    /// Its goal list.
    pub fn goals(&self) -> &[GoalBase] {
        &self.goals
    }

    /// The distinct bases of its goal list, in order.
    pub fn menu(&self) -> Vec<GoalBase> {
        let mut seen = Set::default();
        self.goals.iter().filter(|base| seen.insert(&base.atoms)).cloned().collect()
    }

    /// What it may do on turning to its queue, when `queued` bases are in it: the index in
    /// [`Self::goals`] of the base that it takes, if any, and how many are then queued.
    /// At the start the whole list is queued. A menu stays whole until the agent stops for good.
    pub fn next_goals(
        &self,
        queued: usize,
    ) -> impl Iterator<Item = (Option<usize>, usize)> + use<> {
        let next = self.goals.len() - queued;
        let (taken, left) = match queued {
            0 => (0..0, 0),
            _ if self.chooses => (0..queued, queued),
            _ => (next..next + 1, queued - 1),
        };
        // Stopping comes first, so that a search finds the shortest lists.
        let stop = (queued == 0 || self.chooses).then_some((None, 0));
        stop.into_iter().chain(taken.map(move |base| (Some(base), left)))
    }
}

//! Numbers the observed ground actions, whether a log or a turn has them.

use fasthash::FxHashMap;
use vgoal_semantics::{Program, Status, Turn};
use vgoal_syntax::nearest;

use crate::{Cause, Entry, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ActionId(u32);

/// What a line of a log says: the agent at a position takes an action.
pub(crate) type Sighting = (usize, ActionId);

pub(crate) struct Actions<'a> {
    pub(crate) program: &'a Program,
    pub(crate) options: &'a Options<'a>,
    positions: FxHashMap<&'a str, usize>,
    ids: FxHashMap<String, ActionId>,
    texts: Vec<String>,
}

/// Whether agents take turns in a state with these labels.
pub(crate) fn has_turns(status: Status) -> bool {
    !status.is_final() && !status.is_crashing()
}

/// The name of a ground action.
pub(crate) fn name_in(text: &str) -> &str {
    text.split('(').next().unwrap_or_default()
}

/// The candidate that a name most likely stands for.
pub(crate) fn nearest_name<'n>(
    name: &str,
    candidates: impl Iterator<Item = &'n str>,
) -> Option<String> {
    let all = Vec::from_iter(candidates);
    // `nearest` takes a short name for a misspelling only of itself, and fleets have such names.
    let by_start = || {
        let shared = |other: &str| {
            name.to_lowercase()
                .chars()
                .zip(other.to_lowercase().chars())
                .take_while(|(a, b)| a == b)
                .count()
        };
        all.iter()
            .copied()
            .rev()
            .max_by_key(|other| shared(other))
            .filter(|other| shared(other) > 0)
    };
    nearest(name, all.iter().copied()).or_else(by_start).map(str::to_owned)
}

impl<'a> Actions<'a> {
    pub(crate) fn new(program: &'a Program, options: &'a Options<'a>) -> Self {
        let positions = program.agents().iter().map(|agent| agent.name()).zip(0..).collect();
        Self { program, options, positions, ids: FxHashMap::default(), texts: Vec::new() }
    }

    fn id(&mut self, text: &str) -> ActionId {
        if let Some(&id) = self.ids.get(text) {
            return id;
        }
        let id = ActionId(self.texts.len() as u32);
        self.texts.push(text.to_owned());
        self.ids.insert(text.to_owned(), id);
        id
    }

    pub(crate) fn text(&self, id: ActionId) -> &str {
        &self.texts[id.0 as usize]
    }

    /// What a log would show of a turn.
    pub(crate) fn shown_of(&mut self, turn: &Turn) -> Option<ActionId> {
        let action = turn.deed.as_ref()?.action;
        let is_observed = self.options.observes(self.program.name_of(action));
        is_observed.then(|| self.id(&self.program.text(action)))
    }

    pub(crate) fn position_of(&self, agent: &str) -> Result<usize, Cause> {
        self.positions.get(agent).copied().ok_or_else(|| {
            let names = self.program.agents().iter().map(|agent| agent.name());
            Cause::UnknownAgent(nearest_name(agent, names))
        })
    }

    /// Fails if the program has no action with the name of this ground action.
    pub(crate) fn check_name(&self, action: &str) -> Result<(), Cause> {
        let (name, names) = (name_in(action), || self.program.action_names());
        match self.ids.contains_key(action) || names().any(|known| known == name) {
            true => Ok(()),
            false => Err(Cause::UnknownAction(nearest_name(name, names()))),
        }
    }

    /// What an entry says, or why no run could show it.
    pub(crate) fn sighting(&mut self, entry: &Entry) -> Result<Sighting, Cause> {
        let position = self.position_of(&entry.agent)?;
        self.check_name(&entry.action)?;
        match self.options.observes(name_in(&entry.action)) {
            true => Ok((position, self.id(&entry.action))),
            false => Err(Cause::Unobserved),
        }
    }

    pub(crate) fn named(
        &self,
        sightings: impl IntoIterator<Item = Sighting>,
    ) -> Vec<(String, String)> {
        let texts = sightings.into_iter().map(|(position, id)| (position, self.text(id)));
        let mut texts = Vec::from_iter(texts);
        texts.sort_unstable();
        texts.dedup();
        let name = |position: usize| self.program.agents()[position].name().to_owned();
        texts.into_iter().map(|(position, text)| (name(position), text.to_owned())).collect()
    }
}

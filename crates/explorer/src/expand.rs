//! The successors of a packed state. This mirrors [`vgoal_semantics::Step`] on numbers, and the
//! tests hold the two against each other.

use fasthash::FxHashMap;
use vgoal_semantics::{LimitError, MAX_SUCCESSORS, Program, State, Status};

use crate::cache::Cache;
use crate::interner::Interner;
use crate::layout::{Layout, Overflow};
use crate::memo::{EMPTY, Memo, MemoClient, MindRef, Outcomes};
use crate::rows::{CERTAIN, Recipe};

/// Why a state has not been expanded.
pub(crate) enum Obstacle {
    Overflow,
    Limit(LimitError),
}

impl From<Overflow> for Obstacle {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

impl From<LimitError> for Obstacle {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

/// Packed states with their labels.
#[derive(Default)]
pub(crate) struct Packed {
    pub(crate) keys: Vec<u64>,
    pub(crate) statuses: Vec<Status>,
}

impl Packed {
    pub(crate) fn truncate(&mut self, states: usize, words: usize) {
        self.keys.truncate(states * words);
        self.statuses.truncate(states);
    }

    fn push_blank(&mut self, words: usize) {
        self.keys.extend(std::iter::repeat_n(0, words));
        self.statuses.push(Status::default());
    }
}

/// An agent with several choices, and where they end in the list of all.
struct Forking {
    position: usize,
    choices_end: usize,
}

pub(crate) struct Expander<'a> {
    pub(crate) client: MemoClient<'a>,
    program: &'a Program,
    memo: &'a Memo,
    /// `None` if probabilities are not wanted.
    recipes: Option<&'a Interner<Recipe>>,
    forks: Cache<u32, { 1 << 10 }>,
    has_shared: bool,
    /// By agent id, the position among those present.
    positions: Vec<Option<usize>>,
    inboxes: Vec<u32>,
    /// A mind and the length of the queue.
    choices: Vec<(MindRef, u32)>,
    forking: Vec<Forking>,
}

impl<'a> Expander<'a> {
    pub(crate) fn new(
        program: &'a Program,
        memo: &'a Memo,
        recipes: Option<&'a Interner<Recipe>>,
    ) -> Self {
        let agents = program.agents();
        let mut positions = vec![None; agents.last().map_or(0, |last| last.id() + 1)];
        agents
            .iter()
            .enumerate()
            .for_each(|(position, agent)| positions[agent.id()] = Some(position));
        Self {
            client: MemoClient::new(memo, program),
            program,
            memo,
            recipes,
            forks: Cache::new(),
            has_shared: program.has_shared_predicates(),
            positions,
            inboxes: vec![EMPTY; agents.len()],
            choices: Vec::new(),
            forking: Vec::new(),
        }
    }

    /// Appends a state whose inboxes are empty.
    pub(crate) fn pack_initial(
        &mut self,
        layout: &Layout,
        state: &State,
        out: &mut Packed,
    ) -> Result<(), Obstacle> {
        out.push_blank(layout.words);
        for (position, own) in state.agents.iter().enumerate() {
            let mind = self.client.mind(&self.program.agents()[position], own.mind.clone())?;
            put(layout, position, (mind, own.queued as u32), out.statuses.len() - 1, out)?;
        }
        Ok(())
    }

    /// Appends the successors of a state, and gives the recipe for their probabilities.
    pub(crate) fn expand(
        &mut self,
        layout: &Layout,
        key: &[u64],
        status: Status,
        out: &mut Packed,
    ) -> Result<u32, Obstacle> {
        let (agents, words, first) = (self.program.agents(), layout.words, out.statuses.len());
        if status.is_final() {
            out.keys.extend_from_slice(key);
            out.statuses.push(status);
            return Ok(CERTAIN);
        }
        out.push_blank(words);
        if status.is_crashing() {
            for (position, agent) in agents.iter().enumerate() {
                let mind = self.client.after_crash(agent, layout.agents[position].mind.get(key))?;
                put(layout, position, (mind, 0), first, out)?;
            }
            return Ok(CERTAIN);
        }
        let recipe = self.run_cycles(layout, key, out)?;
        self.combine(layout, first, out)?;
        for (key, status) in
            out.keys[first * words..].chunks_exact_mut(words).zip(&out.statuses[first..])
        {
            if !status.is_busy() {
                key.iter_mut().zip(&layout.inbox_bits).for_each(|(word, bits)| *word &= !bits);
            }
        }
        if !self.has_shared {
            return Ok(recipe);
        }
        self.share_beliefs(layout, key, first, out)?;
        Ok(self.merge_equal(recipe, words, first, out))
    }

    /// Fills the last state of `out` with what all successors have in common, and lists the rest.
    fn run_cycles(
        &mut self,
        layout: &Layout,
        key: &[u64],
        out: &mut Packed,
    ) -> Result<u32, Obstacle> {
        let (agents, last) = (self.program.agents(), out.statuses.len() - 1);
        let mut recipe = CERTAIN;
        self.inboxes.fill(EMPTY);
        self.choices.clear();
        self.forking.clear();
        for (position, (agent, fields)) in agents.iter().zip(&layout.agents).enumerate() {
            let turn = self.client.turn(agent, fields.mind.get(key), fields.inbox.get(key))?;
            if turn.outbox != EMPTY {
                for &(receiver, parcel) in self.memo.deliveries(turn.outbox) {
                    if let Some(&Some(at)) = self.positions.get(receiver) {
                        self.inboxes[at] =
                            self.client.deliver(&agents[at], self.inboxes[at], parcel);
                    }
                }
            }
            let queued = if turn.clears_queue { 0 } else { fields.queued.get(key) };
            let before = self.choices.len();
            match self.memo.outcomes(turn) {
                Outcomes::One(mind) => self.add_choices(position, mind, queued)?,
                Outcomes::Several(fork) => {
                    fork.minds
                        .iter()
                        .try_for_each(|&mind| self.add_choices(position, mind, queued))?;
                    if let Some(recipes) = self.recipes {
                        let (earlier, agent, odds) = (recipe, position as u32, fork.odds);
                        let intern =
                            || recipes.intern(Recipe::Fork { earlier, agent, odds }, |_| ());
                        recipe = self.forks.get_or([agent, earlier, odds], intern);
                    }
                }
            }
            if let [only] = self.choices[before..] {
                self.choices.pop();
                put(layout, position, only, last, out)?;
            } else {
                self.forking.push(Forking { position, choices_end: self.choices.len() });
            }
        }
        let common = &mut out.keys[last * layout.words..];
        layout
            .agents
            .iter()
            .zip(&self.inboxes)
            .try_for_each(|(fields, &inbox)| fields.inbox.set(common, inbox))?;
        Ok(recipe)
    }

    #[inline]
    fn add_choices(
        &mut self,
        position: usize,
        mind: MindRef,
        queued: u32,
    ) -> Result<(), LimitError> {
        if mind.status.is_busy() || queued == 0 {
            self.choices.push((mind, queued));
            return Ok(());
        }
        let agent = &self.program.agents()[position];
        for (base, queued) in agent.next_goals(queued as usize) {
            let mind =
                base.map_or(Ok(mind), |base| self.client.with_goals(agent, mind.number, base))?;
            self.choices.push((mind, queued as u32));
        }
        Ok(())
    }

    /// For each forking agent, repeats the successors so far once for each of its choices.
    fn combine(&self, layout: &Layout, first: usize, out: &mut Packed) -> Result<(), Obstacle> {
        let mut choices_start = 0;
        for &Forking { position, choices_end } in &self.forking {
            let choices =
                &self.choices[std::mem::replace(&mut choices_start, choices_end)..choices_end];
            let count = out.statuses.len() - first;
            if count * choices.len() > MAX_SUCCESSORS {
                return Err(LimitError::Successors.into());
            }
            for _ in 1..choices.len() {
                out.keys.extend_from_within(first * layout.words..(first + count) * layout.words);
                out.statuses.extend_from_within(first..first + count);
            }
            for (copy, &choice) in choices.iter().enumerate() {
                let start = first + copy * count;
                (start..start + count)
                    .try_for_each(|index| put(layout, position, choice, index, out))?;
            }
        }
        Ok(())
    }

    /// Gives every `agent` of each successor the shared beliefs that all have brought about.
    fn share_beliefs(
        &mut self,
        layout: &Layout,
        before: &[u64],
        first: usize,
        out: &mut Packed,
    ) -> Result<(), Obstacle> {
        let everyone = || self.program.agents().iter().zip(&layout.agents);
        let acting = || everyone().filter(|(agent, _)| !agent.is_service());
        let shared_in = |key: &[u64], (agent, fields): (_, &crate::layout::AgentFields)| {
            self.memo.of(agent).minds.value(fields.mind.get(key)).shared
        };
        let before = acting().next().map_or(EMPTY, |any| shared_in(before, any));
        let keys = out.keys[first * layout.words..].chunks_exact_mut(layout.words);
        for (key, status) in keys.zip(&mut out.statuses[first..]) {
            let changed = acting().map(|agent| shared_in(key, agent)).filter(|&own| own != before);
            let merged = changed.fold(None, |merged, own| {
                Some(self.client.merge(before, merged.unwrap_or(before), own))
            });
            let Some(merged) = merged else { continue };
            *status = Status::default();
            for (agent, fields) in everyone() {
                let mind = self.client.with_shared(agent, fields.mind.get(key), merged)?;
                fields.mind.set(key, mind.number)?;
                *status = *status | mind.status;
            }
        }
        Ok(())
    }

    /// Keeps the first of equal successors. Only shared beliefs can make two alike.
    fn merge_equal(&self, recipe: u32, words: usize, first: usize, out: &mut Packed) -> u32 {
        let count = out.statuses.len() - first;
        if count == 1 {
            return recipe;
        }
        let mut numbers = FxHashMap::with_capacity_and_hasher(count, Default::default());
        let number = |key| {
            let next = numbers.len() as u32;
            *numbers.entry(Spread(key)).or_insert(next)
        };
        let successors: std::sync::Arc<[u32]> =
            out.keys[first * words..].chunks_exact(words).map(number).collect();
        let mut kept = first;
        for (index, &successor) in (first..).zip(&*successors) {
            if first + successor as usize == kept {
                out.keys.copy_within(index * words..(index + 1) * words, kept * words);
                out.statuses[kept] = out.statuses[index];
                kept += 1;
            }
        }
        out.truncate(kept, words);
        match self.recipes {
            Some(recipes) if kept - first < count => {
                recipes.intern(Recipe::Merge { earlier: recipe, successors }, |_| ())
            }
            _ => recipe,
        }
    }
}

/// A key that hashes well although it may differ from others only in its high bits.
#[derive(PartialEq, Eq)]
struct Spread<'k>(&'k [u64]);

impl std::hash::Hash for Spread<'_> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(crate::store::hash(self.0));
    }
}

/// Enters an agent's mind and queue in the state with this index.
#[inline]
fn put(
    layout: &Layout,
    position: usize,
    (mind, queued): (MindRef, u32),
    index: usize,
    out: &mut Packed,
) -> Result<(), Overflow> {
    let (fields, key) = (&layout.agents[position], &mut out.keys[index * layout.words..]);
    out.statuses[index] = out.statuses[index] | mind.status;
    fields.mind.set(key, mind.number)?;
    fields.queued.set(key, queued)
}

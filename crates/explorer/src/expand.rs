//! Runs the system's step on packed states. The meaning is in [`vgoal_semantics::step`]; here each
//! of its operations becomes a look-up in the memo.

use std::marker::PhantomData;
use std::ops::Range;

use vgoal_semantics::step::{Alternatives, Origin, Parts, Successors, TurnResult};
use vgoal_semantics::{Agent, Program, State, Status};

use crate::cache::Cache;
use crate::duplicates::Duplicates;
use crate::ids::{Id, InboxId, OddsId, ParcelId, RecipeId, SharedId};
use crate::layout::{Layout, Overflow};
use crate::memo::{KnownMind, KnownTurn, Memo, MemoClient, Outcomes};
use crate::recipes::{Recipe, RecipeTable};
use crate::stop::Obstacle;
use crate::watch::Watch;

impl From<Overflow> for Obstacle {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

/// Packed states with their labels.
#[derive(Default)]
pub(crate) struct Packed {
    pub(crate) keys: Vec<u64>,
    pub(crate) statuses: Vec<Status>,
}

impl Packed {
    pub(crate) fn len(&self) -> usize {
        self.statuses.len()
    }

    pub(crate) fn truncate(&mut self, states: usize, words: usize) {
        self.keys.truncate(states * words);
        self.statuses.truncate(states);
    }
}

struct Numbers<'a>(PhantomData<&'a Memo>);

impl<'a> Parts for Numbers<'a> {
    type Mind = KnownMind;
    type Parcel = ParcelId;
    type Inbox = InboxId;
    type Outbox = &'a [(usize, ParcelId)];
    type Shared = SharedId;

    #[inline]
    fn is_idle(mind: &KnownMind) -> bool {
        !mind.status.is_busy()
    }
}

/// What one thread keeps from state to state.
struct Tables<'a> {
    memo: &'a Memo,
    client: MemoClient<'a>,
    /// `None` if probabilities are not wanted.
    recipes: Option<&'a RecipeTable>,
    forks: Cache<RecipeId, { 1 << 10 }>,
    /// For each agent whose last cycle had several outcomes, their odds.
    odds: Vec<OddsId>,
    is_lockstep: bool,
    duplicates: Duplicates,
}

pub(crate) struct Expander<'a> {
    program: &'a Program,
    tables: Tables<'a>,
    alternatives: Alternatives<Numbers<'a>>,
}

impl<'a> Expander<'a> {
    pub(crate) fn new(
        program: &'a Program,
        memo: &'a Memo,
        recipes: Option<&'a RecipeTable>,
        watch: Watch<'a>,
    ) -> Self {
        let client = MemoClient::new(memo, program, watch);
        let odds = vec![OddsId::default(); program.agents().len()];
        let tables = Tables {
            memo,
            client,
            recipes,
            forks: Cache::new(),
            odds,
            is_lockstep: program.is_lockstep(),
            duplicates: Duplicates::default(),
        };
        Self { program, tables, alternatives: Alternatives::default() }
    }

    pub(crate) fn into_client(self) -> MemoClient<'a> {
        self.tables.client
    }

    /// Appends a state whose inboxes are empty.
    pub(crate) fn pack_initial(
        &mut self,
        layout: &Layout,
        state: &State,
        out: &mut Packed,
    ) -> Result<(), Obstacle> {
        let agents = self.program.agents();
        let mut step =
            Expansion::new(agents, &mut self.tables, layout, &[], Status::default(), out);
        step.begin();
        for (position, local) in state.agents.iter().enumerate() {
            let mind = step.tables.client.mind(&agents[position], local.mind.clone())?;
            step.enter(0..1, position, &mind, local.queued)?;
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
    ) -> Result<RecipeId, Obstacle> {
        let mut step =
            Expansion::new(self.program.agents(), &mut self.tables, layout, key, status, out);
        self.alternatives.list(self.program, status, &mut step)?;
        self.alternatives.combine(self.program, &mut step)?;
        debug_assert!(step.out.len() > step.first, "every expanded state has a successor");
        Ok(step.recipe)
    }

    /// Appends the successors in which each agent makes a move that `allows` accepts.
    pub(crate) fn expand_some(
        &mut self,
        layout: &Layout,
        key: &[u64],
        status: Status,
        allows: impl Fn(usize, usize) -> bool,
        out: &mut Packed,
    ) -> Result<(), Obstacle> {
        let mut step =
            Expansion::new(self.program.agents(), &mut self.tables, layout, key, status, out);
        self.alternatives.list(self.program, status, &mut step)?;
        self.alternatives.retain(allows);
        self.alternatives.combine(self.program, &mut step)
    }

    /// For each combination of moves in a state, the index of its target among the successors.
    pub(crate) fn targets(
        &mut self,
        layout: &Layout,
        key: &[u64],
        status: Status,
        scratch: &mut Packed,
    ) -> Result<Box<[u32]>, Obstacle> {
        scratch.truncate(0, 0);
        self.tables.duplicates.places.clear();
        self.expand(layout, key, status, scratch)?;
        Ok(match &self.tables.duplicates.places[..] {
            [] => (0..scratch.len() as u32).collect(),
            merged => merged.into(),
        })
    }
}

/// One state, and its successors at the end of a list.
struct Expansion<'e, 'a> {
    agents: &'a [Agent],
    tables: &'e mut Tables<'a>,
    layout: &'e Layout,
    key: &'e [u64],
    status: Status,
    out: &'e mut Packed,
    /// Where in `out` the successors begin.
    first: usize,
    recipe: RecipeId,
}

impl<'e, 'a> Expansion<'e, 'a> {
    #[inline]
    fn new(
        agents: &'a [Agent],
        tables: &'e mut Tables<'a>,
        layout: &'e Layout,
        key: &'e [u64],
        status: Status,
        out: &'e mut Packed,
    ) -> Self {
        Self {
            agents,
            tables,
            layout,
            key,
            status,
            first: out.len(),
            out,
            recipe: RecipeId::CERTAIN,
        }
    }

    /// Adds the odds of an agent's last cycle to the recipe.
    #[inline]
    fn weigh(&mut self, position: usize) {
        if let Some(recipes) = self.tables.recipes {
            let earlier = self.recipe;
            let odds = self.tables.odds[position];
            let agent = position as u32;
            let intern = || recipes.intern(Recipe::Fork { earlier, agent, odds }, |_| ());
            self.recipe =
                self.tables.forks.get_or([agent, earlier.number(), odds.number()], intern);
        }
    }

    /// The step does not fork where there is one move, and yet something may be chosen or earned.
    #[cold]
    fn weigh_only_move(&mut self, position: usize) {
        self.weigh(position);
    }

    /// Where the key of a successor begins.
    #[inline]
    fn start(&self, index: usize) -> usize {
        (self.first + index) * self.layout.words
    }

    #[inline]
    fn shared_in(&self, key: &[u64], position: usize) -> SharedId {
        let mind = self.layout.agents[position].mind(key);
        self.tables.memo.of(&self.agents[position]).minds.value(mind).shared
    }
}

impl<'a> Origin<Numbers<'a>> for Expansion<'_, 'a> {
    type Error = Obstacle;

    #[inline]
    fn queued(&self, position: usize) -> usize {
        self.layout.agents[position].queued(self.key)
    }

    #[inline]
    fn turns(
        &mut self,
        position: usize,
        mut add: impl FnMut(TurnResult<Numbers<'a>>),
    ) -> Result<(), Obstacle> {
        let agent = &self.agents[position];
        let fields = &self.layout.agents[position];
        let (mind, inbox) = (fields.mind(self.key), fields.inbox(self.key));
        let Tables { memo, client, odds, is_lockstep, .. } = self.tables;
        if !*is_lockstep {
            let turns = memo.turns(client.turns(agent, mind, inbox)?);
            odds[position] = turns.odds;
            for &KnownTurn { mind, kept, outbox, clears_queue } in &turns.all {
                add(TurnResult { mind, kept, outbox: memo.outbox(outbox), clears_queue });
            }
            if turns.has_stakes && turns.all.len() == 1 {
                self.weigh_only_move(position);
            }
            return Ok(());
        }
        let cycle = client.cycle(agent, mind, inbox)?;
        let outbox = memo.outbox(cycle.outbox);
        let mut add = |mind| {
            add(TurnResult { mind, kept: InboxId::EMPTY, outbox, clears_queue: cycle.clears_queue })
        };
        match cycle.outcomes {
            Outcomes::One(id, status) => add(KnownMind { id, status }),
            Outcomes::Several(fork) => {
                let fork = memo.fork(fork);
                odds[position] = fork.odds;
                fork.minds.iter().copied().for_each(add);
                if fork.minds.len() == 1 {
                    self.weigh_only_move(position);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn after_crash(&mut self, position: usize) -> Result<KnownMind, Obstacle> {
        let mind = self.layout.agents[position].mind(self.key);
        self.tables.client.after_crash(&self.agents[position], mind)
    }

    fn with_goals(
        &mut self,
        position: usize,
        mind: &KnownMind,
        base: usize,
    ) -> Result<KnownMind, Obstacle> {
        self.tables.client.with_goals(&self.agents[position], mind.id, base)
    }
}

impl<'a> Successors<Numbers<'a>> for Expansion<'_, 'a> {
    type Error = Obstacle;

    fn stay(&mut self) {
        self.out.keys.extend_from_slice(self.key);
        self.out.statuses.push(self.status);
    }

    #[inline]
    fn begin(&mut self) {
        self.out.keys.extend(std::iter::repeat_n(0, self.layout.words));
        self.out.statuses.push(Status::default());
    }

    #[inline]
    fn count(&self) -> usize {
        self.out.len() - self.first
    }

    #[inline]
    fn fork(&mut self, position: usize, moves: usize) -> Result<(), Obstacle> {
        let keys = self.start(0)..self.out.keys.len();
        let statuses = self.first..self.out.len();
        // Each may be a new state, which is stored once more, with about four words on top.
        let words = moves * (2 * keys.len() + 4 * statuses.len());
        self.tables.client.watch().reserve(words * size_of::<u64>())?;
        for _ in 1..moves {
            self.out.keys.extend_from_within(keys.clone());
            self.out.statuses.extend_from_within(statuses.clone());
        }
        self.weigh(position);
        Ok(())
    }

    #[inline(always)]
    fn enter(
        &mut self,
        indexes: Range<usize>,
        position: usize,
        mind: &KnownMind,
        queued: usize,
    ) -> Result<(), Obstacle> {
        let placed = self.layout.agents[position].place(mind.id, queued)?;
        let (words, status) = (self.layout.words, mind.status);
        for index in self.first + indexes.start..self.first + indexes.end {
            self.out.statuses[index] = self.out.statuses[index] | status;
            placed.iter().for_each(|value| value.add_to(&mut self.out.keys[index * words..]));
        }
        Ok(())
    }

    #[inline]
    fn keep(&mut self, index: usize, position: usize, kept: &InboxId) -> Result<(), Obstacle> {
        if *kept == InboxId::EMPTY {
            return Ok(());
        }
        let start = self.start(index);
        let key = &mut self.out.keys[start..];
        let fields = &self.layout.agents[position];
        let inbox = self.tables.client.join(&self.agents[position], *kept, fields.inbox(key))?;
        Ok(fields.set_inbox(key, inbox)?)
    }

    #[inline(always)]
    fn deliver(
        &mut self,
        index: usize,
        position: usize,
        parcel: &ParcelId,
    ) -> Result<(), Obstacle> {
        let start = self.start(index);
        let key = &mut self.out.keys[start..];
        let fields = &self.layout.agents[position];
        let inbox =
            self.tables.client.deliver(&self.agents[position], fields.inbox(key), *parcel)?;
        Ok(fields.set_inbox(key, inbox)?)
    }

    #[inline]
    fn is_idle(&self, index: usize) -> bool {
        !self.out.statuses[self.first + index].is_busy()
    }

    fn discard_mail(&mut self, index: usize) {
        let start = self.start(index);
        for (word, bits) in self.out.keys[start..].iter_mut().zip(&self.layout.inbox_bits) {
            *word &= !bits;
        }
    }

    fn shared_before(&self, position: usize) -> SharedId {
        self.shared_in(self.key, position)
    }

    #[inline]
    fn shared(&self, index: usize, position: usize) -> SharedId {
        self.shared_in(&self.out.keys[self.start(index)..], position)
    }

    #[inline]
    fn merge_shared(
        &mut self,
        before: &SharedId,
        merged: &SharedId,
        outcome: &SharedId,
    ) -> SharedId {
        self.tables.client.merge_shared(*before, *merged, *outcome)
    }

    fn set_shared(&mut self, index: usize, shared: &SharedId) -> Result<(), Obstacle> {
        let start = self.start(index);
        let key = &mut self.out.keys[start..];
        let mut status = Status::default();
        for (agent, fields) in self.agents.iter().zip(&self.layout.agents) {
            let mind = self.tables.client.with_shared(agent, fields.mind(key), *shared)?;
            fields.set_mind(key, mind.id)?;
            status = status | mind.status;
        }
        self.out.statuses[self.first + index] = status;
        Ok(())
    }

    fn merge_equal(&mut self) {
        let count = self.count();
        if count == 1 {
            return;
        }
        let words = self.layout.words;
        let duplicates = &mut self.tables.duplicates;
        let Packed { keys, statuses } = &mut *self.out;
        let kept =
            duplicates.remove(&mut keys[self.first * words..], &mut statuses[self.first..], words);
        self.out.truncate(self.first + kept, words);
        if let Some(recipes) = self.tables.recipes.filter(|_| kept < count) {
            let successors = duplicates.places[..].into();
            self.recipe =
                recipes.intern(Recipe::Merge { earlier: self.recipe, successors }, |_| ());
        }
    }
}

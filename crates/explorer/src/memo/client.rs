//! One thread's way into the memo: small caches in front of the shared tables.

use std::sync::PoisonError;

use vgoal_semantics::{Agent, Mind, Program, Runner};

use super::evaluator::Evaluator;
use super::{KnownCycle, KnownMind, Memo};
use crate::cache::Cache;
use crate::ids::{Id, InboxId, MindId, ParcelId, SharedId, TurnsId};
use crate::stop::Obstacle;
use crate::watch::Watch;

/// The busiest caches, which are right for every program that shares the memo.
pub(super) struct LastingCaches {
    cycles: Cache<KnownCycle, { 1 << 14 }>,
    inboxes: Cache<InboxId, { 1 << 14 }>,
}

pub(crate) struct MemoClient<'a> {
    evaluator: Evaluator<'a>,
    lasting: LastingCaches,
    turns: Cache<TurnsId, { 1 << 14 }>,
    joins: Cache<InboxId, { 1 << 16 }>,
    with_goals: Cache<KnownMind, { 1 << 11 }>,
    with_shared: Cache<KnownMind, { 1 << 12 }>,
    after_crash: Cache<KnownMind, { 1 << 12 }>,
    merged: Cache<SharedId, { 1 << 12 }>,
}

impl<'a> MemoClient<'a> {
    pub(crate) fn new(memo: &'a Memo, program: &'a Program, watch: Watch<'a>) -> Self {
        let spare = memo.spare_caches.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Self {
            evaluator: Evaluator {
                memo,
                program,
                runner: Runner::new(program),
                inbox: Vec::new(),
                has_run_rules: false,
                watch,
                misses: 0,
            },
            lasting: spare
                .unwrap_or_else(|| LastingCaches { cycles: Cache::new(), inboxes: Cache::new() }),
            turns: Cache::new(),
            joins: Cache::new(),
            with_goals: Cache::new(),
            with_shared: Cache::new(),
            after_crash: Cache::new(),
            merged: Cache::new(),
        }
    }

    pub(crate) fn into_runner(self) -> Runner<'a> {
        let spare = &self.evaluator.memo.spare_caches;
        spare.lock().unwrap_or_else(PoisonError::into_inner).push(self.lasting);
        self.evaluator.runner
    }

    pub(crate) fn watch(&self) -> &Watch<'a> {
        &self.evaluator.watch
    }

    pub(crate) fn mind(&mut self, agent: &Agent, mind: Mind) -> Result<KnownMind, Obstacle> {
        self.evaluator.watched(|evaluator| evaluator.mind(agent, mind))
    }

    #[inline]
    pub(crate) fn cycle(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<KnownCycle, Obstacle> {
        self.lasting.cycles.get_or_try([agent.id() as u32, mind.number(), inbox.number()], || {
            self.evaluator.watched(|evaluator| evaluator.cycle(agent, mind, inbox))
        })
    }

    #[inline]
    pub(crate) fn turns(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<TurnsId, Obstacle> {
        let key = [agent.id() as u32, mind.number(), inbox.number()];
        self.turns.get_or_try(key, || {
            self.evaluator.watched(|evaluator| evaluator.turns(agent, mind, inbox))
        })
    }

    #[inline]
    pub(crate) fn join(
        &mut self,
        agent: &Agent,
        earlier: InboxId,
        later: InboxId,
    ) -> Result<InboxId, Obstacle> {
        if later == InboxId::EMPTY {
            return Ok(earlier);
        }
        let key = [agent.id() as u32, earlier.number(), later.number()];
        self.joins.get_or_try(key, || {
            self.evaluator.watched(|evaluator| Ok(evaluator.join(agent, earlier, later)))
        })
    }

    #[inline(always)]
    pub(crate) fn deliver(
        &mut self,
        receiver: &Agent,
        inbox: InboxId,
        parcel: ParcelId,
    ) -> Result<InboxId, Obstacle> {
        self.lasting
            .inboxes
            .get_or_try([receiver.id() as u32, inbox.number(), parcel.number()], || {
                self.evaluator.watched(|evaluator| Ok(evaluator.deliver(receiver, inbox, parcel)))
            })
    }

    pub(crate) fn with_goals(
        &mut self,
        agent: &Agent,
        mind: MindId,
        base: usize,
    ) -> Result<KnownMind, Obstacle> {
        self.with_goals.get_or_try([agent.id() as u32, mind.number(), base as u32], || {
            let mind = self.evaluator.memo.of(agent).minds.key(mind);
            self.evaluator.watched(|evaluator| evaluator.mind(agent, mind.with_goals(agent, base)))
        })
    }

    pub(crate) fn with_shared(
        &mut self,
        agent: &Agent,
        mind: MindId,
        shared: SharedId,
    ) -> Result<KnownMind, Obstacle> {
        self.with_shared.get_or_try([agent.id() as u32, mind.number(), shared.number()], || {
            let Evaluator { memo, program, .. } = self.evaluator;
            let mind = memo.of(agent).minds.key(mind);
            let mind = program.with_shared_beliefs(agent, mind, memo.shared.key(shared));
            self.evaluator.watched(|evaluator| evaluator.mind(agent, mind))
        })
    }

    #[inline]
    pub(crate) fn after_crash(
        &mut self,
        agent: &Agent,
        mind: MindId,
    ) -> Result<KnownMind, Obstacle> {
        self.after_crash.get_or_try([agent.id() as u32, 0, mind.number()], || {
            let caused_it = self.evaluator.memo.of(agent).minds.value(mind).status.is_crashing();
            self.evaluator.watched(|evaluator| {
                evaluator.mind(agent, evaluator.program.mind_after_crash(caused_it))
            })
        })
    }

    pub(crate) fn merge_shared(
        &mut self,
        before: SharedId,
        merged: SharedId,
        outcome: SharedId,
    ) -> SharedId {
        let sets = &self.evaluator.memo.shared;
        self.merged.get_or([before, merged, outcome].map(Id::number), || {
            let [before, merged, outcome] = [before, merged, outcome].map(|set| sets.key(set));
            sets.intern(self.evaluator.runner.merge_shared(before, merged, outcome), |_| ())
        })
    }
}

//! One thread's way into the memo. What is not there yet, it has the semantics work out.

use vgoal_semantics::step::mail;
use vgoal_semantics::{Agent, Atom, Cycle, LimitError, Message, Mind, Program, Runner};

use super::{Fork, KnownCycle, KnownMind, Memo, MindFacts, Outcomes, Sent};
use crate::cache::Cache;
use crate::ids::{ForkId, Id, InboxId, MindId, OutboxId, ParcelId, SharedId};

/// Runs rules, and enters the results in the memo.
struct Evaluator<'a> {
    memo: &'a Memo,
    program: &'a Program,
    runner: Runner<'a>,
    inbox: Vec<Message>,
    /// Roughly what this thread has added to the memo.
    new_bytes: usize,
}

impl Evaluator<'_> {
    fn mind(&mut self, agent: &Agent, mind: Mind) -> Result<KnownMind, LimitError> {
        let minds = &self.memo.of(agent).minds;
        let id = minds.try_intern(mind, |mind| {
            self.new_bytes += 128 + size_of::<Atom>() * (mind.beliefs.len() + mind.goals.len());
            let shared = self.program.shared_beliefs(agent, mind);
            let shared = if shared.is_empty() {
                SharedId::EMPTY
            } else {
                self.memo.shared.intern(shared, |_| ())
            };
            Ok(MindFacts { status: self.runner.agent_status(agent, mind)?, shared })
        })?;
        Ok(KnownMind { id, status: minds.value(id).status })
    }

    fn outbox(&self, sent: Sent) -> OutboxId {
        if sent.is_empty() {
            return OutboxId::EMPTY;
        }
        let number = |(receiver, parcel)| (receiver, self.memo.parcels.intern(parcel, |_| ()));
        self.memo.outboxes.intern(sent, |sent| mail::parcels(sent).map(number).collect())
    }

    fn cycle(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<KnownCycle, LimitError> {
        let memo = self.memo;
        memo.read_inbox(agent, inbox, &mut self.inbox);
        let Cycle { sent, mut outcomes, odds, clears_queue, weighed, .. } =
            self.runner.cycle(agent, memo.of(agent).minds.key(mind), &self.inbox)?;
        memo.note_weighed(weighed);
        self.new_bytes += 64 + 32 * (sent.len() + outcomes.len());
        let outcomes = if let [only] = &mut outcomes[..] {
            let KnownMind { id, status } = self.mind(agent, std::mem::take(&mut only.mind))?;
            Outcomes::One(id, status)
        } else {
            let minds = outcomes.into_iter().map(|outcome| self.mind(agent, outcome.mind));
            let minds = minds.collect::<Result<_, _>>()?;
            let fork = Fork { minds, odds: memo.odds.intern(odds, |_| ()) };
            Outcomes::Several(ForkId::new(memo.forks.push(fork) as u32))
        };
        Ok(KnownCycle { outbox: self.outbox(sent), outcomes, clears_queue })
    }
}

pub(crate) struct MemoClient<'a> {
    evaluator: Evaluator<'a>,
    cycles: Cache<KnownCycle, { 1 << 14 }>,
    inboxes: Cache<InboxId, { 1 << 14 }>,
    with_goals: Cache<KnownMind, { 1 << 11 }>,
    with_shared: Cache<KnownMind, { 1 << 12 }>,
    after_crash: Cache<KnownMind, { 1 << 8 }>,
    merged: Cache<SharedId, { 1 << 12 }>,
}

impl<'a> MemoClient<'a> {
    pub(crate) fn new(memo: &'a Memo, program: &'a Program) -> Self {
        Self {
            evaluator: Evaluator {
                memo,
                program,
                runner: Runner::new(program),
                inbox: Vec::new(),
                new_bytes: 0,
            },
            cycles: Cache::new(),
            inboxes: Cache::new(),
            with_goals: Cache::new(),
            with_shared: Cache::new(),
            after_crash: Cache::new(),
            merged: Cache::new(),
        }
    }

    pub(crate) fn into_runner(self) -> Runner<'a> {
        self.evaluator.runner
    }

    pub(crate) fn new_bytes(&self) -> usize {
        self.evaluator.new_bytes
    }

    pub(crate) fn mind(&mut self, agent: &Agent, mind: Mind) -> Result<KnownMind, LimitError> {
        self.evaluator.mind(agent, mind)
    }

    #[inline]
    pub(crate) fn cycle(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<KnownCycle, LimitError> {
        self.cycles.get_or_try([agent.id() as u32, mind.number(), inbox.number()], || {
            let cycles = &self.evaluator.memo.of(agent).cycles;
            cycles.get_or_make([mind.number(), inbox.number()], || {
                self.evaluator.cycle(agent, mind, inbox)
            })
        })
    }

    #[inline]
    pub(crate) fn deliver(
        &mut self,
        receiver: &Agent,
        inbox: InboxId,
        parcel: ParcelId,
    ) -> InboxId {
        self.inboxes.get_or([receiver.id() as u32, inbox.number(), parcel.number()], || {
            self.evaluator.memo.of(receiver).inboxes.intern((inbox, parcel), |_| ())
        })
    }

    pub(crate) fn with_goals(
        &mut self,
        agent: &Agent,
        mind: MindId,
        base: usize,
    ) -> Result<KnownMind, LimitError> {
        self.with_goals.get_or_try([agent.id() as u32, mind.number(), base as u32], || {
            let mind = self.evaluator.memo.of(agent).minds.key(mind);
            self.evaluator.mind(agent, mind.with_goals(agent, base))
        })
    }

    pub(crate) fn with_shared(
        &mut self,
        agent: &Agent,
        mind: MindId,
        shared: SharedId,
    ) -> Result<KnownMind, LimitError> {
        self.with_shared.get_or_try([agent.id() as u32, mind.number(), shared.number()], || {
            let Evaluator { memo, program, .. } = self.evaluator;
            let mind = memo.of(agent).minds.key(mind);
            self.evaluator
                .mind(agent, program.with_shared_beliefs(agent, mind, memo.shared.key(shared)))
        })
    }

    pub(crate) fn after_crash(
        &mut self,
        agent: &Agent,
        mind: MindId,
    ) -> Result<KnownMind, LimitError> {
        let caused_it = self.evaluator.memo.of(agent).minds.value(mind).status.is_crashing();
        self.after_crash.get_or_try([agent.id() as u32, 0, caused_it.into()], || {
            self.evaluator.mind(agent, self.evaluator.program.mind_after_crash(caused_it))
        })
    }

    pub(crate) fn merge_shared(
        &mut self,
        before: SharedId,
        merged: SharedId,
        own: SharedId,
    ) -> SharedId {
        let sets = &self.evaluator.memo.shared;
        self.merged.get_or([before, merged, own].map(Id::number), || {
            let [before, merged, own] = [before, merged, own].map(|set| sets.key(set));
            sets.intern(self.evaluator.runner.merge_shared(before, merged, own), |_| ())
        })
    }
}

//! Has the semantics work out what the memo lacks.

use std::convert::Infallible;

use vgoal_semantics::step::mail;
use vgoal_semantics::step::timing::{self, Before, Luck, Ran};
use vgoal_semantics::{Agent, Cycle, LimitError, Message, Mind, Odds, Program, Runner};

use super::{Fork, KnownCycle, KnownMind, KnownTurn, KnownTurns, Memo, MindFacts, Outcomes, Sent};
use crate::ids::{ForkId, Id, InboxId, MindId, OutboxId, ParcelId, SharedId, TurnsId};
use crate::stop::Obstacle;
use crate::watch::Watch;

/// Runs rules, and enters the results in the memo.
pub(super) struct Evaluator<'a> {
    pub(super) memo: &'a Memo,
    pub(super) program: &'a Program,
    pub(super) runner: Runner<'a>,
    pub(super) inbox: Vec<Message>,
    pub(super) watch: Watch<'a>,
    /// Since the limits were last asked.
    pub(super) has_run_rules: bool,
    pub(super) misses: usize,
}

impl Evaluator<'_> {
    /// Does the work for a miss in a cache, and asks the limits if that may have taken long.
    #[inline]
    pub(super) fn watched<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, LimitError>,
    ) -> Result<T, Obstacle> {
        const MISSES_BETWEEN_CHECKS: usize = 256;
        let value = work(self)?;
        self.misses += 1;
        if self.has_run_rules || self.misses == MISSES_BETWEEN_CHECKS {
            (self.has_run_rules, self.misses) = (false, 0);
            self.watch.check()?;
        }
        Ok(value)
    }

    pub(super) fn mind(&mut self, agent: &Agent, mind: Mind) -> Result<KnownMind, LimitError> {
        let minds = &self.memo.of(agent).minds;
        let id = minds.try_intern(mind, |mind| {
            debug_assert!(mind.beliefs.is_sorted_by(|a, b| a < b), "beliefs are a sorted set");
            debug_assert!(mind.goals.is_sorted_by(|a, b| a < b), "goals are a sorted set");
            self.has_run_rules = true;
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

    pub(super) fn cycle(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<KnownCycle, LimitError> {
        let cycles = &self.memo.of(agent).cycles;
        cycles.get_or_make([mind.number(), inbox.number()], || self.run_cycle(agent, mind, inbox))
    }

    pub(super) fn turns(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<TurnsId, LimitError> {
        let turns = &self.memo.of(agent).turns;
        turns.get_or_make([mind.number(), inbox.number()], || self.list_turns(agent, mind, inbox))
    }

    fn list_turns(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<TurnsId, LimitError> {
        let memo = self.memo;
        let known = |id| KnownMind { id, status: memo.of(agent).minds.value(id).status };
        let mut messages = Vec::new();
        memo.read_inbox(agent, inbox, &mut messages);
        let before =
            Before { agent, mind, is_idle: !known(mind).status.is_busy(), inbox: &messages };
        let turns = timing::turns(
            self.program,
            before,
            &mut Luck::Both,
            memo.has_odds_of_turns,
            |taken| {
                let cycle = self.cycle(agent, mind, memo.inbox(agent, taken))?;
                let (minds, odds) = match cycle.outcomes {
                    Outcomes::One(id, _) => (vec![id], Odds::default()),
                    Outcomes::Several(fork) => {
                        let Fork { minds, odds } = memo.fork(fork);
                        (minds.iter().map(|mind| mind.id).collect(), memo.odds.key(*odds).clone())
                    }
                };
                Ok(Ran {
                    minds,
                    odds,
                    sent: memo.outboxes.key(cycle.outbox).clone(),
                    clears_queue: cycle.clears_queue,
                })
            },
        )?;
        self.has_run_rules = true;
        let all = turns.all.into_iter().map(|(effect, _)| KnownTurn {
            mind: known(effect.mind),
            kept: memo.inbox(agent, &effect.kept),
            outbox: self.outbox(effect.arriving),
            clears_queue: effect.clears_queue,
        });
        let has_stakes = turns.odds.has_stakes();
        let known = KnownTurns {
            all: all.collect(),
            has_stakes,
            odds: memo.odds.intern(turns.odds, |_| ()),
        };
        Ok(TurnsId::new(memo.turns.push(known) as u32))
    }

    pub(super) fn deliver(&mut self, agent: &Agent, inbox: InboxId, parcel: ParcelId) -> InboxId {
        let inboxes = &self.memo.of(agent).inboxes;
        let sender = |parcel| self.memo.parcels.key(parcel)[0].sender;
        if inbox == InboxId::EMPTY || sender(inboxes.key(inbox).1) < sender(parcel) {
            return inboxes.intern((inbox, parcel), |_| ());
        }
        self.join(agent, inbox, inboxes.intern((InboxId::EMPTY, parcel), |_| ()))
    }

    pub(super) fn join(&mut self, agent: &Agent, earlier: InboxId, later: InboxId) -> InboxId {
        let memo = self.memo;
        let Ok(joined) = memo.of(agent).joins.get_or_make::<Infallible>(
            [earlier.number(), later.number()],
            || {
                let mut first = Vec::new();
                memo.read_inbox(agent, earlier, &mut first);
                memo.read_inbox(agent, later, &mut self.inbox);
                Ok(memo.inbox(agent, &mail::join(&first, &self.inbox)))
            },
        );
        joined
    }

    fn run_cycle(
        &mut self,
        agent: &Agent,
        mind: MindId,
        inbox: InboxId,
    ) -> Result<KnownCycle, LimitError> {
        let memo = self.memo;
        memo.read_inbox(agent, inbox, &mut self.inbox);
        debug_assert!(
            self.inbox.is_sorted_by_key(|message| message.sender),
            "an inbox is ordered by sender"
        );
        let Cycle { sent, mut outcomes, odds, clears_queue, weighed, .. } =
            self.runner.cycle(agent, memo.of(agent).minds.key(mind), &self.inbox)?;
        memo.note_weighed(weighed);
        self.has_run_rules = true;
        let outcomes = if let [only] = &mut outcomes[..]
            && !odds.has_stakes()
        {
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

//! Minds, inboxes and cycles by number. An agent's cycle depends only on its mind and its inbox,
//! so each is run once, however many states of the system it occurs in.

use vgoal_semantics::{
    Agent, Atom, Cycle, LimitError, Message, Mind, Odds, Program, Runner, Status,
};

use crate::cache::Cache;
use crate::interner::{Interner, PairMap};

/// The number of the empty inbox, outbox and set of shared beliefs.
pub(crate) const EMPTY: u32 = 0;

/// A mind's number in its agent's table, and what holds of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct MindRef {
    pub(crate) number: u32,
    pub(crate) status: Status,
}

/// A cycle that has been run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Turn {
    pub(crate) outbox: u32,
    /// The number of the only outcome's mind or, if it `forks`, of the [`Fork`].
    result: u32,
    status: Status,
    forks: bool,
    pub(crate) clears_queue: bool,
}

/// The minds of several outcomes, and the number of their odds.
pub(crate) struct Fork {
    pub(crate) minds: Box<[MindRef]>,
    pub(crate) odds: u32,
}

pub(crate) enum Outcomes<'m> {
    One(MindRef),
    Several(&'m Fork),
}

pub(crate) struct MindFacts {
    pub(crate) status: Status,
    pub(crate) shared: u32,
}

pub(crate) struct AgentMemo {
    pub(crate) minds: Interner<Mind, MindFacts>,
    /// An inbox is a shorter inbox and one more sender's parcel.
    pub(crate) inboxes: Interner<[u32; 2]>,
    turns: PairMap<Turn>,
}

/// The messages of one cycle, each with its receiver.
type Sent = Vec<(usize, Message)>;

pub(crate) struct Memo {
    /// By [`Agent::id`].
    agents: Vec<AgentMemo>,
    /// With each, its receivers and their parcels.
    outboxes: Interner<Sent, Box<[(usize, u32)]>>,
    /// What one sender has for one receiver.
    parcels: Interner<Vec<Message>>,
    shared: Interner<Vec<Atom>>,
    forks: boxcar::Vec<Fork>,
    pub(crate) odds: Interner<Odds>,
}

impl Memo {
    pub(crate) fn new(program: &Program) -> Self {
        let agent = |_| AgentMemo {
            minds: Interner::new(),
            inboxes: Interner::starting_with([u32::MAX; 2], ()),
            turns: PairMap::new(),
        };
        Self {
            agents: (0..program.agents().last().map_or(0, |last| last.id() + 1))
                .map(agent)
                .collect(),
            outboxes: Interner::starting_with(Vec::new(), Box::default()),
            parcels: Interner::new(),
            shared: Interner::starting_with(Vec::new(), ()),
            forks: boxcar::Vec::new(),
            odds: Interner::new(),
        }
    }

    pub(crate) fn covers(&self, program: &Program) -> bool {
        program.agents().iter().all(|agent| agent.id() < self.agents.len())
    }

    #[inline]
    pub(crate) fn of(&self, agent: &Agent) -> &AgentMemo {
        &self.agents[agent.id()]
    }

    #[inline]
    pub(crate) fn outcomes(&self, turn: Turn) -> Outcomes<'_> {
        match turn.forks {
            true => Outcomes::Several(&self.forks[turn.result as usize]),
            false => Outcomes::One(MindRef { number: turn.result, status: turn.status }),
        }
    }

    /// Each receiver's id, with the number of its parcel.
    #[inline]
    pub(crate) fn deliveries(&self, outbox: u32) -> &[(usize, u32)] {
        self.outboxes.value(outbox)
    }

    pub(crate) fn read_inbox(&self, agent: &Agent, mut inbox: u32, messages: &mut Vec<Message>) {
        messages.clear();
        while inbox != EMPTY {
            let [earlier, parcel] = *self.of(agent).inboxes.key(inbox);
            messages.extend(self.parcels.key(parcel).iter().rev());
            inbox = earlier;
        }
        messages.reverse();
    }
}

/// Runs rules to fill the memo.
struct Filler<'a> {
    memo: &'a Memo,
    program: &'a Program,
    runner: Runner<'a>,
    inbox: Vec<Message>,
    /// Roughly what this thread has added to the memo.
    new_bytes: usize,
}

impl Filler<'_> {
    fn mind(&mut self, agent: &Agent, mind: Mind) -> Result<MindRef, LimitError> {
        let minds = &self.memo.of(agent).minds;
        let number = minds.try_intern(mind, |mind| {
            self.new_bytes += 128 + size_of::<Atom>() * (mind.beliefs.len() + mind.goals.len());
            let shared = self.program.shared_beliefs(agent, mind);
            let shared =
                if shared.is_empty() { EMPTY } else { self.memo.shared.intern(shared, |_| ()) };
            Ok(MindFacts { status: self.runner.agent_status(agent, mind)?, shared })
        })?;
        Ok(MindRef { number, status: minds.value(number).status })
    }

    fn turn(&mut self, agent: &Agent, mind: u32, inbox: u32) -> Result<Turn, LimitError> {
        let memo = self.memo;
        memo.read_inbox(agent, inbox, &mut self.inbox);
        let Cycle { sent, mut outcomes, odds, clears_queue, .. } =
            self.runner.cycle(agent, memo.of(agent).minds.key(mind), &self.inbox)?;
        self.new_bytes += 64 + 32 * (sent.len() + outcomes.len());
        let parcels = |sent: &Sent| {
            let parcel = |mail: &[(usize, Message)]| {
                memo.parcels.intern(mail.iter().map(|m| m.1).collect(), |_| ())
            };
            sent.chunk_by(|a, b| a.0 == b.0).map(|mail| (mail[0].0, parcel(mail))).collect()
        };
        let outbox = if sent.is_empty() { EMPTY } else { memo.outboxes.intern(sent, parcels) };
        if let [only] = &mut outcomes[..] {
            let MindRef { number, status } = self.mind(agent, std::mem::take(&mut only.mind))?;
            return Ok(Turn { outbox, result: number, status, forks: false, clears_queue });
        }
        let minds = outcomes.into_iter().map(|outcome| self.mind(agent, outcome.mind));
        let fork =
            Fork { minds: minds.collect::<Result<_, _>>()?, odds: memo.odds.intern(odds, |_| ()) };
        let result = memo.forks.push(fork) as u32;
        Ok(Turn { outbox, result, status: Status::default(), forks: true, clears_queue })
    }
}

/// One thread's way into the memo.
pub(crate) struct MemoClient<'a> {
    filler: Filler<'a>,
    turns: Cache<Turn, { 1 << 14 }>,
    inboxes: Cache<u32, { 1 << 14 }>,
    with_goals: Cache<MindRef, { 1 << 11 }>,
    with_shared: Cache<MindRef, { 1 << 12 }>,
    after_crash: Cache<MindRef, { 1 << 8 }>,
    merged: Cache<u32, { 1 << 12 }>,
}

impl<'a> MemoClient<'a> {
    pub(crate) fn new(memo: &'a Memo, program: &'a Program) -> Self {
        Self {
            filler: Filler {
                memo,
                program,
                runner: Runner::new(program),
                inbox: Vec::new(),
                new_bytes: 0,
            },
            turns: Cache::new(),
            inboxes: Cache::new(),
            with_goals: Cache::new(),
            with_shared: Cache::new(),
            after_crash: Cache::new(),
            merged: Cache::new(),
        }
    }

    pub(crate) fn into_runner(self) -> Runner<'a> {
        self.filler.runner
    }

    pub(crate) fn new_bytes(&self) -> usize {
        self.filler.new_bytes
    }

    pub(crate) fn mind(&mut self, agent: &Agent, mind: Mind) -> Result<MindRef, LimitError> {
        self.filler.mind(agent, mind)
    }

    #[inline]
    pub(crate) fn turn(
        &mut self,
        agent: &Agent,
        mind: u32,
        inbox: u32,
    ) -> Result<Turn, LimitError> {
        self.turns.get_or_try([agent.id() as u32, mind, inbox], || {
            let turns = &self.filler.memo.of(agent).turns;
            turns.get_or_make([mind, inbox], || self.filler.turn(agent, mind, inbox))
        })
    }

    #[inline]
    pub(crate) fn deliver(&mut self, receiver: &Agent, inbox: u32, parcel: u32) -> u32 {
        let inboxes = &self.filler.memo.of(receiver).inboxes;
        self.inboxes.get_or([receiver.id() as u32, inbox, parcel], || {
            inboxes.intern([inbox, parcel], |_| ())
        })
    }

    /// The mind with the goal base that has this index in the agent's list.
    pub(crate) fn with_goals(
        &mut self,
        agent: &Agent,
        mind: u32,
        base: usize,
    ) -> Result<MindRef, LimitError> {
        self.with_goals.get_or_try([agent.id() as u32, mind, base as u32], || {
            let mut mind = self.filler.memo.of(agent).minds.key(mind).clone();
            mind.goals = agent.goals()[base].atoms().to_vec();
            self.filler.mind(agent, mind)
        })
    }

    pub(crate) fn with_shared(
        &mut self,
        agent: &Agent,
        mind: u32,
        shared: u32,
    ) -> Result<MindRef, LimitError> {
        self.with_shared.get_or_try([agent.id() as u32, mind, shared], || {
            let Filler { memo, program, .. } = self.filler;
            let mind = program.with_shared_beliefs(
                agent,
                memo.of(agent).minds.key(mind),
                memo.shared.key(shared),
            );
            self.filler.mind(agent, mind)
        })
    }

    pub(crate) fn after_crash(&mut self, agent: &Agent, mind: u32) -> Result<MindRef, LimitError> {
        let caused_it = self.filler.memo.of(agent).minds.value(mind).status.is_crashing();
        self.after_crash.get_or_try([agent.id() as u32, 0, caused_it.into()], || {
            self.filler.mind(agent, self.filler.program.mind_after_crash(caused_it))
        })
    }

    /// [`Runner::merge_shared`] by number.
    pub(crate) fn merge(&mut self, before: u32, merged: u32, outcome: u32) -> u32 {
        let sets = &self.filler.memo.shared;
        self.merged.get_or([before, merged, outcome], || {
            let [before, merged, outcome] = [before, merged, outcome].map(|set| sets.key(set));
            sets.intern(self.filler.runner.merge_shared(before, merged, outcome), |_| ())
        })
    }
}

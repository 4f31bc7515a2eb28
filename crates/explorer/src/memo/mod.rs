//! Minds, inboxes and cycles by number. An agent's cycle depends only on its mind and its inbox,
//! so each is run once, however many states of the system it occurs in.

mod client;
mod evaluator;

use std::sync::{Mutex, PoisonError};

use fasthash::FxHashSet;
use vgoal_semantics::{Agent, Atom, Message, Mind, Odds, Program, Status};

use self::client::LastingCaches;
pub(crate) use self::client::MemoClient;
use crate::ids::{ForkId, Id, InboxId, MindId, OddsId, OutboxId, ParcelId, SharedId, TurnsId};
use crate::interner::{Interner, PairMap};

/// A mind's number in its agent's table, and what holds of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct KnownMind {
    pub(crate) id: MindId,
    pub(crate) status: Status,
}

#[derive(Clone, Copy)]
pub(crate) enum Outcomes {
    One(MindId, Status),
    Several(ForkId),
}

impl Default for Outcomes {
    fn default() -> Self {
        Self::Several(ForkId::default())
    }
}

/// A cycle that has been run.
#[derive(Clone, Copy, Default)]
pub(crate) struct KnownCycle {
    pub(crate) outbox: OutboxId,
    pub(crate) outcomes: Outcomes,
    pub(crate) clears_queue: bool,
}

/// The minds of several outcomes, or of one whose odds have stakes, and the odds.
pub(crate) struct Fork {
    pub(crate) minds: Box<[KnownMind]>,
    pub(crate) odds: OddsId,
}

/// One turn of an agent under timing.
pub(crate) struct KnownTurn {
    pub(crate) mind: KnownMind,
    pub(crate) kept: InboxId,
    pub(crate) outbox: OutboxId,
    pub(crate) clears_queue: bool,
}

/// All turns from one mind and inbox.
pub(crate) struct KnownTurns {
    pub(crate) all: Box<[KnownTurn]>,
    pub(crate) has_stakes: bool,
    pub(crate) odds: OddsId,
}

pub(crate) struct MindFacts {
    pub(crate) status: Status,
    pub(crate) shared: SharedId,
}

pub(crate) struct AgentMemo {
    pub(crate) minds: Interner<MindId, Mind, MindFacts>,
    /// An inbox is a shorter inbox and one more sender's parcel.
    pub(crate) inboxes: Interner<InboxId, (InboxId, ParcelId)>,
    /// By mind and inbox.
    cycles: PairMap<KnownCycle>,
    /// By mind and inbox, the agent's turns under timing.
    turns: PairMap<TurnsId>,
    /// By an earlier and a later inbox.
    joins: PairMap<InboxId>,
}

/// The messages of one cycle, each with its receiver.
type Sent = Vec<(usize, Message)>;
/// What a cycle sends, as one parcel for each receiver.
type Outbox = Box<[(usize, ParcelId)]>;

pub(crate) struct Memo {
    /// By [`Agent::id`].
    agents: Vec<AgentMemo>,
    outboxes: Interner<OutboxId, Sent, Outbox>,
    parcels: Interner<ParcelId, Vec<Message>>,
    shared: Interner<SharedId, Vec<Atom>>,
    forks: boxcar::Vec<Fork>,
    turns: boxcar::Vec<KnownTurns>,
    /// The odds of turns take much room, so they are kept only where there are probabilities.
    has_odds_of_turns: bool,
    /// The ids of the agents that take part. A turn, unlike a cycle, has no mail to any other.
    present: Vec<usize>,
    pub(crate) odds: Interner<OddsId, Odds>,
    /// The ground actions whose own weights some cycle depends on.
    weighed: Mutex<FxHashSet<Atom>>,
    /// The caches of finished explorations, which the next one takes over.
    spare_caches: Mutex<Vec<LastingCaches>>,
}

impl Memo {
    pub(crate) fn new(program: &Program) -> Self {
        let no_inbox = (InboxId::new(u32::MAX), ParcelId::default());
        let agent = |_| AgentMemo {
            minds: Interner::new(),
            inboxes: Interner::starting_with(no_inbox, ()),
            cycles: PairMap::new(),
            turns: PairMap::new(),
            joins: PairMap::new(),
        };
        let ids = 0..program.agents().last().map_or(0, |last| last.id() + 1);
        Self {
            agents: ids.map(agent).collect(),
            outboxes: Interner::starting_with(Vec::new(), Box::default()),
            parcels: Interner::new(),
            shared: Interner::starting_with(Vec::new(), ()),
            forks: boxcar::Vec::new(),
            turns: boxcar::Vec::new(),
            has_odds_of_turns: program.has_numbers(),
            present: program.agents().iter().map(Agent::id).collect(),
            odds: Interner::new(),
            weighed: Mutex::default(),
            spare_caches: Mutex::default(),
        }
    }

    pub(crate) fn weighed(&self) -> Vec<Atom> {
        self.weighed.lock().unwrap_or_else(PoisonError::into_inner).iter().copied().collect()
    }

    fn note_weighed(&self, actions: Vec<Atom>) {
        if !actions.is_empty() {
            self.weighed.lock().unwrap_or_else(PoisonError::into_inner).extend(actions);
        }
    }

    pub(crate) fn covers(&self, program: &Program) -> bool {
        let mut ids = program.agents().iter().map(Agent::id);
        if program.is_lockstep() {
            return ids.all(|id| id < self.agents.len());
        }
        ids.eq(self.present.iter().copied()) && (self.has_odds_of_turns || !program.has_numbers())
    }

    #[inline]
    pub(crate) fn of(&self, agent: &Agent) -> &AgentMemo {
        &self.agents[agent.id()]
    }

    #[inline]
    pub(crate) fn fork(&self, fork: ForkId) -> &Fork {
        &self.forks[fork.index()]
    }

    #[inline]
    pub(crate) fn turns(&self, turns: TurnsId) -> &KnownTurns {
        &self.turns[turns.index()]
    }

    /// The number of an inbox that lists its senders in order.
    fn inbox(&self, agent: &Agent, messages: &[Message]) -> InboxId {
        messages.chunk_by(|a, b| a.sender == b.sender).fold(InboxId::EMPTY, |earlier, parcel| {
            let parcel = self.parcels.intern(parcel.to_vec(), |_| ());
            self.of(agent).inboxes.intern((earlier, parcel), |_| ())
        })
    }

    /// Each receiver's id, with its parcel.
    #[inline]
    pub(crate) fn outbox(&self, outbox: OutboxId) -> &[(usize, ParcelId)] {
        if outbox == OutboxId::EMPTY { &[] } else { self.outboxes.value(outbox) }
    }

    pub(crate) fn read_inbox(
        &self,
        agent: &Agent,
        mut inbox: InboxId,
        messages: &mut Vec<Message>,
    ) {
        messages.clear();
        while inbox != InboxId::EMPTY {
            let (earlier, parcel) = *self.of(agent).inboxes.key(inbox);
            messages.extend(self.parcels.key(parcel).iter().rev());
            inbox = earlier;
        }
        messages.reverse();
    }
}

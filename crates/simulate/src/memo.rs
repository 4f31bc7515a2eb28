//! Numbers minds and mail, and remembers what follows from them. Large fleets seldom repeat a
//! state, but each agent often repeats its part of one.

use std::hash::{BuildHasherDefault, Hash};
use std::sync::Arc;

use fasthash::{FxHashMap, FxHasher};
use indexmap::IndexSet;
use vgoal_semantics::labelling::{Labelling, Lit};
use vgoal_semantics::step::{DrawnTurns, mail};
use vgoal_semantics::{
    AgentState, Atom, Chance, LimitError, Message, Mind, Program, Runner, State, Status,
    merge_shared,
};

/// About what an entry takes in its tables, beyond its atoms.
pub(crate) const ENTRY_BYTES: usize = 96;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct KnownMind {
    number: u32,
    pub(crate) is_idle: bool,
}

/// An inbox or a parcel. By default it is empty.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mail(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Shared(u32);

/// One agent's part of a state.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Local {
    pub(crate) mind: KnownMind,
    pub(crate) queued: usize,
    pub(crate) inbox: Mail,
}

/// What is worked out of a mind when it is first needed.
struct Facts {
    shared: Shared,
    status: Option<Status>,
    inputs: Option<Box<[u32]>>,
}

type Numbered<T> = IndexSet<T, BuildHasherDefault<FxHasher>>;

pub(crate) struct Memo<'p> {
    pub(crate) program: &'p Program,
    pub(crate) runner: Runner<'p>,
    /// Each with the position of its agent.
    minds: Numbered<(usize, Mind)>,
    facts: Vec<Facts>,
    mail: Numbered<Arc<[Message]>>,
    shared: Numbered<Vec<Atom>>,
    joined: FxHashMap<(Mail, Mail), Mail>,
    merged: FxHashMap<[Shared; 3], Shared>,
    with_shared: FxHashMap<(KnownMind, Shared), KnownMind>,
    /// About what all this takes.
    pub(crate) bytes: usize,
}

fn number<T: Hash + Eq>(all: &mut Numbered<T>, item: T, size: usize, bytes: &mut usize) -> u32 {
    let (number, is_new) = all.insert_full(item);
    *bytes += if is_new { ENTRY_BYTES + size } else { 0 };
    number as u32
}

impl<'p> Memo<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        Self {
            program,
            runner: Runner::new(program),
            minds: Numbered::default(),
            facts: Vec::new(),
            mail: Numbered::from_iter([Arc::default()]),
            shared: Numbered::default(),
            joined: FxHashMap::default(),
            merged: FxHashMap::default(),
            with_shared: FxHashMap::default(),
            bytes: 0,
        }
    }

    pub(crate) fn number_mind(&mut self, position: usize, mind: Mind) -> KnownMind {
        let is_idle = mind.goals.is_empty();
        let size = ENTRY_BYTES + size_of::<Atom>() * (mind.beliefs.capacity() + mind.goals.len());
        let number = number(&mut self.minds, (position, mind), size, &mut self.bytes);
        let known = KnownMind { number, is_idle };
        if number as usize == self.facts.len() {
            let beliefs =
                self.program.shared_beliefs(&self.program.agents()[position], self.mind(known));
            let shared = self.number_shared(beliefs);
            self.facts.push(Facts { shared, status: None, inputs: None });
        }
        known
    }

    pub(crate) fn number_mail(&mut self, messages: &[Message]) -> Mail {
        match self.mail.get_index_of(messages) {
            Some(known) => Mail(known as u32),
            None => Mail(number(
                &mut self.mail,
                messages.into(),
                size_of_val(messages),
                &mut self.bytes,
            )),
        }
    }

    fn number_shared(&mut self, beliefs: Vec<Atom>) -> Shared {
        let size = size_of::<Atom>() * beliefs.capacity();
        Shared(number(&mut self.shared, beliefs, size, &mut self.bytes))
    }

    pub(crate) fn mind(&self, known: KnownMind) -> &Mind {
        &self.minds[known.number as usize].1
    }

    fn messages(&self, mail: Mail) -> &[Message] {
        &self.mail[mail.0 as usize]
    }

    pub(crate) fn drawn_turns(
        &mut self,
        local: Local,
        draw: &mut dyn FnMut(Chance) -> bool,
    ) -> Result<DrawnTurns, LimitError> {
        let (position, mind) = &self.minds[local.mind.number as usize];
        self.runner.drawn_turns(*position, mind, &self.mail[local.inbox.0 as usize], draw)
    }

    pub(crate) fn pack(&mut self, state: State) -> Vec<Local> {
        let local = |(position, agent): (usize, AgentState)| Local {
            inbox: self.number_mail(&agent.inbox),
            mind: self.number_mind(position, agent.mind),
            queued: agent.queued,
        };
        state.agents.into_iter().enumerate().map(local).collect()
    }

    pub(crate) fn unpack(&self, locals: &[Local]) -> State {
        let agent = |local: &Local| {
            AgentState::new(
                self.mind(local.mind).clone(),
                local.queued,
                self.messages(local.inbox).to_vec(),
            )
        };
        let mut state = State::default();
        state.agents.extend(locals.iter().map(agent));
        state
    }

    #[inline]
    pub(crate) fn status(&mut self, known: KnownMind) -> Result<Status, LimitError> {
        let status = &mut self.facts[known.number as usize].status;
        if let Some(status) = *status {
            return Ok(status);
        }
        let (position, mind) = &self.minds[known.number as usize];
        Ok(*status.insert(self.runner.agent_status(&self.program.agents()[*position], mind)?))
    }

    /// The values of some lits in a state. The labelling must have the program's inputs.
    pub(crate) fn values(
        &mut self,
        labelling: &Labelling,
        lits: &[Lit],
        locals: &[Local],
        status: Status,
    ) -> Result<Vec<bool>, LimitError> {
        if lits.iter().all(|&lit| lit == Lit::TRUE) {
            return Ok(vec![true; lits.len()]);
        }
        let mut batch = labelling.batch();
        batch.set_status(0, status);
        if labelling.reads_deadlock() {
            let state = self.unpack(locals);
            batch.set_deadlock(0, self.runner.is_deadlock(&state)?);
        }
        for (agent, local) in self.program.agents().iter().zip(locals) {
            let number = local.mind.number as usize;
            let inputs = match &mut self.facts[number].inputs {
                Some(inputs) => inputs,
                none => none.insert(labelling.true_inputs(
                    &mut self.runner,
                    agent,
                    &self.minds[number].1,
                )?),
            };
            batch.set_inputs(0, inputs);
        }
        let mut words = Vec::with_capacity(lits.len());
        batch.finish(lits, &mut words);
        Ok(words.iter().map(|word| word & 1 == 1).collect())
    }

    #[inline]
    pub(crate) fn join(&mut self, earlier: Mail, later: Mail) -> Mail {
        if earlier == Mail::default() || later == Mail::default() {
            return Mail(earlier.0 | later.0);
        } else if let Some(&known) = self.joined.get(&(earlier, later)) {
            return known;
        }
        let joined = self.number_mail(&mail::join(self.messages(earlier), self.messages(later)));
        self.joined.insert((earlier, later), joined);
        self.bytes += ENTRY_BYTES / 4;
        joined
    }

    #[inline]
    pub(crate) fn shared(&self, known: KnownMind) -> Shared {
        self.facts[known.number as usize].shared
    }

    pub(crate) fn merge_shared(&mut self, sets: [Shared; 3]) -> Shared {
        if let Some(&known) = self.merged.get(&sets) {
            return known;
        }
        let [before, merged, outcome] = sets.map(|set| &self.shared[set.0 as usize]);
        let merged = self.number_shared(merge_shared(before, merged, outcome));
        self.merged.insert(sets, merged);
        self.bytes += ENTRY_BYTES / 4;
        merged
    }

    pub(crate) fn with_shared(&mut self, known: KnownMind, shared: Shared) -> KnownMind {
        if let Some(&changed) = self.with_shared.get(&(known, shared)) {
            return changed;
        }
        let (position, mind) = &self.minds[known.number as usize];
        let (agent, beliefs) = (&self.program.agents()[*position], &self.shared[shared.0 as usize]);
        let changed =
            self.number_mind(*position, self.program.with_shared_beliefs(agent, mind, beliefs));
        self.with_shared.insert((known, shared), changed);
        self.bytes += ENTRY_BYTES / 2;
        changed
    }
}

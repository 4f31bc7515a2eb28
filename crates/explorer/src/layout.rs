//! Packs a state, three numbers for each agent, into as few words as the numbers so far allow.

use std::cmp::Reverse;

use vgoal_semantics::{Agent, AgentState, Program, State};

use crate::ids::{Id, InboxId, MindId};
use crate::memo::Memo;

#[derive(Clone, Copy, Default)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

/// A number has outgrown its field, and the layout must be made anew.
pub(crate) struct Overflow;

impl Field {
    #[inline]
    fn get(self, key: &[u64]) -> u32 {
        (key[self.word] >> self.shift & self.mask) as u32
    }

    #[inline]
    fn place(self, value: u32) -> Result<Placed, Overflow> {
        let placed = Placed { word: self.word, bits: u64::from(value) << self.shift };
        if u64::from(value) <= self.mask { Ok(placed) } else { Err(Overflow) }
    }

    #[inline]
    fn set(self, key: &mut [u64], value: u32) -> Result<(), Overflow> {
        key[self.word] = key[self.word] & !(self.mask << self.shift) | self.place(value)?.bits;
        Ok(())
    }
}

/// A value in the place of its field.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    word: usize,
    bits: u64,
}

impl Placed {
    /// The field must still be 0.
    #[inline]
    pub(crate) fn add_to(self, key: &mut [u64]) {
        key[self.word] |= self.bits;
    }
}

#[derive(Clone, Copy)]
pub(crate) struct AgentFields {
    mind: Field,
    inbox: Field,
    queued: Field,
}

impl AgentFields {
    #[inline]
    pub(crate) fn mind(&self, key: &[u64]) -> MindId {
        MindId::new(self.mind.get(key))
    }

    #[inline]
    pub(crate) fn inbox(&self, key: &[u64]) -> InboxId {
        InboxId::new(self.inbox.get(key))
    }

    #[inline]
    pub(crate) fn queued(&self, key: &[u64]) -> usize {
        self.queued.get(key) as usize
    }

    #[inline]
    pub(crate) fn set_mind(&self, key: &mut [u64], mind: MindId) -> Result<(), Overflow> {
        self.mind.set(key, mind.number())
    }

    #[inline]
    pub(crate) fn set_inbox(&self, key: &mut [u64], inbox: InboxId) -> Result<(), Overflow> {
        self.inbox.set(key, inbox.number())
    }

    #[inline]
    pub(crate) fn place(&self, mind: MindId, queued: usize) -> Result<[Placed; 2], Overflow> {
        Ok([self.mind.place(mind.number())?, self.queued.place(queued as u32)?])
    }
}

pub(crate) struct Layout {
    pub(crate) words: usize,
    pub(crate) agents: Vec<AgentFields>,
    /// For each word, the bits of all inboxes.
    pub(crate) inbox_bits: Vec<u64>,
}

fn bits(count: usize) -> u32 {
    count.next_power_of_two().trailing_zeros()
}

impl Layout {
    /// A layout with room for all numbers that the memo has given out, and for a good many more.
    pub(crate) fn fitting(program: &Program, memo: &Memo) -> Self {
        const SPARE_BITS: u32 = 2;
        let growing = |count| (bits(count) + SPARE_BITS).min(u32::BITS);
        let widths = program.agents().iter().flat_map(|agent| {
            let known = memo.of(agent);
            [
                growing(known.minds.len()),
                growing(known.inboxes.len()),
                bits(agent.goals().len() + 1),
            ]
        });
        Self::of_widths(&Vec::from_iter(widths))
    }

    /// A layout that no number can outgrow.
    pub(crate) fn widest(program: &Program) -> Self {
        let queued = |agent: &Agent| bits(agent.goals().len() + 1);
        let widths =
            program.agents().iter().flat_map(|agent| [u32::BITS, u32::BITS, queued(agent)]);
        Self::of_widths(&Vec::from_iter(widths))
    }

    /// The widths are three for each agent.
    fn of_widths(widths: &[u32]) -> Self {
        let least = widths.iter().sum::<u32>().div_ceil(u64::BITS).max(1) as usize;
        let placed = (least..).find_map(|words| Some((words, place(widths, words)?)));
        let (words, fields) = placed.expect("with a word each, all fields fit");
        let agents = fields.chunks(3).map(|three| AgentFields {
            mind: three[0],
            inbox: three[1],
            queued: three[2],
        });
        let mut layout = Self { words, agents: agents.collect(), inbox_bits: Vec::new() };
        layout.inbox_bits = layout.bits_of(|fields| fields.inbox);
        layout
    }

    /// For each word, the bits of all minds.
    pub(crate) fn mind_bits(&self) -> Vec<u64> {
        self.bits_of(|fields| fields.mind)
    }

    fn bits_of(&self, pick: impl Fn(&AgentFields) -> Field) -> Vec<u64> {
        let mut bits = vec![0; self.words];
        self.agents
            .iter()
            .map(pick)
            .for_each(|field| bits[field.word] |= field.mask << field.shift);
        bits
    }

    /// Writes a key of this layout into a key of a later one.
    pub(crate) fn convert(&self, key: &[u64], later: &Layout, converted: &mut [u64]) {
        for (old, new) in self.agents.iter().zip(&later.agents) {
            for (old, new) in
                [(old.mind, new.mind), (old.inbox, new.inbox), (old.queued, new.queued)]
            {
                assert!(
                    new.set(converted, old.get(key)).is_ok(),
                    "a later layout holds all earlier numbers"
                );
            }
        }
    }
}

/// The state that a key stands for.
pub(crate) fn unpack(program: &Program, memo: &Memo, layout: &Layout, key: &[u64]) -> State {
    let mut state = State::default();
    state.agents.reserve_exact(layout.agents.len());
    for (agent, fields) in program.agents().iter().zip(&layout.agents) {
        state.agents.push(unpack_agent(agent, memo, fields, key));
    }
    state
}

pub(crate) fn unpack_agent(
    agent: &Agent,
    memo: &Memo,
    fields: &AgentFields,
    key: &[u64],
) -> AgentState {
    let mut local = AgentState::default();
    local.mind = memo.of(agent).minds.key(fields.mind(key)).clone();
    local.queued = fields.queued(key);
    memo.read_inbox(agent, fields.inbox(key), &mut local.inbox);
    local
}

/// Spreads the fields evenly over the words, and shares out what is left of each word in
/// proportion to their widths, since wide fields are those that grow.
fn place(widths: &[u32], words: usize) -> Option<Vec<Field>> {
    let mut widest_first: Vec<usize> =
        (0..widths.len()).filter(|&field| widths[field] > 0).collect();
    widest_first.sort_by_key(|&field| Reverse(widths[field]));
    let mut fields = vec![Field::default(); widths.len()];
    let mut used = vec![0; words];
    for &field in &widest_first {
        let word = (0..words).min_by_key(|&word| used[word])?;
        if used[word] + widths[field] > u64::BITS {
            return None;
        }
        used[word] += widths[field];
        fields[field].word = word;
    }
    let mut next_shift = vec![0; words];
    for &field in &widest_first {
        let word = fields[field].word;
        let free = u64::BITS - next_shift[word];
        let width = (widths[field] * free).div_ceil(used[word]).min(u32::BITS);
        debug_assert!(width >= widths[field], "a field is as wide as its numbers need");
        debug_assert!(width <= free, "a field lies within its word");
        fields[field] = Field { word, shift: next_shift[word], mask: (1 << width) - 1 };
        next_shift[word] += width;
        used[word] -= widths[field];
    }
    Some(fields)
}

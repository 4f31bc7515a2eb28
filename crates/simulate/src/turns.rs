//! Remembers what an agent can do with a mind and an inbox. The hiccups are drawn one after another,
//! so that is a tree, with a fork for each draw.

use std::sync::Arc;

use fasthash::FxHashMap;
use num_traits::ToPrimitive;
use vgoal_semantics::step::DrawnTurns;
use vgoal_semantics::{LimitError, Odds, Program};

use crate::memo::{ENTRY_BYTES, KnownMind, Local, Mail, Memo};

/// As [`DrawnTurns`], in numbers.
pub(crate) struct Turns {
    /// Each mind with the labels of the step to it.
    pub(crate) outcomes: Vec<(KnownMind, Vec<usize>)>,
    /// There are none if the one outcome earns nothing.
    pub(crate) odds: Option<Arc<Rounded>>,
    pub(crate) kept: Mail,
    pub(crate) outbox: Arc<[(usize, Mail)]>,
    pub(crate) clears_queue: bool,
    pub(crate) has_chosen: bool,
    pub(crate) has_rivals: bool,
}

/// The numbers of some odds.
pub(crate) struct Rounded {
    probabilities: Vec<f64>,
    pub(crate) rewards: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
enum Node {
    #[default]
    Unknown,
    /// The probability of a hiccup. The two nodes from this index on follow, without it and with it.
    Draw(f64, u32),
    Leaf(u32),
}

#[derive(Default)]
pub(crate) struct TurnTrees {
    roots: FxHashMap<(KnownMind, Mail), Node>,
    nodes: Vec<Node>,
    pub(crate) leaves: Vec<Turns>,
    rounded: FxHashMap<Odds, Arc<Rounded>>,
    /// The draws for the agent at hand, each with its probability.
    drawn: Vec<(f64, bool)>,
}

impl TurnTrees {
    /// The index of an agent's turns among the leaves. `draw` tells whether a hiccup strikes.
    #[inline]
    pub(crate) fn draw(
        &mut self,
        memo: &mut Memo<'_>,
        position: usize,
        local: Local,
        draw: &mut impl FnMut(f64) -> bool,
    ) -> Result<usize, LimitError> {
        self.drawn.clear();
        let mut node = self.roots.get(&(local.mind, local.inbox)).copied().unwrap_or_default();
        loop {
            match node {
                Node::Leaf(index) => return Ok(index as usize),
                Node::Unknown => return self.grow(memo, position, local, draw),
                Node::Draw(probability, next) => {
                    let strikes = draw(probability);
                    self.drawn.push((probability, strikes));
                    node = self.nodes[next as usize + usize::from(strikes)];
                }
            }
        }
    }

    /// Runs the rules, with the draws so far and then new ones.
    #[cold]
    fn grow(
        &mut self,
        memo: &mut Memo<'_>,
        position: usize,
        local: Local,
        draw: &mut dyn FnMut(f64) -> bool,
    ) -> Result<usize, LimitError> {
        let mut asked = 0;
        let turns = memo.drawn_turns(local, &mut |chance| {
            if asked == self.drawn.len() {
                self.drawn.push((chance.probability, draw(chance.probability)));
            }
            asked += 1;
            self.drawn[asked - 1].1
        })?;
        let (turns, index) = (self.numbered(memo, position, turns), self.leaves.len());
        memo.bytes += ENTRY_BYTES * (2 + turns.outcomes.len() + turns.outbox.len() / 4 + asked / 3);
        // What follows a free choice is true of this one choice alone.
        if !turns.has_chosen {
            self.plant(local, Node::Leaf(index as u32));
        }
        self.leaves.push(turns);
        Ok(index)
    }

    fn plant(&mut self, local: Local, leaf: Node) {
        let root = self.roots.entry((local.mind, local.inbox)).or_default();
        let mut place = None;
        for &(probability, strikes) in &self.drawn {
            let free = self.nodes.len() as u32;
            let node = place.map_or(&mut *root, |index: usize| &mut self.nodes[index]);
            let next = if let Node::Draw(_, next) = *node { next } else { free };
            *node = Node::Draw(probability, next);
            self.nodes.resize(self.nodes.len().max(next as usize + 2), Node::Unknown);
            place = Some(next as usize + usize::from(strikes));
        }
        *place.map_or(root, |index| &mut self.nodes[index]) = leaf;
    }

    fn numbered(&mut self, memo: &mut Memo<'_>, position: usize, drawn: DrawnTurns) -> Turns {
        let DrawnTurns { turns, odds, kept, outbox, clears_queue, has_chosen, has_rivals } = drawn;
        let odds = (turns.len() > 1 || odds.has_stakes()).then(|| {
            let rounded = self.rounded.entry(odds).or_insert_with_key(|odds| {
                memo.bytes += 2 * ENTRY_BYTES * turns.len();
                Arc::new(Rounded::of(odds, memo.program))
            });
            rounded.clone()
        });
        let outcomes =
            turns.into_iter().map(|turn| (memo.number_mind(position, turn.mind), turn.labels));
        Turns {
            outcomes: outcomes.collect(),
            odds,
            kept: memo.number_mail(&kept),
            outbox: outbox.iter().map(|(to, parcel)| (*to, memo.number_mail(parcel))).collect(),
            clears_queue,
            has_chosen,
            has_rivals,
        }
    }
}

impl Rounded {
    pub(crate) fn of(odds: &Odds, program: &Program) -> Self {
        let reward = |index| {
            odds.reward(program, index, 0).and_then(|reward| reward.to_f64()).unwrap_or(f64::NAN)
        };
        let exact = odds.probabilities(program).unwrap_or_default();
        Self {
            probabilities: exact.iter().filter_map(ToPrimitive::to_f64).collect(),
            rewards: (0..program.rewards().count()).map(reward).collect(),
        }
    }

    /// The outcome that a number from 0 to 1 falls on.
    pub(crate) fn pick(&self, mut number: f64) -> usize {
        let all = &self.probabilities;
        for (outcome, probability) in all.iter().enumerate() {
            number -= probability;
            if number < 0.0 {
                return outcome;
            }
        }
        all.len() - 1
    }
}

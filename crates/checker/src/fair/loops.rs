//! Finds a part of the product in which a loop can be both fair and accepting.
//!
//! A loop through all edges of a strongly connected component is the fairest there is. If some mark
//! is possible in the component and never happens in it, no fair loop has a step in which it is
//! possible. So those steps are banned, and the rest is split into components again.

use vgoal_budget::{Exhausted, Pace};
use vgoal_graph::{Mark, MarkedTurn, Turns};
use vgoal_logic::Transition;

use super::product::{NodeId, Product};
use super::steps::{Bans, Way};

/// Nodes that are strongly connected by the steps that avoid some marks.
pub(super) struct Component {
    /// In ascending order, so the first is nearest to an initial state.
    pub(super) nodes: Vec<NodeId>,
    pub(super) banned: Vec<Mark>,
}

/// The state of a node in Tarjan's search. Between these lies its height on the stack, from 1.
const UNVISITED: u32 = 0;
const DONE: u32 = u32::MAX;
/// Marks the component that is being judged. It lowers no low-link either.
const AT_HAND: u32 = DONE - 1;

struct PathEntry {
    node: NodeId,
    /// How many of its targets have been looked at.
    seen: u32,
    rank: u32,
    low_link: u32,
}

/// Which items have been met in the component at hand.
struct Met {
    /// For each item, the last component in which it was met.
    stamps: Vec<u32>,
}

impl Met {
    fn new(items: usize) -> Self {
        Self { stamps: vec![0; items] }
    }

    #[inline]
    fn has(&self, item: usize, stamp: u32) -> bool {
        self.stamps[item] == stamp
    }

    /// Tells whether it is new.
    #[inline]
    fn add(&mut self, item: usize, stamp: u32) -> bool {
        std::mem::replace(&mut self.stamps[item], stamp) != stamp
    }
}

/// What the edges within one component do.
struct Summary<'p> {
    stamp: u32,
    /// For each offer, the number of its first turn among those of all offers.
    first_turns: Vec<usize>,
    turns: Met,
    ways: Met,
    possible: Met,
    happening: Met,
    possible_marks: Vec<Mark>,
    transitions: Vec<&'p Transition>,
}

struct Search<'p> {
    product: &'p Product<'p>,
    pace: Pace<'p>,
    ranks: Vec<u32>,
    bans: Bans,
    summary: Summary<'p>,
    combinations: Vec<u32>,
    pending: Vec<Component>,
    nearest: Option<Component>,
}

/// Of the components with a fair and accepting loop, the one that is nearest to an initial state.
pub(super) fn nearest_fair_component(
    product: &Product<'_>,
) -> Result<Option<Component>, Exhausted> {
    let can_accept = product.automaton.can_accept();
    let nodes = (0..product.len() as NodeId).filter(|&node| can_accept[product.phase(node)]);
    let mut search = Search {
        product,
        pace: Pace::new(product.budget),
        ranks: vec![DONE; product.len()],
        bans: Bans::default(),
        summary: Summary::new(product),
        combinations: Vec::new(),
        pending: vec![Component { nodes: nodes.collect(), banned: Vec::new() }],
        nearest: None,
    };
    while let Some(part) = search.pending.pop() {
        if part.nodes.first().is_some_and(|&first| search.is_nearer(first)) {
            search.bans.set(&part.banned, product.turns);
            search.split(&part.nodes)?;
        }
    }
    Ok(search.nearest)
}

impl Search<'_> {
    fn is_nearer(&self, node: NodeId) -> bool {
        self.nearest.as_ref().is_none_or(|nearest| node < nearest.nodes[0])
    }

    /// Judges each component of these nodes. A node's targets are listed anew on each return to it,
    /// which at most doubles the work, and keeps them off the stack.
    fn split(&mut self, nodes: &[NodeId]) -> Result<(), Exhausted> {
        nodes.iter().for_each(|&node| self.ranks[node as usize] = UNVISITED);
        let (mut stack, mut path, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        let enter = |node: NodeId, ranks: &mut [u32], stack: &mut Vec<NodeId>| {
            stack.push(node);
            let rank = stack.len() as u32;
            ranks[node as usize] = rank;
            PathEntry { node, seen: 0, rank, low_link: rank }
        };
        for &root in nodes {
            if self.ranks[root as usize] == UNVISITED {
                path.push(enter(root, &mut self.ranks, &mut stack));
            }
            'descend: while let Some(top) = path.last_mut() {
                targets.clear();
                self.product.targets(top.node, &self.bans, &mut self.combinations, &mut targets);
                self.pace.work(1 + targets.len())?;
                for &next in &targets[top.seen as usize..] {
                    let rank = self.ranks[next as usize];
                    if rank == UNVISITED {
                        path.push(enter(next, &mut self.ranks, &mut stack));
                        continue 'descend;
                    }
                    top.low_link = top.low_link.min(rank);
                    top.seen += 1;
                }
                if top.low_link == top.rank {
                    let first = top.rank as usize - 1;
                    let has_loop = stack.len() > first + 1 || targets.contains(&top.node);
                    if has_loop {
                        self.judge(&mut stack[first..])?;
                    }
                    stack.drain(first..).for_each(|node| self.ranks[node as usize] = DONE);
                } else {
                    self.ranks[top.node as usize] = top.low_link;
                }
                path.pop();
            }
        }
        Ok(())
    }

    fn judge(&mut self, nodes: &mut [NodeId]) -> Result<(), Exhausted> {
        nodes.sort_unstable();
        if !self.is_nearer(nodes[0]) {
            return Ok(());
        }
        nodes.iter().for_each(|&node| self.ranks[node as usize] = AT_HAND);
        self.summary.begin();
        let product = self.product;
        for &node in &*nodes {
            for way in product.open_ways(node) {
                let state = product.state(node);
                self.bans.combinations(product.turns, state, way, &mut self.combinations);
                let target = product.target_by_combination(node, way);
                self.pace.work(1 + self.combinations.len())?;
                self.combinations.retain(|&edge| self.ranks[target(edge) as usize] == AT_HAND);
                if !self.combinations.is_empty() {
                    let offers = product.turns.offers_in(state);
                    self.summary.add(product.turns, offers, way, &self.bans, &self.combinations);
                }
            }
        }
        let put_off = Transition::put_off_by_all(self.summary.transitions.iter().copied());
        if put_off.is_none_or(|promises| !promises.is_empty()) {
            return Ok(());
        }
        let banned = self.bans.marks().iter().copied().chain(self.summary.starved()).collect();
        let component = Component { nodes: nodes.to_vec(), banned };
        if component.banned.len() == self.bans.marks().len() {
            self.nearest = Some(component);
        } else if !self.leaves_no_step(&component) {
            self.pending.push(component);
        }
        Ok(())
    }

    /// Whether in each node some actor has only turns with a starved mark. That is so wherever an
    /// agent merely waits for ever, which is the commonest kind of component.
    fn leaves_no_step(&self, component: &Component) -> bool {
        let turns = self.product.turns;
        let is_starved =
            |turn: &MarkedTurn| turn.possible.iter().any(|&mark| self.summary.is_starved(mark));
        component.nodes.iter().all(|&node| {
            let mut offers = turns.offers_in(self.product.state(node)).iter();
            offers.any(|&offer| turns.offers()[offer as usize].iter().all(is_starved))
        })
    }
}

impl<'p> Summary<'p> {
    fn new(product: &Product<'_>) -> Self {
        let mut first_turns = vec![0];
        for offer in product.turns.offers() {
            first_turns.push(first_turns[first_turns.len() - 1] + offer.len());
        }
        Self {
            stamp: 0,
            turns: Met::new(first_turns[first_turns.len() - 1]),
            first_turns,
            ways: Met::new(product.way_count()),
            possible: Met::new(product.turns.marks()),
            happening: Met::new(product.turns.marks()),
            possible_marks: Vec::new(),
            transitions: Vec::new(),
        }
    }

    fn begin(&mut self) {
        if self.stamp == u32::MAX {
            self.stamp = 0;
            for met in [&mut self.turns, &mut self.ways, &mut self.possible, &mut self.happening] {
                met.stamps.fill(0);
            }
        }
        self.stamp += 1;
        self.possible_marks.clear();
        self.transitions.clear();
    }

    /// Adds the edges with these combinations, which stay within the component.
    fn add(&mut self, turns: &Turns, offers: &[u32], way: &Way<'p>, bans: &Bans, staying: &[u32]) {
        if self.ways.add(way.number, self.stamp) {
            self.transitions.push(way.transition);
        }
        let mut stride = 1;
        for (actor, &offer) in offers.iter().enumerate() {
            let first_turn = self.first_turns[offer as usize];
            let offer = &turns.offers()[offer as usize];
            let moves = Turns::moves(offer) as u32;
            for (number, turn) in (first_turn..).zip(offer) {
                let has_move = |combination: &u32| combination / stride % moves == turn.move_index;
                if !self.turns.has(number, self.stamp)
                    && bans.allow(way, actor, turn)
                    && staying.iter().any(has_move)
                {
                    self.turns.add(number, self.stamp);
                    self.add_marks(turn);
                }
            }
            stride *= moves;
        }
    }

    fn add_marks(&mut self, turn: &MarkedTurn) {
        for &mark in &turn.possible {
            if self.possible.add(mark as usize, self.stamp) {
                self.possible_marks.push(mark);
            }
        }
        turn.happening.iter().for_each(|&mark| _ = self.happening.add(mark as usize, self.stamp));
    }

    fn is_starved(&self, mark: Mark) -> bool {
        self.possible.has(mark as usize, self.stamp)
            && !self.happening.has(mark as usize, self.stamp)
    }

    fn starved(&self) -> impl Iterator<Item = Mark> {
        self.possible_marks.iter().copied().filter(|&mark| self.is_starved(mark))
    }
}

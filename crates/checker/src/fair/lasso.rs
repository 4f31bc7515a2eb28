//! Turns what the search has found into a short run.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};

use vgoal_budget::{Exhausted, Pace};
use vgoal_graph::{Mark, MarkedTurn, Run, StateId};
use vgoal_logic::{Condition, Formula};

use super::FairRun;
use super::loops::Component;
use super::product::{Edge, End, NodeId, Product};
use super::steps::{Bans, moves_of};

/// A state, and the index of each actor's turn in the step that leaves it.
type Step = (StateId, Vec<u32>);

/// A run, step by step.
pub(super) struct Steps {
    lead_in: Vec<Step>,
    lap: Vec<Step>,
    /// The last state, if there is no loop.
    end: Option<StateId>,
    /// What each guard in the loop asks.
    lasting: Vec<(usize, bool)>,
}

impl Steps {
    pub(super) fn into_run(mut self, product: &Product<'_>, instance: Formula) -> FairRun {
        // The automaton may have needed a lap to settle, which the reader does not.
        let pairs = self.lead_in.iter().rev().zip(self.lap.iter().rev().cycle());
        let repeated = pairs.take_while(|(before, within)| before == within).count();
        self.lead_in.truncate(self.lead_in.len() - repeated);
        let shift = repeated.checked_rem(self.lap.len()).unwrap_or(0);
        self.lap.rotate_right(shift);
        let loop_start = self.end.is_none().then_some(self.lead_in.len());
        let (mut states, turns): (Vec<_>, _) = self.lead_in.into_iter().chain(self.lap).unzip();
        states.extend(self.end);
        let conditions = product.automaton.conditions();
        let lasting = self.lasting.iter().map(|&(index, value)| (conditions[index].clone(), value));
        FairRun { run: Run { states, loop_start }, turns, instance, lasting: lasting.collect() }
    }
}

/// What a loop still owes, to be fair and accepting.
#[derive(Default)]
struct Debts {
    /// The promises that every step so far has put off. There are none before the first step.
    promises: Option<Vec<usize>>,
    /// Possible in some step so far, and happening in none.
    marks: BTreeSet<Mark>,
    happened: BTreeSet<Mark>,
}

impl Debts {
    fn are_paid(&self) -> bool {
        self.promises.as_ref().is_some_and(Vec::is_empty) && self.marks.is_empty()
    }

    /// How much a turn pays, and how little it adds.
    fn worth(&self, turn: &MarkedTurn) -> (usize, Reverse<usize>) {
        let is_new = |mark: &&Mark| !self.happened.contains(mark) && !turn.happening.contains(mark);
        let paid = turn.happening.iter().filter(|mark| self.marks.contains(mark));
        (paid.count(), Reverse(turn.possible.iter().filter(is_new).count()))
    }

    /// For each actor, the best of the turns that take this edge, with its index.
    fn turns<'p>(
        &self,
        product: &Product<'p>,
        bans: &Bans,
        edge: &Edge<'_>,
    ) -> Vec<(u32, &'p MarkedTurn)> {
        let moves = moves_of(product.turns, product.state(edge.from), edge.combination);
        let best = |(actor, (offer, move_index)): (usize, (&'p [MarkedTurn], u32))| {
            let fitting = (0..).zip(offer).filter(|(_, turn)| {
                turn.move_index == move_index && bans.allow(edge.way, actor, turn)
            });
            let best = fitting.min_by_key(|(_, turn)| Reverse(self.worth(turn)));
            best.expect("an edge has an allowed turn of each actor")
        };
        moves.enumerate().map(best).collect()
    }

    fn paid_by(&self, product: &Product<'_>, bans: &Bans, edge: &Edge<'_>) -> usize {
        let promises = self.promises.as_deref().unwrap_or_default();
        let kept =
            promises.iter().filter(|promise| !edge.way.transition.puts_off.contains(promise));
        let turns = self.turns(product, bans, edge);
        usize::from(self.promises.is_none())
            + kept.count()
            + turns.iter().map(|(_, turn)| self.worth(turn).0).sum::<usize>()
    }

    fn take(&mut self, product: &Product<'_>, bans: &Bans, edge: &Edge<'_>) -> Step {
        let turns = self.turns(product, bans, edge);
        let puts_off = &edge.way.transition.puts_off;
        let promises = self.promises.get_or_insert_with(|| puts_off.clone());
        promises.retain(|promise| puts_off.contains(promise));
        for (_, turn) in &turns {
            self.marks.extend(turn.possible.iter().filter(|mark| !self.happened.contains(mark)));
            self.happened.extend(&turn.happening);
            turn.happening.iter().for_each(|mark| _ = self.marks.remove(mark));
        }
        (product.state(edge.from), turns.into_iter().map(|(index, _)| index).collect())
    }
}

/// The step along an edge, with the first turns that take it.
fn plain_step(product: &Product<'_>, edge: &Edge<'_>) -> Step {
    let moves = moves_of(product.turns, product.state(edge.from), edge.combination);
    let first = |(actor, (offer, move_index)): (usize, (&[MarkedTurn], u32))| {
        let fits = |turn: &MarkedTurn| {
            turn.move_index == move_index && Bans::default().allow(edge.way, actor, turn)
        };
        offer.iter().position(fits).expect("an edge has an allowed turn of each actor") as u32
    };
    (product.state(edge.from), moves.enumerate().map(first).collect())
}

fn lead_in(product: &Product<'_>, mut node: NodeId) -> Vec<Step> {
    let mut steps = Vec::new();
    while let Some(parent) = product.parent(node) {
        let edges = product.edges(parent, &Bans::default());
        let edge = edges.iter().find(|edge| edge.to == node).expect("a parent has an edge to it");
        steps.push(plain_step(product, edge));
        node = parent;
    }
    steps.reverse();
    steps
}

/// The run to the last position that matters. Where the formula speaks of steps, it leaves that too.
pub(super) fn finite(product: &Product<'_>, (node, way): End) -> Steps {
    let mut lead_in = lead_in(product, node);
    let mut end = product.state(node);
    if product.automaton.conditions().iter().any(|asked| matches!(asked, Condition::Step(_))) {
        let edges = product.edges(node, &Bans::default());
        let way = product.ways(node)[way].number;
        let edge = edges.iter().find(|edge| edge.way.number == way).expect("the search took it");
        lead_in.push(plain_step(product, edge));
        let target = product.turns.targets_in(end)[edge.combination as usize];
        end = product.graph.successors(end)[target as usize];
    }
    Steps { lead_in, lap: Vec::new(), end: Some(end), lasting: Vec::new() }
}

/// Further tries at a short loop end after so many, or once they have looked at so many edges.
const MOST_TRIES: usize = 64;
const MOST_EDGES: usize = 200_000;

/// A loop, and what it came to owe.
#[derive(Default)]
struct Lap {
    steps: Vec<Step>,
    /// What the guards of all its steps ask.
    lasting: Option<Vec<(usize, bool)>>,
    owed: BTreeSet<Mark>,
}

impl Lap {
    /// An actor's first turns are its plainest.
    fn size(&self) -> (usize, u64) {
        let turns = self.steps.iter().flat_map(|(_, turns)| turns);
        (self.steps.len(), turns.copied().map(u64::from).sum())
    }
}

/// A run into a fair component, and a short loop in it. A loop often learns of a debt just as it
/// leaves the place to pay it. So further tries know all debts from the start, and break ties anew.
pub(super) fn through(product: &Product<'_>, component: &Component) -> Result<Steps, Exhausted> {
    let mut bans = Bans::default();
    bans.set(&component.banned, product.turns);
    let mut walker =
        Walker { product, component, bans, pace: Pace::new(product.budget), edges: 0, salt: 0 };
    let mut best = walker.lap(BTreeSet::new())?;
    while walker.salt < MOST_TRIES && walker.edges < MOST_EDGES {
        walker.salt += 1;
        let other = walker.lap(best.owed.clone())?;
        best = std::cmp::min_by_key(best, other, Lap::size);
    }
    let (lead_in, lasting) =
        (lead_in(product, component.nodes[0]), best.lasting.unwrap_or_default());
    Ok(Steps { lead_in, lap: best.steps, end: None, lasting })
}

struct Walker<'p> {
    product: &'p Product<'p>,
    component: &'p Component,
    bans: Bans,
    pace: Pace<'p>,
    /// How many it has looked at.
    edges: usize,
    /// Decides between equally good edges. With 0 it is the first.
    salt: usize,
}

impl<'p> Walker<'p> {
    /// Goes to the nearest step that pays some debt, again and again, and then home. The way home
    /// may add debts, but each is paid only once.
    fn lap(&mut self, marks: BTreeSet<Mark>) -> Result<Lap, Exhausted> {
        let (product, home) = (self.product, self.component.nodes[0]);
        let (mut node, mut lap, mut debts) =
            (home, Lap::default(), Debts { marks, ..Debts::default() });
        while !debts.are_paid() || node != home {
            let path = match debts.are_paid() {
                true => self.path(node, |_, edge| usize::from(edge.to == home))?,
                false => self.path(node, |bans, edge| debts.paid_by(product, bans, edge))?,
            };
            for edge in path {
                lap.steps.push(debts.take(product, &self.bans, &edge));
                let guard = &edge.way.transition.guard;
                lap.lasting
                    .get_or_insert_with(|| guard.clone())
                    .retain(|asked| guard.contains(asked));
                node = edge.to;
            }
        }
        Ok(Lap { owed: debts.happened, ..lap })
    }

    fn prefers_later(&self) -> bool {
        self.salt > 0 && (fasthash::hash64(&(self.salt, self.edges)) >> 32).is_multiple_of(3)
    }

    /// A shortest path within the component whose last edge has some worth, and the most among those.
    fn path(
        &mut self,
        start: NodeId,
        worth: impl Fn(&Bans, &Edge<'_>) -> usize,
    ) -> Result<Vec<Edge<'p>>, Exhausted> {
        let mut reached_by: HashMap<NodeId, Option<Edge<'p>>> = HashMap::from([(start, None)]);
        let mut layer = vec![start];
        let mut best: Option<(usize, Edge<'p>)> = None;
        while best.is_none() {
            assert!(!layer.is_empty(), "a fair component has an edge for each debt");
            for node in std::mem::take(&mut layer) {
                for edge in self.product.edges(node, &self.bans) {
                    self.pace.work(self.product.turns.actors())?;
                    if self.component.nodes.binary_search(&edge.to).is_err() {
                        continue;
                    }
                    self.edges += 1;
                    let (worth, most) =
                        (worth(&self.bans, &edge), best.map_or(0, |(most, _)| most));
                    if worth > most || worth == most && worth > 0 && self.prefers_later() {
                        best = Some((worth, edge));
                    }
                    if let Entry::Vacant(unreached) = reached_by.entry(edge.to) {
                        unreached.insert(Some(edge));
                        layer.push(edge.to);
                    }
                }
            }
        }
        let last = best.map(|(_, edge)| edge);
        let mut path = Vec::from_iter(std::iter::successors(last, |edge| reached_by[&edge.from]));
        path.reverse();
        Ok(path)
    }
}

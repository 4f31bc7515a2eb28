//! LTL on fair runs as in a textbook: every guess at the temporal parts of a formula is a state.
//! It shares nothing with the real checker but the type of formulas.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use vgoal_syntax::formula::{Formula, Infix, Linear, Prefix};

use crate::Dice;

/// What one agent does in a step, as far as a story tells it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Told {
    /// Whether it waits.
    pub waits: bool,
    /// Its action.
    pub action: Option<String>,
    /// If it does not wait, how many messages it leaves unread.
    pub late: usize,
    /// How many of its messages are lost.
    pub lost: usize,
}

/// One way from a state to another.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    /// The index of the next state.
    pub target: usize,
    /// The atoms with `does-` that hold.
    pub labels: BTreeSet<String>,
    /// What fairness asks for, and is possible in this step.
    pub possible: BTreeSet<String>,
    /// What of that happens.
    pub happening: BTreeSet<String>,
    /// For each agent. It is empty if nobody takes a turn.
    pub told: Vec<Told>,
}

/// States with their labels and their steps. Runs start in the first.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// For each state, the atoms that hold.
    pub labels: Vec<BTreeSet<String>>,
    /// For each state.
    pub steps: Vec<Vec<Step>>,
}

/// A state, a guess at what holds there, and what held at the position before.
type Node = (usize, u32, u32);

#[derive(Clone)]
struct Edge<'s> {
    from: Node,
    to: Node,
    step: &'s Step,
    /// The parts whose guess waits for a later position to prove it.
    unproved: u32,
}

/// Works out one position. Each temporal part has a bit, in the order in which they are met.
struct Position<'s> {
    labels: [&'s BTreeSet<String>; 2],
    /// What the parts that look ahead find at the next position, and the others at the last.
    next: u32,
    last: u32,
    /// What they offer to the position before, and to the one after.
    offered_back: u32,
    offered_on: u32,
    unproved: u32,
    bits: [u32; 2],
}

impl Position<'_> {
    fn value(&mut self, formula: &Formula) -> bool {
        let all = Vec::from_iter(formula.operands().into_iter().map(|part| self.value(part)));
        match formula {
            Formula::Constant(value) => *value,
            Formula::Atom(atom) => self.labels.iter().any(|labels| labels.contains(atom)),
            Formula::Not(_) => !all[0],
            Formula::And(_) => all.iter().all(|&value| value),
            Formula::Or(_) => all.contains(&true),
            Formula::Implies(..) => !all[0] || all[1],
            Formula::Iff(..) => all[0] == all[1],
            Formula::Linear(linear) => self.temporal(linear, all[0], all[all.len() - 1]),
            other => unreachable!("{other} is not LTL"),
        }
    }

    fn temporal(&mut self, linear: &Linear, a: bool, b: bool) -> bool {
        match linear {
            Linear::Step(_) => a,
            Linear::Unary(Prefix::Next, _) => self.ahead(|next| (next, a, false)),
            Linear::Unary(Prefix::Eventually, _) => self.until(true, a),
            Linear::Unary(Prefix::Always, _) => !self.until(true, !a),
            Linear::Binary(_, Infix::Until, _) => self.until(a, b),
            Linear::Binary(_, Infix::WeakUntil, _) => !self.until(!b, !a && !b),
            Linear::Binary(_, Infix::Release, _) => !self.until(!a, !b),
            Linear::Unary(Prefix::Yesterday, _) => self.back(|last| (last, a)),
            Linear::Unary(Prefix::Once, _) => self.since(true, a),
            Linear::Unary(Prefix::Historically, _) => !self.since(true, !a),
            Linear::Binary(_, Infix::Since, _) => self.since(a, b),
            other => unreachable!("{other} is unknown"),
        }
    }

    fn until(&mut self, a: bool, b: bool) -> bool {
        self.ahead(|next| (b || a && next, b || a && next, !b && a && next))
    }

    fn since(&mut self, a: bool, b: bool) -> bool {
        self.back(|last| (b || a && last, b || a && last))
    }

    /// `rule` gives the value, what is offered to the position before, and whether that is unproved.
    fn ahead(&mut self, rule: impl Fn(bool) -> (bool, bool, bool)) -> bool {
        let bit = self.bits[0];
        let (value, offered, is_unproved) = rule(self.next >> bit & 1 == 1);
        self.offered_back |= u32::from(offered) << bit;
        self.unproved |= u32::from(is_unproved) << bit;
        self.bits[0] += 1;
        value
    }

    fn back(&mut self, rule: impl Fn(bool) -> (bool, bool)) -> bool {
        let (value, offered) = rule(self.last >> self.bits[1] & 1 == 1);
        self.offered_on |= u32::from(offered) << self.bits[1];
        self.bits[1] += 1;
        value
    }
}

impl System {
    /// Whether the formula is true at the start of every fair run.
    pub fn holds(&self, formula: &Formula) -> bool {
        let position = |state: usize, step, next, last| {
            let labels = [&self.labels[state], step];
            let (offered_back, offered_on, unproved) = (0, 0, 0);
            Position { labels, next, last, offered_back, offered_on, unproved, bits: [0; 2] }
        };
        let mut counting = position(0, &self.labels[0], 0, 0);
        counting.value(formula);
        let [guesses, memories] = counting.bits.map(|bits| 1u32 << bits);

        let (mut leaving, mut pending) = (BTreeMap::<Node, Vec<Edge<'_>>>::new(), Vec::new());
        for (state, steps) in self.steps.iter().enumerate() {
            for step in steps {
                for (next, last) in (0..guesses * memories).map(|n| (n % guesses, n / guesses)) {
                    let mut now = position(state, &step.labels, next, last);
                    let value = now.value(formula);
                    let from = (state, now.offered_back, last);
                    let to = (step.target, next, now.offered_on);
                    leaving.entry(from).or_default().push(Edge {
                        from,
                        to,
                        step,
                        unproved: now.unproved,
                    });
                    pending.extend((state == 0 && last == 0 && !value).then_some(to));
                }
            }
        }
        let mut reached = Vec::new();
        while let Some(node) = pending.pop() {
            for edge in leaving.remove(&node).unwrap_or_default() {
                pending.push(edge.to);
                reached.push(edge);
            }
        }
        !has_fair_loop(&reached)
    }
}

fn has_fair_loop(edges: &[Edge<'_>]) -> bool {
    let graph = DiGraphMap::<Node, ()>::from_edges(edges.iter().map(|edge| (edge.from, edge.to)));
    let components = kosaraju_scc(&graph).into_iter().enumerate();
    let component_of: BTreeMap<Node, usize> = components
        .flat_map(|(index, nodes)| nodes.into_iter().map(move |node| (node, index)))
        .collect();
    let mut inner = BTreeMap::<usize, Vec<Edge<'_>>>::new();
    for edge in edges.iter().filter(|edge| component_of[&edge.from] == component_of[&edge.to]) {
        inner.entry(component_of[&edge.from]).or_default().push(edge.clone());
    }
    inner.into_values().any(|mut edges| {
        let happening: BTreeSet<&String> =
            edges.iter().flat_map(|edge| &edge.step.happening).collect();
        let is_proved = edges.iter().fold(u32::MAX, |bits, edge| bits & edge.unproved) == 0;
        let count = edges.len();
        edges.retain(|edge| edge.step.possible.iter().all(|mark| happening.contains(mark)));
        is_proved && (edges.len() == count || has_fair_loop(&edges))
    })
}

/// The text of an LTL formula with up to so many operators. With `only_past` it does not look ahead.
pub fn random_linear(dice: &mut Dice, atoms: &[&str], operators: usize, only_past: bool) -> String {
    if operators == 0 {
        return format!("{}{}", dice.pick(&["", "", "!"]), dice.pick(atoms));
    }
    let unary = ["Y", "O", "H", "!", "X", "F", "G", "G F", "F G"];
    let binary = ["S", "&", "|", "->", "<->", "U", "W", "R"];
    if dice.chance(0.5) {
        let operator = dice.pick(if only_past { &unary[..4] } else { &unary });
        return format!("{operator} ({})", random_linear(dice, atoms, operators - 1, only_past));
    }
    let on_the_left = dice.below(operators);
    let [left, right] = [on_the_left, operators - 1 - on_the_left]
        .map(|operators| random_linear(dice, atoms, operators, only_past));
    format!("({left}) {} ({right})", dice.pick(if only_past { &binary[..5] } else { &binary }))
}

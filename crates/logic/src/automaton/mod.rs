//! The automaton of an LTL formula: generalised Büchi, with its acceptance on the transitions.

mod tableau;
mod terms;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::Formula;
use crate::limits::{AUTOMATON_STATES, AUTOMATON_TRANSITIONS};

/// It reads the positions of a run one by one, from state 0. It accepts the run if it can go on for
/// ever without putting off any one promise for ever.
///
/// ```
/// use vgoal_logic::{Automaton, Formula, Prefix};
///
/// let automaton = Automaton::of(&Prefix::Eventually.of(Formula::Atom("docked")))?;
///
/// let waiting = automaton.after(&[0], |_| false);
/// assert!(!waiting.iter().any(|&state| automaton.is_done(state)));
/// assert!(!automaton.accepts_for_ever(&waiting, 1, |_, _| false));
/// let docked = automaton.after(&waiting, |_| true);
/// assert!(docked.iter().any(|&state| automaton.is_done(state)));
/// # Ok::<(), vgoal_logic::AutomatonError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Automaton<A = String> {
    conditions: Vec<Condition<A>>,
    /// Of each state.
    transitions: Vec<Vec<Transition>>,
    done: Option<usize>,
}

/// What an [`Automaton`] asks of one position.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition<A = String> {
    /// A local formula holds in the state.
    State(Formula<A>),
    /// An atom holds of the step that leaves it.
    Step(A),
}

/// A way for an [`Automaton`] to read a position.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Transition {
    /// Indices of [conditions](Automaton::conditions), each with the value that it must have.
    pub guard: Vec<(usize, bool)>,
    /// The next state.
    pub target: usize,
    /// The promises that it puts off, in ascending order. Each stands for an `F` or a `U`.
    pub puts_off: Vec<usize>,
}

/// Why a formula has no [`Automaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AutomatonError {
    /// It would be beyond the [`limits`](crate::limits).
    #[error(
        "its automaton is beyond the limit of {AUTOMATON_STATES} states and \
         {AUTOMATON_TRANSITIONS} transitions"
    )]
    TooLarge,
    /// It has an operator of CTL or PCTL.
    #[error("it is not LTL")]
    NotLinear,
}

impl Transition {
    /// Whether it can read a position in which the conditions have these values.
    pub fn fits(&self, holds: impl Fn(usize) -> bool) -> bool {
        self.guard.iter().all(|&(condition, value)| holds(condition) == value)
    }

    /// The promises that a loop of these transitions puts off for ever. `None` if there is none.
    pub fn put_off_by_all<'t>(mut all: impl Iterator<Item = &'t Self>) -> Option<Vec<usize>> {
        let mut common = all.next()?.puts_off.clone();
        for transition in all {
            common.retain(|promise| transition.puts_off.contains(promise));
        }
        Some(common)
    }
}

impl<A: Clone + PartialEq> Automaton<A> {
    /// The automaton that accepts the runs at whose start the formula holds.
    pub fn of(formula: &Formula<A>) -> Result<Self, AutomatonError> {
        let mut terms = terms::Terms::default();
        let mut conditions = Vec::new();
        let start = terms.add(formula, false, &mut conditions)?;
        let (transitions, done) = tableau::build(&terms, start)?;
        Ok(Self { conditions, transitions, done })
    }

    /// The automaton that accepts the runs that break the formula.
    pub fn against(formula: &Formula<A>) -> Result<Self, AutomatonError> {
        Self::of(&Formula::Not(Box::new(formula.clone())))
    }
}

impl<A> Automaton<A> {
    /// What its guards ask.
    pub fn conditions(&self) -> &[Condition<A>] {
        &self.conditions
    }

    /// How many states it has.
    pub fn states(&self) -> usize {
        self.transitions.len()
    }

    /// The transitions that leave a state.
    pub fn transitions(&self, state: usize) -> &[Transition] {
        &self.transitions[state]
    }

    /// Whether nothing is left to ask in this state, so that any continuation is accepted.
    pub fn is_done(&self, state: usize) -> bool {
        self.done == Some(state)
    }

    /// All states that it can be in after it has read one position in one of these.
    pub fn after(&self, states: &[usize], holds: impl Fn(usize) -> bool) -> Vec<usize> {
        let leaving = states.iter().flat_map(|&state| &self.transitions[state]);
        let mut targets: Vec<usize> =
            leaving.filter(|way| way.fits(&holds)).map(|way| way.target).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }

    /// For each state, whether it lies on a loop that keeps all promises.
    pub fn can_accept(&self) -> Vec<bool> {
        self.accepting_loops(1, |_, _| true)
    }

    /// Whether, from one of these states, it accepts a lap of `period` positions that repeats for
    /// ever. `holds` is given a position in the lap, and a condition.
    pub fn accepts_for_ever(
        &self,
        states: &[usize],
        period: usize,
        holds: impl Fn(usize, usize) -> bool,
    ) -> bool {
        let accepting =
            self.accepting_loops(period, |position, way| way.fits(|asked| holds(position, asked)));
        let mut seen = vec![false; accepting.len()];
        let (mut fresh, mut position) = (states.to_vec(), 0);
        while !fresh.is_empty() {
            let first = position * self.states();
            if fresh.iter().any(|&state| accepting[first + state]) {
                return true;
            }
            fresh.retain(|&state| !std::mem::replace(&mut seen[first + state], true));
            fresh = self.after(&fresh, |asked| holds(position, asked));
            position = (position + 1) % period;
        }
        false
    }

    /// For each position in a lap and then each state, whether it lies on an accepting loop.
    fn accepting_loops(
        &self,
        period: usize,
        fits: impl Fn(usize, &Transition) -> bool,
    ) -> Vec<bool> {
        let (states, fits) = (self.states(), &fits);
        let edges = |node: usize| {
            let (position, state) = (node / states, node % states);
            let ways = self.transitions[state].iter().filter(move |way| fits(position, way));
            ways.map(move |way| (way, (position + 1) % period * states + way.target))
        };
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = (0..period * states).map(|_| graph.add_node(())).collect();
        for node in 0..nodes.len() {
            graph.extend_with_edges(edges(node).map(|(_, target)| (nodes[node], nodes[target])));
        }
        let mut component_of = vec![usize::MAX; nodes.len()];
        let mut accepting = vec![false; nodes.len()];
        for (number, component) in kosaraju_scc(&graph).iter().enumerate() {
            let members = || component.iter().map(|node| node.index());
            members().for_each(|node| component_of[node] = number);
            let inner = members().flat_map(edges).filter(|&(_, to)| component_of[to] == number);
            let put_off = Transition::put_off_by_all(inner.map(|(way, _)| way));
            members()
                .for_each(|node| accepting[node] = put_off.as_ref().is_some_and(Vec::is_empty));
        }
        accepting
    }
}

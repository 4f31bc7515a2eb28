//! A small state space with its steps in words, for drawing.

use vgoal_checker::Checker;
use vgoal_explorer::{StateSpace, StopReason};
use vgoal_graph::{Graph, Quotient, Run, StateId};
use vgoal_semantics::Builtin;
use vgoal_semantics::trace::{Frame, TraceError};

/// A drawing of more states than this cannot be read.
const MAX_DRAWN_STATES: usize = 300;
const MAX_DRAWN_TRANSITIONS: usize = 10 * MAX_DRAWN_STATES;
/// An edge of a quotient may stand for very many transitions.
const MAX_STEPS_PER_EDGE: usize = 8;

/// A state, or several that behave alike.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// The state, or the first of them, with the step by which the search came to it.
    pub frame: Frame,
    /// How many states it stands for.
    pub states: usize,
    /// Whether the system starts here.
    pub is_initial: bool,
    /// Whether no final state can be reached from here; in an endless system, whether some goal
    /// stays for ever.
    pub is_trap: bool,
    /// The steps from here.
    pub edges: Vec<Edge>,
}

/// A step between two [`Node`]s.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// The index of the node that it leads to.
    pub target: usize,
    /// Its probability, if there are probabilities.
    pub probability: Option<f64>,
    /// What the agents do: one entry for each transition that it stands for.
    pub steps: Vec<Frame>,
}

/// Why there is no diagram.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DiagramError {
    /// It would have this many states and transitions.
    #[error(
        "a drawing of {0} states and {1} transitions could not be read; \
         the limits are {MAX_DRAWN_STATES} and {MAX_DRAWN_TRANSITIONS}"
    )]
    TooLarge(usize, usize),
    /// The budget has run out.
    #[error(transparent)]
    Stopped(StopReason),
    /// A step does not replay.
    #[error(transparent)]
    Trace(#[from] TraceError),
}

/// The nodes of a state space, or of its quotient.
pub fn diagram(space: &StateSpace, minimize: bool) -> Result<Vec<Node>, DiagramError> {
    let quotient = if minimize {
        let within = space.within_budget(|spare_bytes| {
            space.graph().quotient_on_budget(spare_bytes, space.budget())
        });
        Some(within.map_err(|stopped| DiagramError::Stopped(stopped.reason))?)
    } else {
        None
    };
    Drawing { space, quotient }.nodes()
}

struct Drawing<'s> {
    space: &'s StateSpace,
    quotient: Option<Quotient<'s>>,
}

impl Drawing<'_> {
    /// The graph whose states are the nodes.
    fn graph(&self) -> &Graph {
        self.quotient.as_ref().map_or(self.space.graph(), |quotient| quotient.graph())
    }

    fn node_of(&self, state: StateId) -> StateId {
        self.quotient.as_ref().map_or(state, |quotient| quotient.block_of(state))
    }

    fn nodes(&self) -> Result<Vec<Node>, DiagramError> {
        let drawn = self.graph();
        if drawn.state_count() > MAX_DRAWN_STATES
            || drawn.transition_count() > MAX_DRAWN_TRANSITIONS
        {
            return Err(DiagramError::TooLarge(drawn.state_count(), drawn.transition_count()));
        }
        let mut properties = self.space.program().properties();
        let no_trap = properties.find(|property| property.builtin == Some(Builtin::NoTrap));
        let always_finishing = no_trap.expect("every program has it").form().query.operands()[0];
        let can_finish = Checker::new(drawn)
            .states(always_finishing.operands()[0])
            .expect("every state space has the labels");
        let mut nodes: Vec<Node> = Vec::new();
        // Blocks are numbered in the order of their first states.
        for state in self.space.graph().states() {
            let node = self.node_of(state);
            match nodes.get_mut(node as usize) {
                Some(known) => known.states += 1,
                None => nodes.push(Node {
                    frame: self.arrival(state)?,
                    states: 1,
                    is_initial: drawn.initial().contains(&node),
                    is_trap: !can_finish.contains(node),
                    edges: self.edges(state)?,
                }),
            }
        }
        Ok(nodes)
    }

    /// A state with the step by which the search came to it.
    fn arrival(&self, state: StateId) -> Result<Frame, TraceError> {
        let graph = self.space.graph();
        if graph.initial().contains(&state) {
            return Ok(self.space.trace(&Run::at(state))?.frames.remove(0));
        }
        self.step(graph.predecessors(state)[0], state)
    }

    fn edges(&self, state: StateId) -> Result<Vec<Edge>, DiagramError> {
        self.space.budget().check().map_err(|limit| DiagramError::Stopped(limit.into()))?;
        let node = self.node_of(state);
        let successors = self.space.graph().successors(state);
        let mut edges = Vec::new();
        for (index, &target) in self.graph().successors(node).iter().enumerate() {
            let merged = successors.iter().filter(|&&next| self.node_of(next) == target);
            let steps = merged.take(MAX_STEPS_PER_EDGE).map(|&next| self.step(state, next));
            edges.push(Edge {
                target: target as usize,
                probability: self.graph().probabilities().map(|chain| chain.of(node)[index]),
                steps: steps.collect::<Result<_, _>>()?,
            });
        }
        Ok(edges)
    }

    fn step(&self, from: StateId, to: StateId) -> Result<Frame, TraceError> {
        Frame::of_step(self.space.program(), &self.space.state(from), &self.space.state(to))
    }
}

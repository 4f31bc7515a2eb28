//! A small state space with its steps in words, for drawing.

use vgoal_checker::Checker;
use vgoal_explorer::{StateSpace, StopReason};
use vgoal_graph::{Run, StateId};
use vgoal_semantics::trace::{Frame, TraceError};
use vgoal_syntax::formula::{Formula, Path};

/// A drawing of more states than this cannot be read.
const MAX_DRAWN_STATES: usize = 300;
const MAX_DRAWN_TRANSITIONS: usize = 10 * MAX_DRAWN_STATES;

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
    /// Whether no final state can be reached from here.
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
        "a drawing of {0} states and {1} transitions could not be read; the limits are {MAX_DRAWN_STATES} and {MAX_DRAWN_TRANSITIONS}"
    )]
    TooLarge(usize, usize),
    /// The quotient does not fit the memory budget.
    #[error(transparent)]
    Stopped(StopReason),
    /// A step does not replay.
    #[error(transparent)]
    Trace(#[from] TraceError),
}

/// The nodes of a state space, or of its quotient.
pub fn diagram(space: &StateSpace, minimize: bool) -> Result<Vec<Node>, DiagramError> {
    let graph = space.graph();
    let quotient = || space.within_budget(|spare_bytes| graph.quotient_within(spare_bytes));
    let quotient = minimize
        .then(quotient)
        .transpose()
        .map_err(|stopped| DiagramError::Stopped(stopped.reason))?;
    let drawn = quotient.as_ref().map_or(graph, |quotient| quotient.graph());
    let node_of =
        |state| quotient.as_ref().map_or(state, |quotient| quotient.block_of(state)) as usize;
    if drawn.state_count() > MAX_DRAWN_STATES || drawn.transition_count() > MAX_DRAWN_TRANSITIONS {
        return Err(DiagramError::TooLarge(drawn.state_count(), drawn.transition_count()));
    }
    let finishing = Formula::Exists(Path::Eventually(Formula::Atom("final".into()), None).into());
    let can_finish =
        Checker::new(drawn).states(&finishing).expect("every state space has the label");
    let step = |from, to| Frame::of_step(space.program(), &space.state(from), &space.state(to));
    let mut nodes: Vec<Node> = Vec::new();
    for state in graph.states() {
        if let Some(node) = nodes.get_mut(node_of(state)) {
            node.states += 1;
            continue;
        }
        let frame = match graph.initial().contains(&state) {
            true => space.trace(&Run::at(state))?.frames.remove(0),
            false => step(graph.predecessors(state)[0], state)?,
        };
        let (own, mut edges) = (nodes.len() as StateId, Vec::new());
        for (index, &target) in drawn.successors(own).iter().enumerate() {
            /// An edge of a quotient may stand for very many.
            const MOST_STEPS: usize = 8;
            let successors =
                graph.successors(state).iter().filter(|&&next| node_of(next) == target as usize);
            let steps = successors
                .take(MOST_STEPS)
                .map(|&next| step(state, next))
                .collect::<Result<_, _>>()?;
            edges.push(Edge {
                target: target as usize,
                probability: drawn.probabilities().map(|chain| chain.of(own)[index]),
                steps,
            });
        }
        nodes.push(Node {
            frame,
            states: 1,
            is_initial: drawn.initial().contains(&own),
            is_trap: !can_finish.contains(own),
            edges,
        });
    }
    Ok(nodes)
}

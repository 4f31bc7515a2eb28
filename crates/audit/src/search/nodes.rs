//! The nodes that a search has found, and the order in which it expands them.

use fasthash::FxHashMap;

use super::{Promise, StateId};

/// A state, and how many lines of the log a run to it has shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Node {
    pub(super) lines: usize,
    pub(super) state: StateId,
}

impl Node {
    pub(super) const INITIAL: Self = Self { lines: 0, state: 0 };
}

/// The nodes with one number of lines.
#[derive(Default)]
struct Layer {
    /// In the order in which they were found.
    states: Vec<StateId>,
    /// For each, the state before it and how many lines the step from there has shown.
    parents: FxHashMap<StateId, (StateId, u32)>,
    /// Of how many the likely steps have been tried, and of how many the others.
    likely: usize,
    unlikely: usize,
}

pub(super) struct Nodes {
    layers: Vec<Layer>,
    /// No later layer has work left.
    current: usize,
}

impl Nodes {
    pub(super) fn new() -> Self {
        let mut nodes = Self { layers: Vec::new(), current: 0 };
        nodes.add(Node::INITIAL, Node::INITIAL);
        nodes
    }

    pub(super) fn add(&mut self, node: Node, parent: Node) {
        if self.layers.len() <= node.lines {
            self.layers.resize_with(node.lines + 1, Layer::default);
        }
        let layer = &mut self.layers[node.lines];
        layer.parents.entry(node.state).or_insert_with(|| {
            layer.states.push(node.state);
            self.current = self.current.max(node.lines);
            (parent.state, (node.lines - parent.lines) as u32)
        });
    }

    /// Each node comes twice.
    pub(super) fn next(&mut self) -> Option<(Node, Promise)> {
        loop {
            let Layer { states, likely, unlikely, .. } = &mut self.layers[self.current];
            for (tried, promise) in [(likely, Promise::Likely), (unlikely, Promise::Unlikely)] {
                if let Some(&state) = states.get(*tried) {
                    *tried += 1;
                    return Some((Node { lines: self.current, state }, promise));
                }
            }
            self.current = self.current.checked_sub(1)?;
        }
    }

    pub(super) fn parent(&self, node: Node) -> Option<Node> {
        let (state, lines) = self.layers[node.lines].parents[&node.state];
        (node != Node::INITIAL).then_some(Node { lines: node.lines - lines as usize, state })
    }

    pub(super) fn states(&self, lines: usize) -> Vec<StateId> {
        self.layers.get(lines).map(|layer| layer.states.clone()).unwrap_or_default()
    }
}

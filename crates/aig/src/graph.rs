//! Gates, with constants folded and equal ones shared.

use std::ops::Not;

use fasthash::{FxHashMap, FxHashSet};

/// The output of a node, perhaps negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub(crate) u32);

impl Lit {
    /// Always 0.
    pub const FALSE: Self = Self(0);
    /// Always 1.
    pub const TRUE: Self = Self(1);

    /// One of those two.
    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    /// The output of the node with this index.
    #[inline]
    pub const fn of_node(node: usize) -> Self {
        Self(2 * node as u32)
    }

    /// The index of its node.
    #[inline]
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether it is the node's negation.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// This, or else its negation.
    #[inline]
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// Its value in 64 cases, given those of the nodes.
    #[inline]
    pub fn read(self, values: &[u64]) -> u64 {
        values[self.node()] ^ u64::from(self.0 % 2).wrapping_neg()
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A node of an [`Aig`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// The first node.
    False,
    /// Its value comes from outside: an input or a latch.
    Variable,
    /// Both hold. They come before this node.
    And(Lit, Lit),
}

/// An and-inverter graph.
#[derive(Clone, Debug)]
pub struct Aig {
    nodes: Vec<Node>,
    /// By both operands in one word.
    gates: FxHashMap<u64, Lit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

/// The hasher multiplies, so the low half must depend on both operands.
#[inline]
fn key(a: Lit, b: Lit) -> u64 {
    u64::from(a.0) << 32 | u64::from(b.0.wrapping_add(a.0.wrapping_mul(0x9e37_79b9)))
}

impl Aig {
    pub(crate) fn with_capacity(count: usize) -> Self {
        let mut nodes = Vec::with_capacity(count + 1);
        nodes.push(Node::False);
        Self { nodes, gates: FxHashMap::with_capacity_and_hasher(count, Default::default()) }
    }

    /// The nodes, by index.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// A new variable.
    pub fn variable(&mut self) -> Lit {
        self.nodes.push(Node::Variable);
        Lit::of_node(self.nodes.len() - 1)
    }

    /// `a & b`
    #[inline]
    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        *self.gates.entry(key(a, b)).or_insert_with(|| {
            self.nodes.push(Node::And(a, b));
            Lit::of_node(self.nodes.len() - 1)
        })
    }

    /// The gate that [`Self::and`] has made of these two, if it has.
    pub fn find_and(&self, a: Lit, b: Lit) -> Option<Lit> {
        self.gates.get(&key(a.min(b), a.max(b))).copied()
    }

    /// `a | b`
    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// `then` if the condition holds, and else `otherwise`.
    pub fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            _ => {
                let [a, b] = [self.and(condition, then), self.and(!condition, otherwise)];
                self.or(a, b)
            }
        }
    }

    /// All of them, as a balanced tree. Lists that differ in one place then share most gates.
    pub fn all(&mut self, operands: &[Lit]) -> Lit {
        match operands {
            [] => Lit::TRUE,
            [only] => *only,
            _ => {
                let (first, second) = operands.split_at(operands.len() / 2);
                let [a, b] = [self.all(first), self.all(second)];
                self.and(a, b)
            }
        }
    }

    /// No two of them.
    pub fn at_most_one(&mut self, operands: &[Lit]) -> Lit {
        let mut earlier = Lit::FALSE;
        let mut clashes = Vec::new();
        for &lit in operands {
            clashes.push(self.and(earlier, lit));
            earlier = self.or(earlier, lit);
        }
        !self.any(&clashes)
    }

    /// The nodes that some signals depend on, their own too, in ascending order.
    pub fn nodes_behind(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<usize> {
        let mut pending = Vec::from_iter(roots);
        let mut seen = FxHashSet::default();
        while let Some(lit) = pending.pop() {
            if let (true, Node::And(a, b)) = (seen.insert(lit.node()), self.nodes[lit.node()]) {
                pending.extend([a, b]);
            }
        }
        let mut nodes = Vec::from_iter(seen);
        nodes.sort_unstable();
        nodes
    }

    /// Signals that are all 1 just when this one is.
    pub fn conjuncts(&self, whole: Lit) -> Vec<Lit> {
        let (mut parts, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![whole]);
        while let Some(lit) = pending.pop() {
            match self.nodes[lit.node()] {
                _ if lit == Lit::TRUE || !seen.insert(lit) => {}
                Node::And(a, b) if !lit.is_negated() => pending.extend([b, a]),
                _ => parts.push(lit),
            }
        }
        parts
    }

    /// Any of them.
    pub fn any(&mut self, operands: &[Lit]) -> Lit {
        !self.all(&Vec::from_iter(operands.iter().map(|&operand| !operand)))
    }
}

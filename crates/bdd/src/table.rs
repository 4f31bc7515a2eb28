//! The nodes, each made once, and the results of recent operations.

/// The index of a node, times two, and 1 more for its negation.
pub(crate) type Edge = u32;

pub(crate) const FALSE: Edge = 0;
pub(crate) const TRUE: Edge = 1;

/// The variable of the one leaf. It comes after all others.
pub(crate) const LEAF: u32 = u32::MAX;
/// The bits above these tell the operation in a key of the cache.
pub(crate) const EDGE_BITS: u32 = 28;
const FIRST_BUCKETS: usize = 1 << 12;
const MOST_CACHE_ENTRIES: usize = 1 << 24;

/// Why an operation has no result. The manager and all diagrams stay usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The manager was told to stop.
    Stopped,
    /// The manager has no room for another node.
    Full,
    /// The effort that was [allowed](crate::Manager::within_effort) is spent.
    Tired,
}

#[derive(Clone, Copy)]
struct Node {
    variable: u32,
    /// It is never negated, so that each function has one form.
    low: Edge,
    high: Edge,
    /// The next node in its bucket, or in the list of free ones. 0 ends a list.
    next: u32,
}

/// Three edges, the first with the operation in its top bits. No operation has the number 0.
pub(crate) type Key = [u32; 3];

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Entry {
    key: Key,
    result: Edge,
}

pub(crate) struct Table {
    nodes: Vec<Node>,
    buckets: Vec<u32>,
    first_free: u32,
    /// The nodes that are not free.
    pub(crate) used: usize,
    pub(crate) most_nodes: usize,
    /// A new result takes the place of an old one with the same hash.
    cache: Vec<Entry>,
}

#[inline]
fn hash([a, b, c]: [u32; 3], size: usize) -> usize {
    let pair = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (pair ^ pair >> 32 ^ u64::from(c)).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
    (mixed >> 32) as usize & (size - 1)
}

impl Table {
    pub(crate) fn new(most_nodes: usize) -> Self {
        Self {
            nodes: vec![Node { variable: LEAF, low: FALSE, high: FALSE, next: 0 }],
            buckets: vec![0; FIRST_BUCKETS],
            first_free: 0,
            used: 1,
            most_nodes: most_nodes.min(1 << (EDGE_BITS - 1)),
            cache: vec![Entry::default(); FIRST_BUCKETS],
        }
    }

    #[inline]
    pub(crate) fn variable(&self, edge: Edge) -> u32 {
        self.nodes[edge as usize / 2].variable
    }

    /// The function where the variable is 0, and where it is 1. No earlier one may occur in it.
    #[inline]
    pub(crate) fn branches(&self, edge: Edge, variable: u32) -> [Edge; 2] {
        let node = &self.nodes[edge as usize / 2];
        debug_assert!(variable <= node.variable);
        if node.variable == variable {
            [node.low ^ edge & 1, node.high ^ edge & 1]
        } else {
            [edge, edge]
        }
    }

    #[inline]
    pub(crate) fn node(&mut self, variable: u32, [low, high]: [Edge; 2]) -> Result<Edge, Halt> {
        if low == high {
            return Ok(low);
        }
        let negation = low & 1;
        let (low, high) = (low ^ negation, high ^ negation);
        let bucket = hash([low, high, variable], self.buckets.len());
        let mut index = self.buckets[bucket];
        while index != 0 {
            let node = &self.nodes[index as usize];
            if node.low == low && node.high == high && node.variable == variable {
                return Ok(index << 1 | negation);
            }
            index = node.next;
        }
        let index = self.add(Node { variable, low, high, next: self.buckets[bucket] }, bucket)?;
        Ok(index << 1 | negation)
    }

    fn add(&mut self, node: Node, bucket: usize) -> Result<u32, Halt> {
        debug_assert!(node.variable < self.variable(node.low).min(self.variable(node.high)));
        if self.used >= self.most_nodes {
            return Err(Halt::Full);
        }
        let mut index = self.first_free;
        if index == 0 {
            index = self.nodes.len() as u32;
            self.nodes.push(node);
        } else {
            self.first_free = std::mem::replace(&mut self.nodes[index as usize], node).next;
        }
        self.buckets[bucket] = index;
        self.used += 1;
        if self.used > self.buckets.len() {
            self.grow();
        }
        Ok(index)
    }

    /// No node is free when this is called.
    #[cold]
    fn grow(&mut self) {
        self.buckets = vec![0; 2 * self.buckets.len()];
        (1..self.nodes.len()).for_each(|index| self.link(index));
        self.grow_cache(self.buckets.len());
    }

    fn link(&mut self, index: usize) {
        let node = &mut self.nodes[index];
        let bucket = hash([node.low, node.high, node.variable], self.buckets.len());
        node.next = std::mem::replace(&mut self.buckets[bucket], index as u32);
    }

    /// Makes room for so many results, as far as the limits allow.
    pub(crate) fn grow_cache(&mut self, entries: usize) {
        let size = entries.min(self.most_nodes / 2).clamp(1, MOST_CACHE_ENTRIES);
        let size = 1 << size.ilog2();
        if size > self.cache.len() {
            let old = std::mem::replace(&mut self.cache, vec![Entry::default(); size]);
            for entry in old.into_iter().filter(|entry| entry.key[0] != 0) {
                self.remember(entry.key, entry.result);
            }
        }
    }

    #[inline]
    pub(crate) fn recall(&self, key: Key) -> Option<Edge> {
        let entry = &self.cache[hash(key, self.cache.len())];
        (entry.key == key).then_some(entry.result)
    }

    #[inline]
    pub(crate) fn remember(&mut self, key: Key, result: Edge) -> Edge {
        let place = hash(key, self.cache.len());
        self.cache[place] = Entry { key, result };
        result
    }

    /// Frees every node that the roots do not lead to.
    pub(crate) fn collect_garbage(&mut self, roots: impl Iterator<Item = Edge>) {
        let mut is_live = vec![false; self.nodes.len()];
        is_live[0] = true;
        let mut pending = Vec::from_iter(roots);
        while let Some(edge) = pending.pop() {
            let index = edge as usize / 2;
            if !std::mem::replace(&mut is_live[index], true) {
                pending.extend([self.nodes[index].low, self.nodes[index].high]);
            }
        }
        self.buckets.fill(0);
        (self.first_free, self.used) = (0, 1);
        for index in (1..self.nodes.len()).rev() {
            if is_live[index] {
                self.link(index);
                self.used += 1;
            } else {
                self.nodes[index].next = std::mem::replace(&mut self.first_free, index as u32);
            }
        }
        let stays = |edge: u32| is_live[(edge % (1 << EDGE_BITS)) as usize / 2];
        for entry in &mut self.cache {
            if !(entry.key.into_iter().all(stays) && stays(entry.result)) {
                *entry = Entry::default();
            }
        }
    }
}

//! The cubes that say of other parties what one says of some. Their order is kept, since it often
//! decides who goes first. This only suggests conjectures, so the system need not be symmetric.

use std::collections::BTreeSet;

use fasthash::{FxHashMap, FxHashSet};
use vgoal_aig::{Circuit, Lit};

use crate::samples::Cube;

/// A cube about more parties, or with more likenesses, is taken by itself.
pub(super) const MOST_PARTIES: usize = 3;
const MOST_LIKENESSES: usize = 5_000;

/// A shape and some parties.
type Key = (usize, [Option<usize>; MOST_PARTIES]);

pub(super) struct Symmetry<'a> {
    circuit: &'a Circuit,
    latches: FxHashMap<Key, usize>,
    parties: Vec<usize>,
    /// The shapes that many parties have. Others are alike only by chance.
    common: FxHashSet<usize>,
    /// The pairs of parties that deal with each other, the lower first.
    neighbours: FxHashSet<[usize; 2]>,
}

fn key(circuit: &Circuit, latch: usize, rename: impl Fn(usize) -> usize) -> Option<Key> {
    let role = &circuit.latches[latch].role;
    let parties = std::array::from_fn(|index| role.parties.get(index).map(|&party| rename(party)));
    role.shape.filter(|_| role.parties.len() <= MOST_PARTIES).map(|shape| (shape, parties))
}

/// All ways to take so many of the items, in their order. There are none if they are too many.
pub(super) fn subsets(items: &[usize], size: usize) -> Vec<Vec<usize>> {
    let mut subsets = vec![Vec::new()];
    for _ in 0..size {
        let longer = |subset: &Vec<usize>| {
            let rest = &items
                [subset.last().map_or(0, |&last| items.partition_point(|&item| item <= last))..];
            Vec::from_iter(rest.iter().map(|&item| [&subset[..], &[item]].concat()))
        };
        subsets = subsets.iter().flat_map(longer).take(MOST_LIKENESSES + 1).collect();
        if subsets.len() > MOST_LIKENESSES {
            return Vec::new();
        }
    }
    subsets
}

impl<'a> Symmetry<'a> {
    pub(super) fn new(circuit: &'a Circuit, rivals: &[Vec<Lit>]) -> Self {
        let all = 0..circuit.latches.len();
        let latches = all.filter_map(|latch| Some((key(circuit, latch, |party| party)?, latch)));
        let by_node = FxHashMap::from_iter(
            circuit.latches.iter().map(|latch| (latch.lit.node(), &latch.role.parties)),
        );
        let of_rivals = rivals.iter().map(|group| {
            BTreeSet::from_iter(
                group
                    .iter()
                    .filter_map(|lit| by_node.get(&lit.node()))
                    .flat_map(|parties| *parties),
            )
        });
        let groups = BTreeSet::from_iter(
            by_node.values().map(|&parties| BTreeSet::from_iter(parties)).chain(of_rivals),
        );
        let mut neighbours = FxHashSet::default();
        for group in &groups {
            neighbours.extend(
                group
                    .iter()
                    .flat_map(|&&a| group.iter().filter(move |&&&b| a <= b).map(move |&&b| [a, b])),
            );
        }
        let parties = Vec::from_iter(BTreeSet::from_iter(groups.into_iter().flatten().copied()));
        let mut by_shape: FxHashMap<usize, BTreeSet<usize>> = FxHashMap::default();
        for role in circuit.latches.iter().map(|latch| &latch.role) {
            if let Some(shape) = role.shape {
                by_shape.entry(shape).or_default().extend(&role.parties);
            }
        }
        by_shape.retain(|_, having| having.is_empty() || 3 * having.len() >= parties.len().max(4));
        Self {
            circuit,
            latches: latches.collect(),
            parties,
            common: by_shape.into_keys().collect(),
            neighbours,
        }
    }

    /// Whether the parties of a cube all deal with each other, or with one of them. Others go
    /// together mostly by chance, or because they started at the same time.
    pub(super) fn is_local(&self, cube: &Cube) -> bool {
        let parties = self.parties_in(cube);
        let deal = |a: usize, b: usize| self.neighbours.contains(&[a.min(b), a.max(b)]);
        parties.is_empty() || parties.iter().any(|&a| parties.iter().all(|&b| deal(a, b)))
    }

    /// What a cube says in latches that have likenesses.
    pub(super) fn common_part(&self, cube: &Cube) -> Cube {
        let is_common = |latch: usize| {
            self.circuit.latches[latch].role.shape.is_some_and(|shape| self.common.contains(&shape))
        };
        cube.iter().copied().filter(|&(latch, _)| is_common(latch)).collect()
    }

    pub(super) fn is_set(&self, (latch, value): (usize, bool)) -> bool {
        value != self.circuit.latches[latch].role.is_inverted
    }

    pub(super) fn parties_of(&self, latch: usize) -> &[usize] {
        &self.circuit.latches[latch].role.parties
    }

    /// The parties that a cube is about, in ascending order.
    pub(super) fn parties_in(&self, cube: &[(usize, bool)]) -> Vec<usize> {
        let parties = cube.iter().flat_map(|&(latch, _)| self.parties_of(latch));
        BTreeSet::from_iter(parties.copied()).into_iter().collect()
    }

    /// They include the cube itself. A few alone would be chance, and are left out.
    pub(super) fn likenesses(&self, cube: &Cube) -> Vec<Cube> {
        let own = self.parties_in(cube);
        let is_inverted = |latch: usize| self.circuit.latches[latch].role.is_inverted;
        let likeness = |others: Vec<usize>| {
            let rename = |party| others[own.partition_point(|&other| other < party)];
            let literal = |&(latch, value): &(usize, bool)| {
                let other = *self.latches.get(&key(self.circuit, latch, rename)?)?;
                Some((other, value ^ is_inverted(latch) ^ is_inverted(other)))
            };
            cube.iter().map(literal).collect::<Option<Cube>>()
        };
        let others =
            if own.len() <= MOST_PARTIES { subsets(&self.parties, own.len()) } else { Vec::new() };
        let all = Vec::from_iter(others.into_iter().filter_map(likeness));
        if 4 * all.len() >= self.parties.len() && all.contains(cube) {
            all
        } else {
            vec![cube.clone()]
        }
    }
}

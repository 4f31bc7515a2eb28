//! What happens within the steps of a graph: who does what, and what fairness asks for.

use crate::{Graph, StateId};

/// Something that a fair run lets happen endlessly often, if it is possible endlessly often.
pub type Mark = u32;

/// One thing that one actor can do in a step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct MarkedTurn {
    /// Its move. Turns with the same move do the same to the next state. Moves count from 0.
    pub move_index: u32,
    /// The marks that are possible in a step with this turn.
    pub possible: Box<[Mark]>,
    /// The marks that happen.
    pub happening: Box<[Mark]>,
    /// The indices of the [labels](Turns::label) that hold of the step.
    pub labels: Box<[u32]>,
}

/// The turns of a few actors, who each take one turn in every step, independently.
///
/// In each state each actor has an *offer*, which is a list of turns in the order of their moves.
/// Offers are shared between states, so nothing is stored for a transition. The *combinations* of
/// one move of each actor are numbered so that the first actor's move varies fastest.
#[derive(Clone, Debug)]
pub struct Turns {
    actors: usize,
    offers: Vec<Box<[MarkedTurn]>>,
    /// Each gives, for each combination, the index of its successor in a state's list.
    patterns: Vec<Box<[u32]>>,
    /// For each state, the index of each actor's offer, and then that of its pattern.
    rows: Vec<u32>,
    /// Each with the actor that it is about.
    labels: Vec<(String, usize)>,
    marks: usize,
}

impl Turns {
    /// The turns of a graph's states. For each state, `rows` has the index of each actor's offer and
    /// then the index of a pattern. That gives, for each combination, the index of its target among
    /// the state's successors. Each label comes with the actor that it is about.
    ///
    /// There are none if the parts do not fit together, or do not fit the graph.
    pub fn new(
        graph: &Graph,
        actors: usize,
        offers: Vec<Box<[MarkedTurn]>>,
        patterns: Vec<Box<[u32]>>,
        rows: Vec<u32>,
        labels: Vec<(String, usize)>,
    ) -> Option<Self> {
        let turns = || offers.iter().flatten();
        let marks = turns().flat_map(|turn| turn.possible.iter().chain(&turn.happening)).max();
        let marks = marks.map_or(0, |&last| last as usize + 1);
        let all = Self { actors, offers, patterns, rows, labels, marks };
        all.fits(graph).then_some(all)
    }

    /// One actor, with one turn for each successor and no marks, so that every run is fair.
    pub fn unmarked(graph: &Graph) -> Self {
        let degree = |state| graph.successors(state).len() as u32;
        let mut degrees: Vec<u32> = graph.states().map(degree).collect();
        degrees.sort_unstable();
        degrees.dedup();
        let turn = |move_index| MarkedTurn { move_index, ..MarkedTurn::default() };
        let index = |state| degrees.partition_point(|&other| other < degree(state)) as u32;
        Self {
            actors: 1,
            offers: degrees.iter().map(|&degree| (0..degree).map(turn).collect()).collect(),
            patterns: degrees.iter().map(|&degree| (0..degree).collect()).collect(),
            rows: graph.states().flat_map(|state| [index(state); 2]).collect(),
            labels: Vec::new(),
            marks: 0,
        }
    }

    fn fits(&self, graph: &Graph) -> bool {
        let has_every_move = |offer: &[MarkedTurn]| {
            let moves = offer.chunk_by(|a, b| a.move_index == b.move_index).zip(0..);
            !offer.is_empty() && moves.into_iter().all(|(turns, nth)| turns[0].move_index == nth)
        };
        let targets = |pattern: &[u32]| pattern.iter().max().map_or(0, |&last| last as usize + 1);
        let targets: Vec<usize> = self.patterns.iter().map(|pattern| targets(pattern)).collect();
        let row_fits = |(state, row): (StateId, &[u32])| {
            let (&pattern, offers) = row.split_last()?;
            let combinations = offers.iter().try_fold(1usize, |product, &offer| {
                product.checked_mul(Self::moves(self.offers.get(offer as usize)?))
            });
            let fits = combinations == Some(self.patterns.get(pattern as usize)?.len())
                && targets[pattern as usize] == graph.successors(state).len();
            fits.then_some(())
        };
        self.rows.len() == graph.state_count() * (self.actors + 1)
            && self.offers.iter().all(|offer| has_every_move(offer))
            && self.labels.iter().all(|&(_, actor)| actor < self.actors)
            && graph
                .states()
                .zip(self.rows.chunks(self.actors + 1))
                .all(|row| row_fits(row).is_some())
    }

    /// How many actors there are.
    pub fn actors(&self) -> usize {
        self.actors
    }

    /// How many marks there are.
    pub fn marks(&self) -> usize {
        self.marks
    }

    /// All offers.
    pub fn offers(&self) -> &[Box<[MarkedTurn]>] {
        &self.offers
    }

    /// How many moves an offer has.
    #[inline]
    pub fn moves(offer: &[MarkedTurn]) -> usize {
        offer.last().map_or(0, |turn| turn.move_index as usize + 1)
    }

    /// For each actor, the index of its offer in a state.
    #[inline]
    pub fn offers_in(&self, state: StateId) -> &[u32] {
        &self.rows[state as usize * (self.actors + 1)..][..self.actors]
    }

    /// For each combination of moves in a state, the index of its target among the successors.
    #[inline]
    pub fn targets_in(&self, state: StateId) -> &[u32] {
        &self.patterns[self.rows[state as usize * (self.actors + 1) + self.actors] as usize]
    }

    /// The index of the label of steps with this name, and the actor that it is about.
    pub fn label(&self, name: &str) -> Option<(u32, usize)> {
        let index = self.labels.iter().position(|(known, _)| known == name)?;
        Some((index as u32, self.labels[index].1))
    }

    /// The names of the labels of steps, in the order of their indices.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(|(name, _)| name.as_str())
    }

    /// The names of the labels that hold of no turn.
    pub fn unused_labels(&self) -> impl Iterator<Item = &str> {
        let mut is_used = vec![false; self.labels.len()];
        let used = self.offers.iter().flatten().flat_map(|turn| &turn.labels);
        used.for_each(|&label| is_used[label as usize] = true);
        self.labels().zip(is_used).filter(|(_, is_used)| !is_used).map(|(name, _)| name)
    }
}

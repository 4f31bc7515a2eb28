//! The steps that leave a node of the product, given the marks that must not be possible.

use vgoal_graph::{Mark, MarkedTurn, StateId, StateSet, Turns};
use vgoal_logic::Transition;

/// A transition of the automaton, with its guard in terms of the graph.
pub(super) struct Way<'a> {
    pub(super) transition: &'a Transition,
    /// Its number among all of the automaton.
    pub(super) number: usize,
    /// The indices of sets, each with whether the state must be in it.
    pub(super) of_state: Vec<(usize, bool)>,
    /// Actors and labels, each with whether the actor's turn must have that label.
    pub(super) of_step: Vec<(usize, u32, bool)>,
}

impl Way<'_> {
    #[inline]
    pub(super) fn is_open_in(&self, state: StateId, sets: &[StateSet]) -> bool {
        self.of_state.iter().all(|&(set, value)| sets[set].contains(state) == value)
    }
}

/// The marks that a loop must avoid, since they could never happen in it.
#[derive(Clone, Default)]
pub(super) struct Bans {
    is_banned: Vec<bool>,
    marks: Vec<Mark>,
}

impl Bans {
    pub(super) fn marks(&self) -> &[Mark] {
        &self.marks
    }

    pub(super) fn set(&mut self, marks: &[Mark], turns: &Turns) {
        self.is_banned.resize(turns.marks(), false);
        self.marks.drain(..).for_each(|mark| self.is_banned[mark as usize] = false);
        marks.iter().for_each(|&mark| self.is_banned[mark as usize] = true);
        self.marks.extend(marks);
    }

    #[inline]
    pub(super) fn allow(&self, way: &Way<'_>, actor: usize, turn: &MarkedTurn) -> bool {
        let has_labels = |&(about, label, value): &(usize, u32, bool)| {
            about != actor || turn.labels.contains(&label) == value
        };
        way.of_step.iter().all(has_labels)
            && (self.marks.is_empty()
                || turn.possible.iter().all(|&mark| !self.is_banned[mark as usize]))
    }

    /// Whether every turn is allowed.
    #[inline]
    pub(super) fn allow_all(&self, way: &Way<'_>) -> bool {
        self.marks.is_empty() && way.of_step.is_empty()
    }

    /// Lists, in ascending order, the combinations in which each actor's move has an allowed turn.
    pub(super) fn combinations(
        &self,
        turns: &Turns,
        state: StateId,
        way: &Way<'_>,
        out: &mut Vec<u32>,
    ) {
        out.clear();
        if self.allow_all(way) {
            return out.extend(0..turns.targets_in(state).len() as u32);
        }
        out.push(0);
        let mut stride = 1;
        for (actor, &offer) in turns.offers_in(state).iter().enumerate() {
            let offer = &turns.offers()[offer as usize];
            let count = out.len();
            for same_move in offer.chunk_by(|a, b| a.move_index == b.move_index) {
                if same_move.iter().any(|turn| self.allow(way, actor, turn)) {
                    let offset = same_move[0].move_index * stride;
                    (0..count).for_each(|earlier| out.push(out[earlier] + offset));
                }
            }
            out.drain(..count);
            if out.is_empty() {
                return;
            }
            stride *= Turns::moves(offer) as u32;
        }
    }
}

/// Each actor's offer, with its move in a combination.
pub(super) fn moves_of(
    turns: &Turns,
    state: StateId,
    mut combination: u32,
) -> impl Iterator<Item = (&[MarkedTurn], u32)> {
    turns.offers_in(state).iter().map(move |&offer| {
        let offer = &*turns.offers()[offer as usize];
        let moves = Turns::moves(offer) as u32;
        let move_index = combination % moves;
        combination /= moves;
        (offer, move_index)
    })
}

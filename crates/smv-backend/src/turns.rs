//! The turns within a step, which LTL and fairness speak of.
//!
//! Each actor has an input for the index of its turn. An input belongs to the step that leaves a
//! state, as a label of steps does, and CTL does not see it. All names here begin with `_`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use vgoal_graph::{Mark, StateId, Turns};

use crate::model::{Model, any_of};

/// What some turns have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trait {
    Move(usize, u32),
    Possible(Mark),
    Happening(Mark),
    Label(u32),
}

/// For each trait, the turns that have it: by actor and offer, their indices.
type Traits = BTreeMap<Trait, BTreeMap<(usize, u32), Vec<usize>>>;

impl Model<'_> {
    /// Declares the inputs, and defines all that depends on them.
    pub(crate) fn write_turns(&self, out: &mut dyn Write, turns: &Turns) -> io::Result<()> {
        let mut traits = Traits::new();
        let mut unfair_marks = BTreeSet::new();
        for actor in 0..turns.actors() {
            let offer_in = |state| turns.offers_in(state)[actor];
            let offers: BTreeSet<u32> = self.graph.states().map(offer_in).collect();
            let most = offers.iter().map(|&offer| turns.offers()[offer as usize].len()).max();
            writeln!(out, "IVAR\n  _turn{actor} : 0..{};", most.unwrap_or(0).max(2) - 1)?;
            write!(out, "DEFINE\n  _offer{actor} :=")?;
            self.write_tree(out, 0, self.bits, &|mut states| {
                let first = offer_in(states.start);
                states.all(|state| offer_in(state) == first).then(|| first.to_string())
            })?;
            writeln!(out, ";")?;
            for offer in offers {
                for (index, turn) in turns.offers()[offer as usize].iter().enumerate() {
                    let all = [Trait::Move(actor, turn.move_index)].into_iter();
                    let all = all.chain(turn.possible.iter().copied().map(Trait::Possible));
                    let all = all.chain(turn.happening.iter().copied().map(Trait::Happening));
                    for one in all.chain(turn.labels.iter().copied().map(Trait::Label)) {
                        traits
                            .entry(one)
                            .or_default()
                            .entry((actor, offer))
                            .or_default()
                            .push(index);
                    }
                    let missed = turn.possible.iter().filter(|mark| !turn.happening.contains(mark));
                    unfair_marks.extend(missed.copied());
                }
            }
        }
        let having = |one: Trait| match traits.get(&one) {
            None => "FALSE".to_owned(),
            Some(all) => any_of(&Vec::from_iter(all.iter().map(|(&(actor, offer), indices)| {
                let each = indices.iter().map(|index| format!("_turn{actor} = {index}"));
                format!("_offer{actor} = {offer} & {}", any_of(&each.collect::<Vec<_>>()))
            }))),
        };
        for &one in traits.keys() {
            if let Trait::Move(actor, index) = one {
                writeln!(out, "  _move{actor}_{index} := {};", having(one))?;
            }
        }
        for (name, label) in turns.labels().zip(0..) {
            writeln!(out, "  {} := {};", self.identifiers[name], having(Trait::Label(label)))?;
        }
        for mark in unfair_marks {
            let (possible, happening) = (Trait::Possible(mark), Trait::Happening(mark));
            writeln!(out, "COMPASSION ({}, {})", having(possible), having(happening))?;
        }
        Ok(())
    }

    /// The steps from a state, given the moves of all but the first `actors`. Those come to the
    /// combination `offset`.
    pub(crate) fn steps_by_moves(
        &self,
        turns: &Turns,
        state: StateId,
        actors: usize,
        offset: usize,
    ) -> String {
        let Some(actor) = actors.checked_sub(1) else {
            let next = self.graph.successors(state)[turns.targets_in(state)[offset] as usize];
            return self.step_to(next);
        };
        let moves = |&offer: &u32| Turns::moves(&turns.offers()[offer as usize]);
        let offers = turns.offers_in(state);
        let stride: usize = offers[..actor].iter().map(moves).product();
        let with_move = |index: usize| {
            let rest = self.steps_by_moves(turns, state, actor, offset + index * stride);
            format!("_move{actor}_{index} & {rest}")
        };
        any_of(&(0..moves(&offers[actor])).map(with_move).collect::<Vec<_>>())
    }
}

//! The turns within a step, which LTL and fairness speak of.
//!
//! Each actor has a variable for the turn that led to the present state, so a label of the step that
//! leaves it is read with `X`. That adds only history, which changes no verdict in CTL. Inputs would
//! be simpler, but NuSMV 2.5 gives wrong verdicts for them in LTL. All names here begin with `_`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use vgoal_graph::{Mark, StateId, Turns};

use crate::model::{Model, any_of};

/// What some turns have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trait {
    /// An actor, an offer and a move in it.
    Move(usize, u32, u32),
    Possible(Mark),
    Happening(Mark),
    Label(u32),
}

impl Model<'_> {
    /// Declares the variables, and defines all that depends on them.
    pub(crate) fn write_turns(&self, out: &mut dyn Write, turns: &Turns) -> io::Result<()> {
        let mut having = BTreeMap::<Trait, Vec<String>>::new();
        let mut missable = BTreeSet::new();
        for actor in 0..turns.actors() {
            let offers: BTreeSet<u32> =
                self.graph.states().map(|state| turns.offers_in(state)[actor]).collect();
            let turns_of =
                |&offer: &u32| turns.offers()[offer as usize].iter().map(move |turn| (offer, turn));
            let all = Vec::from_iter(offers.iter().flat_map(turns_of));
            // The value 0 is for the start.
            let bits = all.len().ilog2() + 1;
            writeln!(out, "VAR\n  _turn{actor} : unsigned word[{bits}];")?;
            writeln!(out, "INIT _turn{actor} = 0ud{bits}_0")?;
            for ((offer, turn), value) in all.into_iter().zip(1..) {
                let traits = [Trait::Move(actor, offer, turn.move_index)].into_iter();
                let traits = traits.chain(turn.possible.iter().copied().map(Trait::Possible));
                let traits = traits.chain(turn.happening.iter().copied().map(Trait::Happening));
                for one in traits.chain(turn.labels.iter().copied().map(Trait::Label)) {
                    having
                        .entry(one)
                        .or_default()
                        .push(format!("_turn{actor} = 0ud{bits}_{value}"));
                }
                missable.extend(turn.possible.iter().filter(|mark| !turn.happening.contains(mark)));
            }
        }
        let any_having = |one| having.get(&one).map_or("FALSE".to_owned(), |all| any_of(all));
        writeln!(out, "DEFINE")?;
        for &one in having.keys() {
            if let Trait::Move(actor, offer, index) = one {
                writeln!(out, "  _move{actor}_{offer}_{index} := {};", any_having(one))?;
            }
        }
        for (name, label) in turns.labels().zip(0..) {
            writeln!(out, "  {} := {};", self.identifiers[name], any_having(Trait::Label(label)))?;
        }
        for &mark in missable {
            let (possible, happening) = (Trait::Possible(mark), Trait::Happening(mark));
            writeln!(out, "COMPASSION ({}, {})", any_having(possible), any_having(happening))?;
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
            format!("next(_move{actor}_{}_{index}) & {rest}", offers[actor])
        };
        any_of(&(0..moves(&offers[actor])).map(with_move).collect::<Vec<_>>())
    }
}

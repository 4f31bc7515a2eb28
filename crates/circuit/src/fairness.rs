//! What a fair run owes, in gates. It is the twin of `Runner::fair_turns`.

use std::collections::BTreeMap;

use vgoal_aig::{Aig, Fairness, Lit, Offer};
use vgoal_semantics::Atom;

use crate::Grounded;
use crate::bits::Bit;
use crate::builder::Mishap;
use crate::turns::TurnLits;

/// What is owed whenever it is possible and the input for a hiccup is 0.
fn unless(aig: &mut Aig, is_possible: Lit, hiccup: Lit) -> Fairness {
    Fairness::from_iter([Offer::new(is_possible, aig.and(is_possible, !hiccup))])
}

fn arrivals(aig: &mut Aig, turn: &TurnLits, has_turns: Lit) -> Vec<Fairness> {
    let mut sendings: BTreeMap<Lit, Vec<Lit>> = BTreeMap::new();
    for &((.., is_sent), is_lost) in turn.sent.iter().filter(|(_, is_lost)| *is_lost != Lit::TRUE) {
        sendings.entry(is_lost).or_default().push(is_sent);
    }
    let arrival = |(is_lost, sendings): (Lit, Vec<Lit>)| {
        let is_sent = aig.any(&sendings);
        let is_sent = aig.and(is_sent, has_turns);
        unless(aig, is_sent, is_lost)
    };
    sendings.into_iter().map(arrival).collect()
}

/// Two outcomes of an action are the same if they make the same change to the revised beliefs.
fn outcomes(aig: &mut Aig, turn: &TurnLits, has_turns: Lit) -> Vec<Fairness> {
    let mut by_action: BTreeMap<Atom, Vec<Offer>> = BTreeMap::new();
    let mut numbers = BTreeMap::new();
    let mut number = |change: (Atom, bool)| {
        let next = numbers.len();
        *numbers.entry(change).or_insert(next)
    };
    for outcome in &turn.outcomes {
        let [is_open, is_taken] =
            [outcome.is_offered, outcome.is_taken].map(|lit| aig.and(lit, has_turns));
        let mut offer = Offer::new(is_open, is_taken);
        let effect = &outcome.effect;
        for &atom in &effect.added {
            offer.marks.push((number((atom, true)), !turn.revised.get(atom)));
        }
        for &atom in effect.removed.iter().filter(|atom| !effect.added.contains(atom)) {
            offer.marks.push((number((atom, false)), turn.revised.get(atom)));
        }
        by_action.entry(effect.action).or_default().push(offer);
    }
    by_action.into_values().map(Fairness::from_iter).collect()
}

impl Grounded {
    /// Adds the gates that tell what a fair run owes: turns, readings, arrivals and outcomes.
    pub fn add_fairness(&mut self) -> Vec<Fairness> {
        let mut firsts: BTreeMap<_, Vec<Lit>> = BTreeMap::new();
        for (latch, (bit, _)) in self.circuit.latches.iter().zip(&self.meanings) {
            if let Bit::Mail(link, 0, _) = bit {
                firsts.entry(*link).or_default().push(latch.lit);
            }
        }
        let input = |mishap| Some(self.circuit.inputs[*self.mishaps.get(&mishap)?].lit);
        let aig = &mut self.circuit.aig;
        let mut all = Vec::new();
        for position in 0..self.turns.len() {
            let waits = input(Mishap::Wait(position));
            all.extend(waits.map(|waits| unless(aig, self.has_turns, waits)));
        }
        for (link, letters) in firsts {
            let Some(is_late) = input(Mishap::Late(link, 0)) else { continue };
            let has_mail = aig.any(&letters);
            let can_read = aig.all(&[self.has_turns, !self.turns[link.to].waits, has_mail]);
            all.push(unless(aig, can_read, is_late));
        }
        for turn in &self.turns {
            all.extend(arrivals(aig, turn, self.has_turns));
            all.extend(outcomes(aig, turn, self.has_turns));
        }
        all
    }
}

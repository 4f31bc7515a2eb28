//! The predicates and constants that random specifications are made of.

use crate::Dice;

pub(super) type Predicate = (&'static str, usize);

/// "10" sorts before "2" as text.
pub(super) const CONSTANTS: &[&str] = &["1", "2", "10"];
/// `wide` gets so many more arguments that it does not fit in a word.
pub(super) const STORED: &[Predicate] =
    &[("p", 1), ("p", 1), ("q", 1), ("r", 0), ("t", 0), ("link", 2), ("wide", 1)];
pub(super) const FIXED: &[Predicate] = &[("next", 2), ("reach", 2)];
pub(super) const DERIVED: &[Predicate] = &[("d", 1), ("e", 0)];
pub(super) const CONSTRAINTS: &[Predicate] = &[("K", 1), ("L", 0)];
pub(super) const ACTIONS: &[Predicate] = &[("go", 1), ("try", 1), ("rest", 0)];
pub(super) const MESSAGES: &[Predicate] = &[("m", 1), ("n", 0), ("wide", 1)];
pub(super) const FAULTS: &[&str] = &["oops", "oops", "dead", "boom"];

/// All results are small, so that the states stay few. `_` stands for a variable.
pub(super) const EXPRESSIONS: &[&str] =
    &["(_ + 1) % 4", "10 / _ % 11", "-_ % 3", "_ % 3 - 1", "_ * _ % 9", "(2 / (_ - 2)) % 5"];

pub(super) fn atom((name, _): Predicate, terms: &[&str]) -> String {
    match name {
        "wide" => format!("wide({0},{1}{0})", terms[0], "1,".repeat(30)),
        _ if terms.is_empty() => name.to_owned(),
        _ => format!("{name}({})", terms.join(",")),
    }
}

pub(super) fn ground(dice: &mut Dice, predicates: &[Predicate], most: usize) -> Vec<String> {
    let one = |dice: &mut Dice| {
        let predicate = dice.pick(predicates);
        atom(predicate, &(0..predicate.1).map(|_| dice.pick(CONSTANTS)).collect::<Vec<_>>())
    };
    (0..=dice.below(most)).map(|_| one(dice)).collect()
}

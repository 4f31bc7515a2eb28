//! Random rules with `or`, with several conclusions and with counts.

use super::rules::{Rule, event_body, revision};
use super::section;
use super::words::{ACTIONS, CONSTRAINTS, DERIVED, FIXED, Predicate, STORED};
use crate::Dice;

fn vary(rule: &mut Rule<'_>, reads: &[Predicate]) {
    if rule.dice.chance(0.4) {
        rule.either(reads);
    }
    if rule.dice.chance(0.5) {
        rule.counting(reads);
    }
}

fn event_with_list(dice: &mut Dice, computes: bool, visible: &[Predicate]) -> String {
    let mut rule = event_body(dice, computes, visible);
    vary(&mut rule, visible);
    let mut list = Vec::new();
    while list.len() < 2 || list.len() < 4 && rule.dice.chance(0.4) {
        match rule.dice.below(8) {
            0 if computes => list.push(format!("insert {}", rule.counted_conclusion("q", STORED))),
            // What one list adds, a later one may take back.
            0..3 => {
                let verbs = rule.dice.pick(&[
                    ["delete", "insert"],
                    ["insert", "delete"],
                    ["adopt", "drop"],
                ]);
                list.extend(verbs.map(|verb| format!("{verb} {}", rule.conclusion(&STORED[..1]))));
            }
            _ => list.push(revision(&mut rule)),
        }
        if list.last().is_some_and(|last| ["delete all", "drop allgoals"].contains(&&**last)) {
            break;
        }
    }
    rule.finish(&list.join(" and "))
}

/// Sections to add to a random specification.
pub(super) fn sections(dice: &mut Dice, computes: bool) -> String {
    let lower = [STORED, FIXED, &DERIVED[..1]].concat();
    let visible = [STORED, FIXED, DERIVED].concat();
    let full = [&visible, CONSTRAINTS].concat();
    let mut text = section("events", 2, |_| event_with_list(dice, computes, &visible));
    for (name, reads, concludes) in
        [("knowledge", &lower, &DERIVED[1..]), ("actions", &full, ACTIONS)]
    {
        text += &section(name, 1, |_| {
            let mut rule = Rule::new(dice, computes);
            rule.conditions(1, reads, reads, false);
            vary(&mut rule, reads);
            let conclusion = match name == "actions" && computes && rule.dice.chance(0.3) {
                true => rule.counted_conclusion("go", reads),
                false => rule.conclusion(concludes),
            };
            rule.finish(&conclusion)
        });
    }
    text + &section("effects", 1, |_| {
        let mut rule = Rule::new(dice, computes);
        rule.literal("", ACTIONS[0], &["x"]);
        vary(&mut rule, &visible);
        let conclusion = rule.conclusion(STORED);
        format!("go: {}", rule.finish(&conclusion))
    })
}

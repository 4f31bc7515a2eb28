//! Random specifications. They mean nothing; they mix all the corners of the semantics.

mod forms;
mod rules;
mod words;

use self::rules::{Rule, effect, event};
use self::words::{ACTIONS, CONSTRAINTS, DERIVED, FIXED, STORED, ground};
use crate::{Dice, random_quantified};

fn section(name: &str, count: usize, mut rule: impl FnMut(usize) -> String) -> String {
    format!(
        "{name} {{\n{}}}\n",
        (0..count).map(|index| format!("  {};\n", rule(index))).collect::<String>()
    )
}

/// A valid specification with the agents `A` and `B`, perhaps a service `S`, and the goals `g0`
/// to `g2`. The beliefs `p(1)`, `r` and `t` may be asked for. Its state space may be large.
pub fn random_spec(seed: u64) -> String {
    spec(&mut Dice::new(seed), false)
}

/// The same with arithmetic, a fleet `F` of `N` agents of some kind, the domain `Team`, and weights
/// by argument. It may be endless.
pub fn random_fleet_spec(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let mut text = spec(dice, true);
    text += &format!("const N = {};\ndomain Team = {{A, B, F[N]}};\n", dice.pick(&["1", "4 / 2"]));
    let (kind, goals) =
        dice.pick(&[("environment", ""), ("service", ""), ("agent", "goals [p(i + 1)];")]);
    text += &format!("{kind} F[i in 1..N] {{ beliefs t, forall k in i..N. p(k * i); {goals} }}\n");
    text += "knowledge { forall k in 0..2. next(k - 1, 2 / k); }\nsafety { F: fine; }\n";
    text += "probabilities { go(2) = 0.05; forall n in 0..2. try(n) = n * slip; forall n in Few. go(n - 1) = n % 2; }\n";
    text + dice.pick(&["", "endless;\n"])
}

/// A `rewards` section for either kind of specification, with `cost` and perhaps `gain`.
pub fn random_rewards(seed: u64) -> String {
    let dice = &mut Dice::new(seed.rotate_left(17));
    let cost = dice.pick(&[
        "cost: go = 2;",
        "cost: go = 1; cost: go(1) = 0; cost: rest = 1 / 3;",
        "cost: try = slip;",
    ]);
    let gain = dice.pick(&[
        "",
        "gain: rest = 5;",
        "gain: forall n in 1..2. try(n) = n / 4; gain: go(2) = slip;",
    ]);
    format!("rewards {{ {cost} {gain} }}\n")
}

/// A `timing` section for either kind of specification. It may use the param `slip`.
pub fn random_timing(seed: u64) -> String {
    let dice = &mut Dice::new(!seed);
    let count = 1 + dice.below(3);
    section("timing", count, |_| {
        let agents = dice.pick(&["", "A: ", "B: ", "A, B: "]);
        format!(
            "{agents}{} = {}",
            dice.pick(&["wait", "delay", "lose"]),
            dice.pick(&["0", "1", "0.5", "1 / 3", "slip", "slip"])
        )
    })
}

fn spec(dice: &mut Dice, computes: bool) -> String {
    let visible = [STORED, FIXED, DERIVED].concat();
    let full = [&visible, CONSTRAINTS, CONSTRAINTS, CONSTRAINTS].concat();
    let mut text =
        String::from("domain Few = {1, 2};\nparam slip = 0.25;\ngoal spare = [p(1), r, t];\n");
    let shared = dice.chance(0.4);
    if shared {
        text += "shared { predicates q, link; beliefs q(10); }\n";
    }
    let unshared: Vec<_> =
        STORED.iter().copied().filter(|p| !shared || !["q", "link"].contains(&p.0)).collect();
    for index in 0..3 {
        text += &format!(
            "goal g{index} = [{}];\n",
            ground(dice, &[&STORED[..5], &DERIVED[..1]].concat(), 2).join(", ")
        );
    }
    let service = dice
        .chance(0.5)
        .then(|| format!("service S {{ beliefs {}; }}\n", ground(dice, STORED, 4).join(", ")));
    for (name, least) in [("A", 1), ("B", 0)] {
        let goals: Vec<_> =
            (0..least + dice.below(3)).map(|_| dice.pick(&["g0", "g1", "g2"])).collect();
        text += &format!(
            "agent {name} {{ beliefs {}; goals {}; }}\n",
            ground(dice, &unshared, 4).join(", "),
            goals.join(", ")
        );
        text.extend(service.clone().filter(|_| name == "A"));
    }
    text += "knowledge {\n  next(1,2); next(2,10);\n  forall x, y. next(x,y) implies reach(x,y);\n";
    text += "  forall x, z. exists y. reach(x,y) and reach(y,z) implies reach(x,z);\n";
    text += dice.pick(&[
        "}\n",
        "  d(2);\n}\n",
        "  forall y. exists x. d(x) and link(x,y) implies d(y);\n}\n",
    ]);
    let lower = [STORED, FIXED, &DERIVED[..1]].concat();
    text += &section("knowledge", 3, |index| {
        let mut rule = Rule::new(dice, computes);
        rule.conditions(1, &lower, if index < 2 { STORED } else { &lower }, false);
        let conclusion = rule.conclusion(&DERIVED[index / 2..=index / 2]);
        rule.finish(&conclusion)
    });
    for (name, count, reads, concludes) in
        [("constraints", 3, &visible, CONSTRAINTS), ("actions", 5, &full, ACTIONS)]
    {
        text += &section(name, count, |_| {
            let mut rule = Rule::new(dice, computes);
            rule.conditions(1, reads, reads, true);
            let conclusions: Vec<_> =
                (0..=rule.dice.below(2)).map(|_| rule.conclusion(concludes)).collect();
            rule.finish(&conclusions.join(" and "))
        });
    }
    text += &section("messages", 3, |_| {
        let mut rule = Rule::new(dice, computes);
        rule.conditions(1, &full, &full, true);
        let conclusion = rule.send();
        rule.finish(&conclusion)
    });
    text += &section("events", 6, |_| event(dice, computes, &visible));
    text += &section("effects", 5, |index| effect(dice, computes, ACTIONS[index % 3], &visible));
    text += &format!(
        "probabilities {{ go = 1 - slip; try = {}; }}\n",
        dice.pick(&["slip", "1 / 3", "0.25 - slip"])
    );
    text += &format!(
        "knowledge {{ {} and {} implies hazard; not hazard implies fine; }}\n",
        ground(dice, STORED, 1)[0],
        ground(dice, STORED, 1)[0]
    );
    if dice.chance(0.5) {
        text += &forms::sections(dice, computes);
    }
    text + "safety { A, B: fine; }\nfaults { error oops; halt dead; crash boom; }\n"
}

/// A specification of either kind, with any of timing, rewards and free actions, and the own
/// invariant `own`.
pub fn random_mixed_spec(seed: u64) -> String {
    let dice = &mut Dice::new(seed.rotate_left(31));
    let (mut text, invariant) = match dice.chance(0.5) {
        true => (random_spec(seed), "!A.p(1) | B.r".to_owned()),
        false => (random_fleet_spec(seed), random_quantified(dice)),
    };
    text += &format!("properties {{ ctl own: AG ({invariant}); }}\n");
    // Few random systems would finish without this.
    text += dice.pick(&["", "events { not t implies drop all; }\n"]);
    if dice.chance(0.5) {
        text += &random_timing(seed);
    }
    if dice.chance(0.5) {
        text += &random_rewards(seed);
        text +=
            r#"properties { pctl early: R{"cost"}=? [C<=3]; pctl all: R{"cost"}=? [F final]; }"#;
    }
    if dice.chance(0.3) { with_free_actions(&text, seed) } else { text }
}

/// A random specification in which some weights are `?` instead.
pub fn with_free_actions(text: &str, seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let entries = dice.pick(&[
        "go = ?;",
        "go = 1 - slip; rest = ?;",
        "go(1) = ?; go = 0.5;",
        "go = ?; rest = ?;",
    ]);
    text.replace("go = 1 - slip;", entries)
}

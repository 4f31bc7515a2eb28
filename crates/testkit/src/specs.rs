//! Random specifications. They mean nothing; they mix all the corners of the semantics.

use crate::Dice;

type Predicate = (&'static str, usize);

/// "10" sorts before "2" as text.
const CONSTANTS: &[&str] = &["1", "2", "10"];
/// `wide` gets so many more arguments that it does not fit in a word.
const STORED: &[Predicate] =
    &[("p", 1), ("p", 1), ("q", 1), ("r", 0), ("t", 0), ("link", 2), ("wide", 1)];
const FIXED: &[Predicate] = &[("next", 2), ("reach", 2)];
const DERIVED: &[Predicate] = &[("d", 1), ("e", 0)];
const CONSTRAINTS: &[Predicate] = &[("K", 1), ("L", 0)];
const ACTIONS: &[Predicate] = &[("go", 1), ("try", 1), ("rest", 0)];
const MESSAGES: &[Predicate] = &[("m", 1), ("n", 0), ("wide", 1)];
const FAULTS: &[&str] = &["oops", "oops", "dead", "boom"];

/// All results are small, so that the states stay few. `_` stands for a variable.
const EXPRESSIONS: &[&str] =
    &["(_ + 1) % 4", "10 / _ % 11", "-_ % 3", "_ % 3 - 1", "_ * _ % 9", "(2 / (_ - 2)) % 5"];

fn atom((name, _): Predicate, terms: &[&str]) -> String {
    match name {
        "wide" => format!("wide({0},{1}{0})", terms[0], "1,".repeat(30)),
        _ if terms.is_empty() => name.to_owned(),
        _ => format!("{name}({})", terms.join(",")),
    }
}

fn ground(dice: &mut Dice, predicates: &[Predicate], most: usize) -> Vec<String> {
    let one = |dice: &mut Dice| {
        let predicate = dice.pick(predicates);
        atom(predicate, &(0..predicate.1).map(|_| dice.pick(CONSTANTS)).collect::<Vec<_>>())
    };
    (0..=dice.below(most)).map(|_| one(dice)).collect()
}

/// A rule in the making. `x` and `y` range over what matches, `z` over a domain, `u` is
/// universal, `o` is so over no value, `v` stands only under `not`, and `w` is a sender.
struct Rule<'d> {
    dice: &'d mut Dice,
    computes: bool,
    body: Vec<String>,
    mentioned: Vec<&'static str>,
    bound: Vec<&'static str>,
}

impl<'d> Rule<'d> {
    fn new(dice: &'d mut Dice, computes: bool) -> Self {
        Self { dice, computes, body: Vec::new(), mentioned: Vec::new(), bound: Vec::new() }
    }

    fn pattern(&mut self, predicate: Predicate, variables: &[&'static str]) -> String {
        let mut term = |_| match !variables.is_empty() && self.dice.chance(0.75) {
            true => self.dice.pick(variables),
            false => self.dice.pick(CONSTANTS),
        };
        let terms: Vec<_> = (0..predicate.1).map(&mut term).collect();
        self.mentioned.extend(&terms);
        let mut terms: Vec<String> = terms.into_iter().map(String::from).collect();
        // Only a variable that gets its value elsewhere can make way for an expression.
        for term in terms.iter_mut().filter(|term| !["x", "y"].contains(&term.as_str())) {
            if self.computes && self.dice.chance(0.4) {
                *term = self.expression(variables);
            }
        }
        atom(predicate, &Vec::from_iter(terms.iter().map(String::as_str)))
    }

    /// `allowed` says whether it may use the universal variable.
    fn expression(&mut self, allowed: &[&'static str]) -> String {
        let mut variables = [&self.bound[..], &["z"]].concat();
        variables.extend(allowed.iter().filter(|name| **name == "u"));
        let variable = self.dice.pick(&variables);
        self.mentioned.push(variable);
        self.dice.pick(EXPRESSIONS).replace('_', variable)
    }

    fn computed_condition(&mut self) {
        let left = self.expression(&["u"]);
        let condition = match self.dice.below(6) {
            0 => {
                self.mentioned.push("o");
                format!("link(o + 1, {left})")
            }
            1 => format!("F[{left}] != F1"),
            _ => format!(
                "{left} {} {}",
                self.dice.pick(&["<", "<=", "!=", "!=", "=", ">="]),
                self.expression(&[])
            ),
        };
        self.body.push(condition);
    }

    fn literal(&mut self, prefix: &str, predicate: Predicate, variables: &[&'static str]) {
        let before = self.mentioned.len();
        let pattern = self.pattern(predicate, variables);
        if prefix != "not " {
            self.bound.extend(
                self.mentioned[before..].iter().filter(|name| ["x", "y", "z"].contains(name)),
            );
        }
        self.body.push(format!("{prefix}{pattern}"));
    }

    fn conditions(
        &mut self,
        least: usize,
        positive: &[Predicate],
        negative: &[Predicate],
        goals: bool,
    ) {
        for _ in 0..least + self.dice.below(2) {
            let (prefix, predicates, variables): (_, _, &[_]) = match self.dice.below(10) {
                0..4 => ("not ", negative, &["x", "y", "z", "u", "v"]),
                4 if goals => ("a-goal-", STORED, &["x", "y"]),
                _ => ("", positive, &["x", "x", "x", "y", "y", "z", "u"]),
            };
            let predicate = self.dice.pick(predicates);
            self.literal(prefix, predicate, variables);
        }
        if self.computes && self.dice.chance(0.3) {
            self.computed_condition();
        }
    }

    fn conclusion(&mut self, predicates: &[Predicate]) -> String {
        let mut variables = self.bound.clone();
        variables.extend(self.dice.chance(0.2).then_some("z"));
        let predicate = self.dice.pick(predicates);
        self.pattern(predicate, &variables)
    }

    fn send(&mut self) -> String {
        let to = self.dice.pick(&["A", "B", "S", "all", "allother", "w"]);
        let to = if to == "w" && !self.mentioned.contains(&"w") { "allother" } else { to };
        let to = match self.computes && self.dice.chance(0.2) {
            true => format!("F[{}]", self.expression(&[])),
            false => to.to_owned(),
        };
        format!("send{}({to}) {}", self.dice.pick(&[":", ":", "!"]), self.conclusion(MESSAGES))
    }

    fn finish(&self, conclusion: &str) -> String {
        let quantifiers = [
            ("x", "exists x"),
            ("y", "exists y"),
            ("z", "exists z in Few"),
            ("u", "forall u in Few"),
            ("o", "forall o in 1..0"),
            ("v", "exists v"),
            ("w", "exists w"),
        ];
        let used = quantifiers.iter().filter(|(name, _)| self.mentioned.contains(name));
        let implies = if conclusion.is_empty() { "" } else { " implies " };
        format!(
            "{}{}{implies}{conclusion}",
            used.map(|q| format!("{}. ", q.1)).collect::<String>(),
            self.body.join(" and ")
        )
    }
}

fn event(dice: &mut Dice, computes: bool, visible: &[Predicate]) -> String {
    let mut rule = Rule::new(dice, computes);
    let triggered = rule.dice.chance(0.5);
    if triggered {
        let (mood, sender) = (rule.dice.pick(&[":", ":", "!"]), rule.dice.pick(&["w", "w", "A"]));
        rule.mentioned.push(sender);
        let message = rule.dice.pick(MESSAGES);
        rule.literal(&format!("sent{mood}({sender}) "), message, &["x", "z"]);
    }
    rule.conditions(usize::from(!triggered), visible, visible, true);
    let conclusion = match rule.dice.below(24) {
        0 => "delete all".into(),
        1 => "drop all".into(),
        2 => "drop allgoals".into(),
        3..7 => rule.send(),
        _ => format!(
            "{} {}",
            rule.dice.pick(&["insert", "insert", "delete", "delete", "adopt", "drop"]),
            rule.conclusion(STORED)
        ),
    };
    rule.finish(&conclusion)
}

fn effect(dice: &mut Dice, computes: bool, action: Predicate, visible: &[Predicate]) -> String {
    let mut rule = Rule::new(dice, computes);
    let first = if rule.dice.chance(0.2) { (action.0, 0) } else { action };
    rule.literal("", first, &["x", "x", "z"]);
    rule.conditions(0, visible, visible, false);
    let mut changes: Vec<_> = (0..=rule.dice.below(3))
        .map(|_| format!("{}{}", rule.dice.pick(&["", "", "not "]), rule.conclusion(STORED)))
        .collect();
    changes.extend(rule.dice.chance(0.15).then(|| rule.dice.pick(FAULTS).to_owned()));
    if rule.computes && rule.dice.chance(0.15) {
        changes.clear();
    }
    format!("{}: {}", action.0, rule.finish(&changes.join(" and ")))
}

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
    let own: Vec<_> =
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
            ground(dice, &own, 4).join(", "),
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
    text + "safety { A, B: fine; }\nfaults { error oops; halt dead; crash boom; }\n"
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

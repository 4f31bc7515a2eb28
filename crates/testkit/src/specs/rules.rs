//! Random rules.

use super::words::{CONSTANTS, EXPRESSIONS, FAULTS, MESSAGES, Predicate, STORED, atom};
use crate::Dice;

/// A rule in the making. `x` and `y` range over what matches, `z` over a domain, `u` is
/// universal, `o` is so over no value, `v` stands only under `not`, and `w` is a sender.
pub(super) struct Rule<'d> {
    pub(super) dice: &'d mut Dice,
    computes: bool,
    body: Vec<String>,
    mentioned: Vec<&'static str>,
    bound: Vec<&'static str>,
}

impl<'d> Rule<'d> {
    pub(super) fn new(dice: &'d mut Dice, computes: bool) -> Self {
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

    pub(super) fn literal(
        &mut self,
        prefix: &str,
        predicate: Predicate,
        variables: &[&'static str],
    ) {
        let before = self.mentioned.len();
        let pattern = self.pattern(predicate, variables);
        if prefix != "not " {
            self.bound.extend(
                self.mentioned[before..].iter().filter(|name| ["x", "y", "z"].contains(name)),
            );
        }
        self.body.push(format!("{prefix}{pattern}"));
    }

    pub(super) fn conditions(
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

    /// A count over `k`, and perhaps `j`, that may read variables of the rule.
    fn count(
        &mut self,
        predicates: &[Predicate],
        outer: &[&'static str],
        may_nest: bool,
    ) -> String {
        let (own, mut variables, mut start) = self.dice.pick(&[
            ("k in Few", &["k", "k", "k"][..], ""),
            ("k in 0..2, j in Few", &["k", "j"], ""),
            ("k", &["k", "k"], "p(k) and "),
            ("k, j", &["k", "j"], "link(k, j) and "),
        ]);
        if !may_nest {
            (variables, start) = (&["i", "i", "k"], "");
        }
        let own = if may_nest { own } else { "i in Few" };
        let variables = [variables, outer].concat();
        let mut alternatives = Vec::new();
        for _ in 0..=self.dice.below(2) {
            let (variable, predicate) = (self.dice.pick(&variables), self.dice.pick(predicates));
            self.mentioned.push(variable);
            let term =
                self.dice.pick(&["_", "_", "_", "_ % 2 + 1", "2 / _"]).replace('_', variable);
            let terms = [&*term, self.dice.pick(CONSTANTS)];
            let literal = atom(predicate, &terms[..predicate.1]);
            alternatives.push(match self.dice.below(8) {
                0 if may_nest => format!("{} > 0", self.count(predicates, outer, false)),
                0..3 => format!("not {literal}"),
                _ => literal,
            });
        }
        format!("count{{{own}. {start}({})}}", alternatives.join(" or "))
    }

    /// Adds a condition with a count in it.
    pub(super) fn counting(&mut self, predicates: &[Predicate]) {
        let outer = [&self.bound[..], self.dice.pick(&[&[][..], &[], &["z"], &["u"]])].concat();
        let count = self.count(predicates, &outer, true);
        let condition = match self.dice.below(8) {
            0 => format!("p({count})"),
            1 => format!("not q({count} + 1)"),
            2 => format!("{count} + 1 > {}", self.count(predicates, &outer, true)),
            3 => format!("1 < {count}"),
            _ => format!(
                "{count} {} {}",
                self.dice.pick(&["<", "<=", "=", "!=", ">="]),
                self.dice.below(3)
            ),
        };
        self.body.push(condition);
    }

    /// An atom whose argument is a small number that comes from a count.
    pub(super) fn counted_conclusion(&mut self, name: &str, predicates: &[Predicate]) -> String {
        format!("{name}({} % 3)", self.count(predicates, &self.bound.clone(), true))
    }

    /// Adds alternatives in brackets. They give no variable its value.
    pub(super) fn either(&mut self, predicates: &[Predicate]) {
        let (before, bound) = (self.body.len(), self.bound.clone());
        let variables = [&bound[..], &["z"]].concat();
        for _ in 0..3 {
            let (prefix, predicate) = (self.dice.pick(&["", "not "]), self.dice.pick(predicates));
            self.literal(prefix, predicate, &variables);
        }
        let parts = self.body.split_off(before);
        let joint = self.dice.pick(&["and", "or"]);
        self.body.push(format!("({} or {} {joint} {})", parts[0], parts[1], parts[2]));
        self.bound = bound;
    }

    pub(super) fn conclusion(&mut self, predicates: &[Predicate]) -> String {
        let mut variables = self.bound.clone();
        variables.extend(self.dice.chance(0.2).then_some("z"));
        let predicate = self.dice.pick(predicates);
        self.pattern(predicate, &variables)
    }

    pub(super) fn send(&mut self) -> String {
        let to = self.dice.pick(&["A", "B", "S", "all", "allother", "w"]);
        let to = if to == "w" && !self.mentioned.contains(&"w") { "allother" } else { to };
        let to = match self.computes && self.dice.chance(0.2) {
            true => format!("F[{}]", self.expression(&[])),
            false => to.to_owned(),
        };
        format!("send{}({to}) {}", self.dice.pick(&[":", ":", "!"]), self.conclusion(MESSAGES))
    }

    pub(super) fn finish(&self, conclusion: &str) -> String {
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

pub(super) fn event(dice: &mut Dice, computes: bool, visible: &[Predicate]) -> String {
    let mut rule = event_body(dice, computes, visible);
    let conclusion = revision(&mut rule);
    rule.finish(&conclusion)
}

pub(super) fn event_body<'d>(
    dice: &'d mut Dice,
    computes: bool,
    visible: &[Predicate],
) -> Rule<'d> {
    let mut rule = Rule::new(dice, computes);
    let triggered = rule.dice.chance(0.5);
    if triggered {
        let (mood, sender) = (rule.dice.pick(&[":", ":", "!"]), rule.dice.pick(&["w", "w", "A"]));
        rule.mentioned.push(sender);
        let message = rule.dice.pick(MESSAGES);
        rule.literal(&format!("sent{mood}({sender}) "), message, &["x", "z"]);
    }
    rule.conditions(usize::from(!triggered), visible, visible, true);
    rule
}

pub(super) fn revision(rule: &mut Rule<'_>) -> String {
    match rule.dice.below(24) {
        0 => "delete all".into(),
        1 => "drop all".into(),
        2 => "drop allgoals".into(),
        3..7 => rule.send(),
        _ => format!(
            "{} {}",
            rule.dice.pick(&["insert", "insert", "delete", "delete", "adopt", "drop"]),
            rule.conclusion(STORED)
        ),
    }
}

pub(super) fn effect(
    dice: &mut Dice,
    computes: bool,
    action: Predicate,
    visible: &[Predicate],
) -> String {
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

//! Prints the tree as tidy vGOAL text, which parses to the same tree.

use std::fmt::{self, Display, Formatter};

use crate::ast::{
    Agent, Atom, Conclusion, Expression, Fault, GoalBase, Literal, Message, Mood, Name, Operator,
    Rule, Section, Spec, Variable,
};

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.terms.is_empty() {
            true => self.name.fmt(f),
            false => write!(f, "{}({})", self.name, joined(&self.terms, ",")),
        }
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let not = if self.negated { "not " } else { "" };
        write!(f, "{not}{}{}", if self.wanted { "a-goal-" } else { "" }, self.atom)
    }
}

impl Display for Mood {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tell => ":",
            Self::Request => "!",
            Self::Ask => "?",
        })
    }
}

/// What follows `send` or `sent`.
impl Display for Message {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}({}) {}", self.mood, self.party, self.atom)
    }
}

impl Display for Conclusion {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literals(literals) => f.write_str(&joined(literals, " and ")),
            Self::Send(message) => write!(f, "send{message}"),
            Self::Insert(atom) => write!(f, "insert {atom}"),
            Self::Delete(atom) => write!(f, "delete {atom}"),
            Self::Adopt(atom) => write!(f, "adopt {atom}"),
            Self::Drop(atom) => write!(f, "drop {atom}"),
            Self::DeleteAll => f.write_str("delete all"),
            Self::DropAll => f.write_str("drop all"),
            Self::DropAllGoals => f.write_str("drop allgoals"),
        }
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.domain {
            Some(domain) => write!(f, "{} in {domain}", self.name),
            None => self.name.fmt(f),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(label) = &self.label {
            write!(f, "{label}: ")?;
        }
        for group in self.variables.chunk_by(|a, b| a.is_forall == b.is_forall) {
            let quantifier = if group[0].is_forall { "forall" } else { "exists" };
            write!(f, "{quantifier} {}. ", joined(group, ", "))?;
        }
        let trigger = self.trigger.iter().map(|message| format!("sent{message}"));
        let body = trigger.chain(self.body.iter().map(Literal::to_string));
        write!(f, "{} implies {}", joined(body, " and "), self.conclusion)
    }
}

impl Display for GoalBase {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => name.fmt(f),
            Self::Inline(atoms, _) => write!(f, "[{}]", joined(atoms, ", ")),
        }
    }
}

impl Expression {
    fn precedence(&self) -> u8 {
        match self {
            Self::Binary(_, Operator::Add | Operator::Subtract, _) => 0,
            Self::Binary(..) => 1,
            _ => 2,
        }
    }

    fn bracketed_below(&self, precedence: u8) -> String {
        if self.precedence() < precedence { format!("({self})") } else { self.to_string() }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Param(name) => name.fmt(f),
            Self::Negative(operand) => write!(f, "-{}", operand.bracketed_below(2)),
            Self::Binary(left, operator, right) => {
                let sign = match operator {
                    Operator::Add => '+',
                    Operator::Subtract => '-',
                    Operator::Multiply => '*',
                    Operator::Divide => '/',
                };
                let own = self.precedence();
                write!(f, "{} {sign} {}", left.bracketed_below(own), right.bracketed_below(own + 1))
            }
        }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Halt => "halt",
            Self::Crash => "crash",
        })
    }
}

/// `keyword a, b`, unless there is nothing to list.
fn listing<T: Display>(keyword: impl Display, items: &[T]) -> Option<String> {
    (!items.is_empty()).then(|| format!("{keyword} {}", joined(items, ", ")))
}

fn lines(indent: &str, statements: impl IntoIterator<Item = String>) -> String {
    statements.into_iter().map(|statement| format!("{indent}{statement};\n")).collect()
}

/// A section, unless it would be empty.
fn section(keyword: &str, statements: impl IntoIterator<Item = String>) -> String {
    let body = lines("  ", statements);
    if body.is_empty() { body } else { format!("{keyword} {{\n{body}}}\n") }
}

impl Display for Agent {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let keyword = if self.is_service { "service" } else { "agent" };
        let parts = [listing("beliefs", &self.beliefs), listing("goals", &self.goals)];
        let body = lines("  ", parts.into_iter().flatten());
        writeln!(f, "{keyword} {} {{{}{body}}}", self.name, if body.is_empty() { "" } else { "\n" })
    }
}

impl Display for Spec {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let params = self.params.iter().map(|param| match &param.value {
            Some(value) => format!("param {} = {value}", param.name),
            None => format!("param {}", param.name),
        });
        let domains = self.domains.iter();
        let domains =
            domains.map(|d| format!("domain {} = {{{}}}", d.name, joined(&d.value, ", ")));
        let goals =
            self.goals.iter().map(|g| format!("goal {} = [{}]", g.name, joined(&g.value, ", ")));
        let shared = [
            listing("predicates", &self.shared_predicates),
            listing("beliefs", &self.shared_beliefs),
        ];
        let mut parts = vec![lines("", params), lines("", domains), lines("", goals)];
        parts.push(section("shared", shared.into_iter().flatten()));
        parts.extend(self.agents.iter().map(Agent::to_string));
        parts.extend(Section::ALL.iter().map(|&kind| {
            let rules = self.rules.iter().filter(|rule| rule.section == kind);
            let facts =
                self.facts.iter().filter(|_| kind == Section::Knowledge).map(Atom::to_string);
            section(kind.keyword(), facts.chain(rules.map(Rule::to_string)))
        }));
        let weights = self.weights.iter().map(|w| format!("{} = {}", w.name, w.value));
        parts.push(section("probabilities", weights));
        let safety = self.safety.iter();
        let safety = safety.filter_map(|s| listing(joined(&s.agents, ", ") + ":", &s.atoms));
        parts.push(section("safety", safety));
        let faults = self.faults.chunk_by(|a, b| a.0 == b.0).filter_map(|group| {
            listing(group[0].0, &group.iter().map(|(_, atom)| atom).collect::<Vec<_>>())
        });
        parts.push(section("faults", faults));
        let properties = self.properties.iter().map(|property| {
            let logic = property.value.logic.keyword();
            format!("{logic} {}: {}", property.name, property.value.text)
        });
        parts.push(section("properties", properties));
        parts.retain(|part| !part.is_empty());
        f.write_str(&parts.join("\n"))
    }
}

//! Prints the tree as tidy vGOAL text, which parses to the same tree.

mod label;
mod term;

use std::fmt::{self, Display, Formatter};

pub(crate) use self::term::quantifiers;
use crate::ast::{
    Agent, Atom, Conclusion, Fault, GoalBase, Literal, Message, Mood, Name, Quantified, Rule,
    Section, Spec,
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
            Self::Several(parts) => f.write_str(&joined(parts, " and ")),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(label) = &self.label {
            write!(f, "{label}: ")?;
        }
        let trigger = self.trigger.iter().map(|message| format!("sent{message}"));
        let literals = trigger.chain(self.body.iter().map(Literal::to_string));
        let body = literals.chain(self.comparisons.iter().map(ToString::to_string));
        write!(f, "{}{}", quantifiers(&self.variables), joined(body, " and "))?;
        match &self.conclusion {
            Conclusion::Literals(literals) if literals.is_empty() => Ok(()),
            conclusion => write!(f, " implies {conclusion}"),
        }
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

fn atoms(plain: &[Atom], quantified: &[Quantified]) -> Vec<String> {
    plain.iter().map(Atom::to_string).chain(quantified.iter().map(Quantified::to_string)).collect()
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
        let keyword = match (self.is_service, self.is_environment) {
            (true, _) => "service",
            (false, true) => "environment",
            (false, false) => "agent",
        };
        let index = self.index.as_ref().map(|index| format!("[{index}]")).unwrap_or_default();
        let beliefs = atoms(&self.beliefs, &self.quantified_beliefs);
        let parts = [listing("beliefs", &beliefs), listing("goals", &self.goals)];
        let body = lines("  ", parts.into_iter().flatten());
        let line_break = if body.is_empty() { "" } else { "\n" };
        writeln!(f, "{keyword} {}{index} {{{line_break}{body}}}", self.name)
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
        let ranges = self.ranges.iter().map(|d| format!("domain {} = {}", d.name, d.value));
        let consts = self.consts.iter().map(|c| format!("const {} = {}", c.name, c.value));
        let goals =
            self.goals.iter().map(|g| format!("goal {} = [{}]", g.name, joined(&g.value, ", ")));
        let shared = [
            listing("predicates", &self.shared_predicates),
            listing("beliefs", &atoms(&self.shared_beliefs, &self.quantified_shared_beliefs)),
        ];
        let mut parts = vec![
            lines("", self.unread_includes.iter().map(|path| format!("include \"{path}\""))),
            lines("", self.endless.then(|| "endless".to_owned())),
            lines("", consts),
            lines("", params),
            lines("", domains.chain(ranges)),
            lines("", goals),
        ];
        parts.push(section("shared", shared.into_iter().flatten()));
        parts.extend(self.agents.iter().map(Agent::to_string));
        parts.extend(Section::ALL.iter().map(|&kind| {
            let rules = self.rules.iter().filter(|rule| rule.section == kind);
            let facts =
                (kind == Section::Knowledge).then(|| atoms(&self.facts, &self.quantified_facts));
            section(kind.keyword(), facts.into_iter().flatten().chain(rules.map(Rule::to_string)))
        }));
        let weights = self.weights.iter().map(|w| format!("{} = {}", w.name, w.value));
        let by_argument = self.weights_by_argument.iter().map(ToString::to_string);
        parts.push(section("probabilities", by_argument.chain(weights)));
        let rewards = self.rewards.iter().map(|entry| format!("{}: {}", entry.name, entry.value));
        parts.push(section("rewards", rewards));
        let timing = self.timing.iter().filter_map(|entry| {
            let colon = if entry.agents.is_empty() { "" } else { ": " };
            Some(format!(
                "{}{colon}{} = {}",
                joined(&entry.agents, ", "),
                entry.hiccup.keyword(),
                entry.value.as_ref()?
            ))
        });
        parts.push(section("timing", timing));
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

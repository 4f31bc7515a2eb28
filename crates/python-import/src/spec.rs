//! Builds the tree from the parts of a script.

use std::collections::{HashMap, HashSet};

use vgoal_syntax::ast::{
    Agent, Atom, Definition, Expression, Fault, GoalBase, Name, Safety, Section, Spec,
};
use vgoal_syntax::{Diagnostic, Fragment, Source, Warning};

use crate::parts::Parts;
use crate::reader::{Found, Reader};
use crate::script::Script;
use crate::{repair, weights};

pub(crate) fn build(source: &Source, script: &Script, diagnostics: &mut Vec<Diagnostic>) -> Spec {
    let mut reader = Reader::new(source, script);
    let Some(parts) = Parts::of(script, &mut reader) else {
        diagnostics.append(&mut reader.diagnostics);
        return Spec::default();
    };
    let mut builder = Builder { parts, reader, spec: Spec::default(), goal_names: HashMap::new() };
    builder.spec.span = source.span(0..0);
    builder.agents();
    builder.rules();
    builder.declarations();
    builder.probabilities();
    let constants = builder.part("constants");
    for entry in builder.reader.list(constants) {
        // An entry that is no name can be no term either, so it does no harm.
        let name = builder.reader.fragment(entry).and_then(|text| text.name(&mut Vec::new()));
        builder.spec.listed_constants.extend(name);
    }
    let listed = builder.spec.listed_constants.iter().map(|name| name.text.clone()).collect();
    let Builder { mut spec, mut reader, .. } = builder;
    // Without any list of constants, only the quantifiers tell what is a variable.
    if constants.is_some() {
        repair::quantifiers(&mut spec, &listed, &mut reader.diagnostics);
    }
    repair::fatal(&mut spec);
    diagnostics.append(&mut reader.diagnostics);
    spec
}

struct Builder<'s> {
    parts: Parts<'s>,
    reader: Reader<'s>,
    spec: Spec,
    /// For each variable that has held a goal base: the goal's name, by the base's text.
    goal_names: HashMap<&'s str, HashMap<String, Name>>,
}

impl<'s> Builder<'s> {
    fn part(&mut self, keyword: &str) -> Option<Found<'s>> {
        self.parts.find(keyword, &mut self.reader)
    }

    fn name(&mut self, found: Found<'s>) -> Option<Name> {
        self.reader.fragment(found)?.name(&mut self.reader.diagnostics)
    }

    fn names(&mut self, list: Option<Found<'s>>) -> Vec<Name> {
        self.reader.list(list).into_iter().filter_map(|entry| self.name(entry)).collect()
    }

    fn atoms(&mut self, list: Option<Found<'s>>) -> Vec<Atom> {
        let entries = self.reader.list(list).into_iter();
        entries
            .filter_map(|entry| self.reader.fragment(entry)?.atom(&mut self.reader.diagnostics))
            .collect()
    }

    fn agents(&mut self) {
        let (services, listed) = (self.part("dummy_agents"), self.part("agents"));
        let services: HashSet<_> = self.names(services).into_iter().map(|name| name.text).collect();
        if listed.is_none() {
            let help = "call `interpreter` or `system_generation`, or assign a list of `Agent(...)` to `Agents`";
            self.reader.diagnostics.push(Diagnostic::error(
                self.spec.span,
                "this script lists no agents",
                help,
            ));
        }
        for entry in self.reader.list(listed) {
            let Some([name, beliefs, goals]) = self.reader.agent(entry) else { continue };
            let Some(name) = self.name(name) else { continue };
            let mut agent = Agent::default();
            (agent.is_service, agent.beliefs) =
                (services.contains(&name.text), self.atoms(Some(beliefs)));
            agent.goals = self
                .reader
                .list(Some(goals))
                .into_iter()
                .filter_map(|base| self.goal_base(base))
                .collect();
            if agent.beliefs.is_empty() && !agent.is_service {
                let help =
                    "nothing here stands in for sensors; list what it would sense at the start";
                let message = format!("`{name}` has no initial beliefs");
                self.reader.diagnostics.push(Diagnostic::warning(
                    Warning::NoInitialBeliefs,
                    name.span,
                    message,
                    help,
                ));
            }
            agent.name = name;
            self.spec.agents.push(agent);
        }
    }

    fn goal_base(&mut self, base: Found<'s>) -> Option<GoalBase> {
        let (atoms, span) = (self.atoms(Some(base)), self.reader.span(base.value.range));
        if atoms.is_empty() {
            return None;
        }
        let Some(variable) = base.value.variable.as_deref() else {
            return Some(GoalBase::Inline(atoms, span));
        };
        let (versions, goals) =
            (self.goal_names.entry(variable).or_default(), &mut self.spec.goals);
        let version = versions.len() + 1;
        let name = versions
            .entry(GoalBase::Inline(atoms.clone(), span).to_string())
            .or_insert_with(|| {
                // A variable that is assigned again may hold several bases.
                let name = Name::new(
                    &if version == 1 {
                        variable.to_owned()
                    } else {
                        format!("{variable}__{version}")
                    },
                    span,
                );
                goals.push(Definition::new(name.clone(), atoms));
                name
            });
        Some(GoalBase::Named(name.clone()))
    }

    fn rules(&mut self) {
        for &section in Section::ALL {
            let part = self.part(section.keyword());
            let lists = match section {
                Section::Effects => self
                    .reader
                    .dict(part)
                    .into_iter()
                    .filter_map(|(label, rules)| Some((Some(self.name(label)?), Some(rules))))
                    .collect(),
                _ => vec![(None, part)],
            };
            for (label, list) in lists {
                for entry in self.reader.list(list) {
                    let Some(text) = self.reader.fragment(entry) else { continue };
                    let diagnostics = &mut self.reader.diagnostics;
                    match section == Section::Knowledge && text.looks_like_atom() {
                        true => self.spec.facts.extend(text.atom(diagnostics)),
                        false => {
                            self.spec.rules.extend(text.rule(section, label.clone(), diagnostics))
                        }
                    }
                }
            }
        }
    }

    fn declarations(&mut self) {
        let domains = self.part("domain");
        for (name, constants) in self.reader.dict(domains) {
            let domain =
                self.name(name).map(|name| Definition::new(name, self.names(Some(constants))));
            self.spec.domains.extend(domain.filter(|domain| !domain.value.is_empty()));
        }
        self.safety();
        let shared = self.part("prior_beliefs");
        self.spec.shared_beliefs = self.atoms(shared);
        let mut seen = HashSet::new();
        let predicates = self.spec.shared_beliefs.iter().map(|atom| &atom.name);
        self.spec.shared_predicates =
            predicates.filter(|name| seen.insert(&name.text)).cloned().collect();
        for (kind, keyword) in
            [(Fault::Error, "errors"), (Fault::Halt, "halt_atoms"), (Fault::Crash, "crash_atoms")]
        {
            let part = self.part(keyword);
            let atoms = self.atoms(part);
            self.spec.faults.extend(atoms.into_iter().map(|atom| (kind, atom)));
        }
    }

    fn safety(&mut self) {
        let part = self.part("safety");
        let listed: HashSet<_> = self.spec.agents.iter().map(|it| it.name.text.clone()).collect();
        // After an error, agents may be missing.
        let has_errors = self.reader.diagnostics.iter().any(Diagnostic::is_error);
        let listed_by_lowercase: HashMap<_, _> =
            listed.iter().map(|name| (name.to_lowercase(), name)).collect();
        for (name, atoms) in self.reader.dict(part) {
            let Some(name) = self.name(name) else { continue };
            if listed.contains(&name.text) {
                let mut line = Safety::default();
                line.agents = vec![name];
                line.atoms = self.atoms(Some(atoms));
                self.spec.safety.push(line);
            } else if !self.reader.creates_agent(&name.text) && !has_errors {
                let meant = listed_by_lowercase.get(&name.text.to_lowercase());
                self.reader.diagnostics.push(unknown_agent(&name, meant.copied()));
            }
        }
    }

    fn probabilities(&mut self) {
        let part = self.part("probabilities");
        let entries = self.reader.dict(part);
        let terms = weights::read(entries.iter().map(|entry| entry.1), &mut self.reader);
        self.spec.params = weights::params(&terms, &mut self.reader);
        for ((action, found), term) in entries.into_iter().zip(terms) {
            let span = self.reader.span(found.value.range);
            let weight: Option<Expression> = term.and_then(|term| {
                Fragment::new(&term.written(), |_| span).weight(&mut self.reader.diagnostics)
            });
            let Some((action, weight)) = self.name(action).zip(weight) else { continue };
            self.spec.weights.push(Definition::new(action, weight));
        }
    }
}

/// A key that differs from a listed agent only in case is surely a slip. Any other may be left
/// over from a larger scenario.
fn unknown_agent(key: &Name, meant: Option<&String>) -> Diagnostic {
    let message =
        format!("the script creates no agent `{key}`, so these safety atoms are not checked");
    match meant {
        Some(meant) => Diagnostic::error(key.span, message, format!("did you mean `{meant}`?")),
        None => {
            let help = "check the spelling of the name, or remove the entry";
            Diagnostic::warning(Warning::UnassignedName, key.span, message, help)
        }
    }
}

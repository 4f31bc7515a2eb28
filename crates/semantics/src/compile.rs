//! From a syntax tree to a [`Program`].

use std::sync::Arc;

use vgoal_syntax::ast::{self, Definition, Name, Spec};
use vgoal_syntax::{Diagnostic, Number, Sources};

use crate::hashing::{Map, Set};
use crate::program::{Address, Core};
use crate::rules::book::RuleBook;
use crate::rules::strata::stratify;
use crate::vocabulary::{SYSTEM_CRASH, Vocabulary};
use crate::{Agent, Atom, GoalBase, Program, Property, check, lint, walk};

/// Changes to a specification, as the command line makes them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// New goal lists, by agent. Of two for one agent the later counts.
    pub goals: Vec<(Name, Vec<ast::GoalBase>)>,
    /// Agents to leave out.
    pub without: Vec<Name>,
    /// New values of params.
    pub params: Vec<Definition<Number>>,
    /// Further properties.
    pub properties: Vec<Definition<ast::Property>>,
}

/// The errors in a text, rendered.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct InvalidSpec(String);

impl Program {
    /// Parses and compiles a text in one go, and passes over its warnings.
    pub fn from_text(text: &str) -> Result<Program, InvalidSpec> {
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let spec = vgoal_syntax::parse(sources.add("text", text), &mut diagnostics);
        compile(spec, &Overrides::default(), &mut diagnostics).ok_or_else(|| {
            let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            InvalidSpec(errors.map(|error| error.render(&sources, false) + "\n").collect())
        })
    }
}

/// Checks and compiles a specification. `diagnostics` should hold those of the parser; all further
/// errors and warnings are added. There is a program exactly if none of them is an error.
pub fn compile(
    mut spec: Spec,
    overrides: &Overrides,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program> {
    check::overrides(&spec, overrides, diagnostics);
    // A new goal list is appended at first, so that the old one is checked and counts as produced.
    let mut list_starts = vec![0; spec.agents.len()];
    for (name, list) in &overrides.goals {
        if let Some(index) = spec.agents.iter().position(|agent| agent.name.text == name.text) {
            list_starts[index] = spec.agents[index].goals.len();
            spec.agents[index].goals.extend(list.iter().cloned());
        }
    }
    for new in &overrides.params {
        let same = spec.params.iter_mut().filter(|param| param.name.text == new.name.text);
        same.for_each(|param| param.value = Some(new.value.clone()));
    }
    spec.properties.extend(overrides.properties.iter().cloned());

    check::specification(&spec, diagnostics);
    let strata = stratify(&spec).map_err(|errors| diagnostics.extend(errors)).ok();
    let strata = strata.filter(|_| !diagnostics.iter().any(Diagnostic::is_error))?;
    let impossible = lint::specification(&spec, diagnostics);
    let declared = spec.properties.len() - overrides.properties.len();
    let own = spec.properties.iter().enumerate();
    let own =
        own.map(|(index, property)| Property::declared(property, index >= declared, &impossible));
    let properties = Property::defaults().chain(own).collect();

    let vocabulary = Vocabulary::of(&spec);
    let book = RuleBook::compile(&spec, &vocabulary, &strata);
    let mut agents = agents(&spec, &vocabulary, &list_starts);
    agents.retain(|agent| !overrides.without.iter().any(|name| name.text == agent.name));
    let params = check::param_values(&spec);
    let program = Program {
        core: Arc::new(core(spec, vocabulary, book, properties)),
        agents,
        params,
        weights: Vec::new(),
    };
    program.with_params(&[]).map_err(|error| diagnostics.push(*error)).ok()
}

fn agents(spec: &Spec, vocabulary: &Vocabulary, list_starts: &[usize]) -> Vec<Agent> {
    let base = |text: String, atoms| GoalBase {
        text: text.into(),
        atoms: vocabulary.ground_set(atoms).into(),
    };
    let named: Map<_, _> = spec
        .goals
        .iter()
        .map(|goal| (&goal.name.text, base(goal.name.text.clone(), &goal.value)))
        .collect();
    let agent = |(id, agent): (usize, &ast::Agent)| {
        let shared = spec.shared_beliefs.iter().filter(|_| !agent.is_service);
        let lines =
            spec.safety.iter().filter(|line| line.agents.iter().any(|a| a.text == agent.name.text));
        let goals =
            spec.agents[id].goals[list_starts[id]..].iter().filter_map(|entry| match entry {
                ast::GoalBase::Named(name) => named.get(&name.text).cloned(),
                ast::GoalBase::Inline(atoms, _) => Some(base(entry.to_string(), atoms)),
                _ => None,
            });
        Agent {
            id,
            name: agent.name.text.clone(),
            is_service: agent.is_service,
            beliefs: vocabulary.ground_set(agent.beliefs.iter().chain(shared)),
            safety: vocabulary.ground_set(lines.flat_map(|line| &line.atoms)),
            goals: goals.collect(),
            chooses: false,
        }
    };
    spec.agents.iter().enumerate().map(agent).collect()
}

fn core(spec: Spec, vocabulary: Vocabulary, book: RuleBook, properties: Vec<Property>) -> Core {
    let agent_symbols: Vec<_> =
        spec.agents.iter().map(|agent| vocabulary.symbol(&agent.name.text)).collect();
    let mut addresses: Vec<_> = (vocabulary.symbols().iter())
        .map(|name| match name.as_str() {
            "all" => Address::All,
            "allother" => Address::AllOther,
            _ => Address::Nobody,
        })
        .collect();
    agent_symbols
        .iter()
        .enumerate()
        .for_each(|(id, &symbol)| addresses[symbol as usize] = Address::Agent(id));
    let shared: Set<_> = spec.shared_predicates.iter().map(|name| &name.text).collect();
    let view_labels = walk::property_atoms(&spec).filter_map(|label| {
        let atom = vocabulary.ground(&label.atom);
        let atom = if label.wanted { atom.wanted() } else { atom };
        Some((label.to_string(), (label.agent.as_ref()?.text.clone(), atom)))
    });
    Core {
        view_labels: view_labels.collect(),
        shared: vocabulary.predicates().iter().map(|(name, _)| shared.contains(name)).collect(),
        faults: spec.faults.iter().map(|(kind, atom)| (*kind, vocabulary.ground(atom))).collect(),
        system_crash: Atom(vocabulary.head(vocabulary.predicate((SYSTEM_CRASH, 0)))),
        properties,
        shared_names: spec.shared_predicates,
        weights: spec.weights,
        rules: spec.rules,
        agent_symbols,
        addresses,
        vocabulary,
        book,
    }
}

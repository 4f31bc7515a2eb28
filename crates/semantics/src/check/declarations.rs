//! Errors in everything but rules and formulas.

use vgoal_syntax::Diagnostic;
use vgoal_syntax::ast::{GoalBase, Name, Spec};

use super::{Declared, Names, error, once_each};
use crate::vocabulary::SYSTEM_CRASH;
use crate::weights::{self, Params};
use crate::{Overrides, walk};

const RESERVED: &[&str] = &["all", "allother", "allgoals", SYSTEM_CRASH];

pub(crate) fn param_values(spec: &Spec) -> Params {
    let value = |param: &vgoal_syntax::Number| param.value().clone();
    spec.params
        .iter()
        .map(|param| (param.name.text.clone(), param.value.as_ref().map(value)))
        .collect()
}

pub(crate) fn overrides(spec: &Spec, overrides: &Overrides, diagnostics: &mut Vec<Diagnostic>) {
    let (agents, params) = (Declared::agents(spec), Declared::params(spec));
    for name in overrides.goals.iter().map(|list| &list.0).chain(&overrides.without) {
        agents.require(name, diagnostics);
    }
    for param in &overrides.params {
        params.require(&param.name, diagnostics);
    }
    let left_out = |name: &Name| overrides.without.iter().any(|other| other.text == name.text);
    let mut acting = spec.agents.iter().filter(|agent| !agent.is_service).peekable();
    if acting.peek().is_some() && acting.all(|agent| left_out(&agent.name)) {
        let span = overrides.without[overrides.without.len() - 1].span;
        error(
            diagnostics,
            span,
            "this leaves no agent",
            "keep at least one `agent` that is not a service",
        );
    }
    let labels = overrides.properties.iter().flat_map(|property| property.value.query.atoms());
    let mentioned = labels.filter_map(|label| label.agent.as_ref());
    for name in mentioned.filter(|name| left_out(name)) {
        error(
            diagnostics,
            name.span,
            format!("`{name}` is left out"),
            "take it out of `--without`, or out of this formula",
        );
    }
}

pub(super) fn check(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    once_each("agent", spec.agents.iter().map(|agent| &agent.name), diagnostics);
    once_each("domain", spec.domains.iter().map(|domain| &domain.name), diagnostics);
    once_each("goal", spec.goals.iter().map(|goal| &goal.name), diagnostics);
    once_each("param", spec.params.iter().map(|param| &param.name), diagnostics);
    once_each("weight", spec.weights.iter().map(|weight| &weight.name), diagnostics);
    if spec.agents.iter().all(|agent| agent.is_service)
        && !diagnostics.iter().any(Diagnostic::is_error)
    {
        let help = "declare one, like `agent Bot { beliefs at(1); goals [at(2)]; }`";
        error(diagnostics, spec.span, "the specification has no agent", help);
    }
    for domain in spec.domains.iter().filter(|domain| domain.value.is_empty()) {
        error(
            diagnostics,
            domain.name.span,
            format!("the domain `{}` is empty", domain.name),
            "list at least one constant",
        );
    }
    let agents = Declared::agents(spec);
    for name in spec.safety.iter().flat_map(|line| &line.agents) {
        agents.require(name, diagnostics);
    }
    reserved_names(spec, diagnostics);
    goals(spec, diagnostics);
    shared_beliefs(spec, diagnostics);
    action_weights(spec, diagnostics);
}

fn reserved_names(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let agents = spec.agents.iter().map(|agent| (&agent.name, "an agent"));
    let predicates = walk::all_atoms(spec).map(|atom| &atom.name).chain(&spec.shared_predicates);
    let predicates = predicates.chain(spec.rules.iter().filter_map(|rule| rule.label.as_ref()));
    for (name, what) in agents.chain(predicates.map(|name| (name, "a predicate"))) {
        if RESERVED.contains(&name.text.as_str()) {
            error(
                diagnostics,
                name.span,
                format!("`{name}` is reserved and cannot name {what}"),
                "choose another name",
            );
        }
    }
}

fn goals(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let declared = Declared::new(spec, "goal", spec.goals.iter().map(|goal| &*goal.name.text));
    let mut empty: Vec<_> =
        spec.goals.iter().filter(|goal| goal.value.is_empty()).map(|goal| goal.name.span).collect();
    for agent in &spec.agents {
        if let Some(first) = agent.goals.first().filter(|_| agent.is_service) {
            let help = "a service only answers messages; declare it as an `agent` to give it goals";
            error(
                diagnostics,
                first.span(),
                format!("the service `{}` has goals", agent.name),
                help,
            );
        }
        for base in &agent.goals {
            match base {
                GoalBase::Named(name) => _ = declared.require(name, diagnostics),
                GoalBase::Inline(atoms, span) if atoms.is_empty() => empty.push(*span),
                _ => {}
            }
        }
    }
    for span in empty {
        error(
            diagnostics,
            span,
            "this goal base is empty",
            "list at least one atom, or leave it out",
        );
    }
}

fn shared_beliefs(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let shared = Names::new(spec.shared_predicates.iter().map(|name| &*name.text));
    let own = spec.agents.iter().filter(|agent| !agent.is_service).flat_map(|agent| &agent.beliefs);
    for atom in own.filter(|atom| shared.contains(&atom.name.text)) {
        let message = format!("`{}` is shared, so it cannot be one agent's own belief", atom.name);
        error(diagnostics, atom.span, message, "move it to the `beliefs` of the `shared` section");
    }
    let listed = |name: &String| shared.contains(name) || spec.unparsed_names.contains(name);
    for atom in spec.shared_beliefs.iter().filter(|atom| !listed(&atom.name.text)) {
        let help = shared
            .suggest(&atom.name.text, &format!("add `predicates {};` to this section", atom.name));
        error(
            diagnostics,
            atom.span,
            format!("`{}` is not listed as a shared predicate", atom.name),
            help,
        );
    }
}

fn action_weights(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let (declared, values) = (Declared::params(spec), param_values(spec));
    for weight in &spec.weights {
        for name in weight.value.params() {
            declared.require(name, diagnostics);
        }
        diagnostics.extend(weights::evaluate(weight, &values).err().map(|error| *error));
    }
}
